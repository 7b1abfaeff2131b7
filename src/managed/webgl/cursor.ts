/*
 * A tape holds four kinds of entry, told apart by their first word:
 *   values: ~count, slot << 16 | first word, then the words, for the uniforms of the link in that slot
 *   again:  as a float, 1 + where an earlier `values` begins, then other words for the same place
 *   state:  STATE, the slot of the link that the next draws use, how many refs have to be played by now
 *   draw:   its index in DRAWS, then its arguments
 * All else is a command among the refs.
 */
import type { Recording } from '../journal/tape.js';
import { play, type Command } from './commands.js';
import type { Target } from './objects/framebuffer.js';
import type { Link } from './programs/link.js';

export const STATE = 0;

/** The draws whose arguments go on the tape. */
export const DRAWS = ['', 'drawArrays', 'drawElements', 'drawArraysInstanced', 'drawElementsInstanced'];

/** How many words follow the first, for `STATE` and for each draw. */
const ARGUMENTS = [2, 3, 4, 4, 5];

interface TapedPass {
  readonly target: Target;
  readonly links: readonly (Link | undefined)[];
  readonly recording: Recording | undefined;
}

/** Reads the tape of a pass in a replay. */
export class Cursor {
  private word = 0;
  /** The uniform values so far, by slot. */
  private readonly values: Int32Array[] = [];
  /** The words that have been read since the last draw. */
  private from = Infinity;
  private to = 0;

  constructor(readonly pass: TapedPass) {}

  /** Plays the entries of one part. Of those before it, only the values count. */
  play(start: number, end: number, ref: number): void {
    const { target, links, recording } = this.pass;
    const { c } = target;
    const { ints, refs } = recording!;
    let slot = 0;
    let isCurrent = false;
    while (this.word < end) {
      const at = this.word;
      const head = ints[at]!;
      if (head < 0 || head >= DRAWS.length) {
        this.readValues();
        continue;
      }
      this.word += 1 + ARGUMENTS[head]!;
      if (at < start) continue;
      if (head === STATE) slot = ints[at + 1]!;
      const values = this.values[slot]!;
      if (head === STATE || !isCurrent) links[slot]?.use(values);
      else links[slot]!.update(values, this.from, this.to);
      this.from = Infinity;
      this.to = 0;
      // Commands may draw, and may leave another program current.
      isCurrent = head !== STATE;
      if (head === STATE) while (ref < ints[at + 2]!) play(c, refs[ref++] as Command);
      else c.invoke(DRAWS[head]!, [...ints.subarray(at + 1, this.word)]);
    }
  }

  private readValues(): void {
    const { ints, floats } = this.pass.recording!;
    const isAgain = ints[this.word]! >= 0;
    const first = isAgain ? floats[this.word]! - 1 : this.word;
    const count = ~ints[first]!;
    const slot = ints[first + 1]! >> 16;
    const start = ints[first + 1]! & 0xffff;
    const values = (this.values[slot] ??= new Int32Array(this.pass.links[slot]!.values.length));
    this.word += isAgain ? 1 : 2;
    for (let index = 0; index < count; index++) values[start + index] = ints[this.word++]!;
    this.from = Math.min(this.from, start);
    this.to = Math.max(this.to, start + count);
  }
}
