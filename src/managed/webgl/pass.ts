/*
 * A tape holds four kinds of entry, told apart by their first word:
 *   values: ~count, slot << 16 | first word, then the words, for the uniforms of the link in that slot
 *   again:  as a float, 1 + where an earlier `values` begins, then other words for the same place
 *   state:  STATE, the slot of the link that the next draws use, how many refs have to be played by now
 *   draw:   its index in DRAWS, then its arguments
 * All else is a command among the refs.
 */
import type { Action } from '../journal/history.js';
import type { Recording, Tape } from '../journal/tape.js';
import { play, type Command } from './commands.js';
import type { Target } from './objects/framebuffer.js';
import type { Link } from './programs/link.js';

export const STATE = 0;

/** The draws whose arguments go on the tape. */
export const DRAWS = ['', 'drawArrays', 'drawElements', 'drawArraysInstanced', 'drawElementsInstanced'];

/** How many words follow the first, for `STATE` and for each draw. */
const ARGUMENTS = [2, 3, 4, 4, 5];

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
    const { ints, floats, refs } = pass.recording!;
    if (replay.cursor?.pass !== pass) replay.cursor = { pass, values: [], word: 0 };
    const { cursor } = replay;
    let ref = this.firstRef;
    let slot = 0;
    /** The words that may differ from what the native program has. None is current while `to` is infinite. */
    let [from, to] = [0, Infinity];
    while (cursor.word < end) {
      const at = cursor.word;
      const head = ints[at]!;
      if (head < 0 || head >= DRAWS.length) {
        const first = head < 0 ? at : floats[at]! - 1;
        const count = ~ints[first]!;
        const [owner, word] = [ints[first + 1]! >> 16, ints[first + 1]! & 0xffff];
        const values = (cursor.values[owner] ??= new Int32Array(pass.links[owner]!.values.length));
        cursor.word += head < 0 ? 2 : 1;
        for (let index = 0; index < count; index++) values[word + index] = ints[cursor.word++]!;
        from = Math.min(from, word);
        to = Math.max(to, word + count);
        continue;
      }
      cursor.word += 1 + ARGUMENTS[head]!;
      if (at < start) continue;
      if (head === STATE) slot = ints[at + 1]!;
      const link = pass.links[slot];
      if (head === STATE || to === Infinity) link?.use(cursor.values[slot]!);
      else link!.update(cursor.values[slot]!, from, to);
      from = Infinity;
      to = head === STATE ? Infinity : 0;
      if (head === STATE) while (ref < ints[at + 2]!) play(c, refs[ref++] as Command);
      else c.invoke(DRAWS[head]!, [...ints.subarray(at + 1, cursor.word)]);
    }
  }

  private measure(): void {
    if (!this.tape) return;
    this.end = this.tape.length;
    this.refs = this.tape.refs.length - this.firstRef;
  }
}
