import type { Action } from '../journal/history.js';
import type { Recording, Tape } from '../journal/tape.js';
import { Cursor } from './cursor.js';
import type { Target } from './objects/framebuffer.js';
import type { Link } from './programs/link.js';

/** A rough size of a ref and of the call behind it. */
const REF_BYTES = 40;

/** Draws to one target. Uploads in between cut it into parts, which share its uniform values. */
export class Pass {
  /** Slot 0 is for what needs no program. */
  readonly links: (Link | undefined)[] = [undefined];
  recording: Recording | undefined = undefined;
  /** Where its last closed part ends. */
  end = 0;

  constructor(
    readonly target: Target,
    /** The order of the last step before it. */
    readonly order: number,
  ) {}
}

/** A step of a pass. It sets all the state that it needs, so it replays without the parts before it. */
export class Part implements Action {
  /** The size of the lists that its calls hold. */
  listBytes = 0;
  private readonly start: number;
  /** The values that were set since the part before it. */
  private readonly leadingWords: number;
  private readonly firstRef: number;
  private end = 0;
  private refs = 0;
  private tape: Tape | undefined;

  constructor(
    readonly pass: Pass,
    tape: Tape,
  ) {
    this.tape = tape;
    this.start = tape.length;
    this.leadingWords = tape.length - pass.end;
    this.firstRef = tape.refs.length;
  }

  get bytes(): number {
    this.measure();
    const { end, recording } = this.pass;
    // The last part pays for the room that the pass has left unused.
    const last = recording && this.end === end ? recording.ints.length : this.end;
    return 4 * (this.leadingWords + last - this.start) + REF_BYTES * this.refs + this.listBytes;
  }

  close(): void {
    this.measure();
    this.tape = undefined;
    this.pass.end = this.end;
  }

  replay(): void {
    const { pass } = this;
    const replay = pass.target.c.replay!;
    if (replay.cursor?.pass !== pass) replay.cursor = new Cursor(pass);
    replay.cursor.play(this.start, this.end, this.firstRef);
  }

  private measure(): void {
    if (!this.tape) return;
    this.end = this.tape.length;
    this.refs = this.tape.refs.length - this.firstRef;
  }
}
