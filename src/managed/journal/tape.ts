/** A finished run of commands. */
export interface Recording {
  readonly ints: Int32Array<ArrayBuffer>;
  /** The same words as `ints`. */
  readonly floats: Float32Array<ArrayBuffer>;
  readonly refs: readonly unknown[];
}

/** A flat, reused buffer to record commands into, since an array for each call is too slow. */
export class Tape {
  ints = new Int32Array(1024);
  floats = new Float32Array(this.ints.buffer);
  length = 0;
  /** What is not a number, in the order in which it is needed. */
  refs: unknown[] = [];

  /** Claims `words` words and gives the index of the first. Read `ints` and `floats` only after it. */
  claim(words: number): number {
    const start = this.length;
    if ((this.length += words) > this.ints.length) this.grow();
    return start;
  }

  /** The caller has to know that there is room. */
  addFour(a: number, b: number, c: number, d: number): void {
    const { ints, length } = this;
    ints[length] = a;
    ints[length + 1] = b;
    ints[length + 2] = c;
    ints[length + 3] = d;
    this.length = length + 4;
  }

  /** Gives what has been recorded, and starts again: on `next` if that is given, and else by making a copy. */
  take(next?: Int32Array<ArrayBuffer>): Recording {
    const ints = next ? this.ints : this.ints.slice(0, this.length);
    const { refs } = this;
    if (next) this.moveTo(next);
    this.length = 0;
    this.refs = [];
    return { ints, floats: new Float32Array(ints.buffer), refs };
  }

  private grow(): void {
    const ints = new Int32Array(2 * this.length);
    ints.set(this.ints);
    this.moveTo(ints);
  }

  private moveTo(ints: Int32Array<ArrayBuffer>): void {
    this.ints = ints;
    this.floats = new Float32Array(ints.buffer);
  }
}
