/*
 * A tape holds two kinds of entry, told apart by the sign of their first word:
 *   values: ~count, slot << 16 | first word, then the words, for the uniforms of the link in that slot
 *   draw:   slot << 8 | index in DRAWS, how many refs come before it, then five arguments
 * All else is a command among the refs.
 */
import type { Action } from '../journal/history.js';
import type { Recording, Tape } from '../journal/tape.js';
import { play, type Command } from './commands.js';
import type { Target } from './objects/framebuffer.js';
import type { Link } from './programs/link.js';

/** The draws whose arguments go on the tape. With the first, the last ref is the draw. */
export const DRAWS = ['', 'drawArrays', 'drawElements', 'drawArraysInstanced', 'drawElementsInstanced'];

export const DRAW_WORDS = 7;

/** A rough size of a ref and of the call behind it. */
const REF_BYTES = 40;

/** Draws to one target. Uploads in between cut it into parts, which share its uniform values. */
export class Pass {
  /** Slot 0 is for what needs no program. */
  readonly links: (Link | undefined)[] = [undefined];
  recording: Recording | undefined = undefined;

  constructor(
    readonly target: Target,
    /** The order of the last step before it. */
    readonly order: number,
  ) {}
}

/** How far a replay has read a pass. */
export interface Cursor {
  readonly pass: Pass;
  readonly values: Int32Array[];
  word: number;
}

/** A step of a pass. It sets all the state that it needs, so it replays without the parts before it. */
export class Part implements Action {
  /** The size of the lists that its calls hold. */
  listBytes = 0;
  private readonly start: number;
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
    this.firstRef = tape.refs.length;
  }

  get bytes(): number {
    this.measure();
    return 4 * (this.end - this.start) + REF_BYTES * this.refs + this.listBytes;
  }

  close(): void {
    this.measure();
    this.tape = undefined;
  }

  replay(): void {
    const { pass, start, end } = this;
    const { c } = pass.target;
    const replay = c.replay!;
    const { ints, refs } = pass.recording!;
    if (replay.cursor?.pass !== pass) replay.cursor = { pass, values: [], word: 0 };
    const { cursor } = replay;
    let ref = this.firstRef;
    while (cursor.word < end) {
      const at = cursor.word;
      const head = ints[at]!;
      const second = ints[at + 1]!;
      if (head < 0) {
        cursor.word += 2 + ~head;
        const values = (cursor.values[second >> 16] ??= new Int32Array(
          pass.links[second >> 16]!.values.length,
        ));
        values.set(ints.subarray(at + 2, cursor.word), second & 0xffff);
        continue;
      }
      cursor.word += DRAW_WORDS;
      if (at < start) continue;
      pass.links[head >> 8]?.use(cursor.values[head >> 8]!);
      while (ref < second) play(c, refs[ref++] as Command);
      if (head & 0xff) c.invoke(DRAWS[head & 0xff]!, [...ints.subarray(at + 2, cursor.word)]);
    }
  }

  private measure(): void {
    if (!this.tape) return;
    this.end = this.tape.length;
    this.refs = this.tape.refs.length - this.firstRef;
  }
}
