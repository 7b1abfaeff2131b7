import { translate } from './descriptors.js';
import type { Pool } from './pool.js';
import type { Loose } from './shadow.js';

/** A method's name, a count, and up to five arguments. With a count of -1, one array of them. */
const MOST_SLOTS = 7;

/** An array much longer than this is made in fresh pages of memory, which are slow to touch. */
const CHUNK_SLOTS = 4096;

/** The calls of a pass or a bundle, flat, since an array for each is too slow. */
export class Calls {
  slots = 0;
  private readonly chunks: Loose[][] = [];
  private chunk: Loose[] = [];
  private at = 0;

  add(method: string, count: number, a: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown): void {
    if (this.at + MOST_SLOTS > this.chunk.length) this.grow();
    const { chunk, at } = this;
    chunk[at] = method;
    chunk[at + 1] = count;
    chunk[at + 2] = a;
    if (count > 1) chunk[at + 3] = b;
    if (count > 2) chunk[at + 4] = c;
    if (count > 3) chunk[at + 5] = d;
    if (count > 4) chunk[at + 6] = e;
    this.at = at + (count < 0 ? 3 : 2 + count);
  }

  /** `add` for two arguments, small enough to be inlined. */
  addPair(method: string, a: unknown, b: unknown): void {
    if (this.at + MOST_SLOTS > this.chunk.length) this.grow();
    const { chunk, at } = this;
    chunk[at] = method;
    chunk[at + 1] = 2;
    chunk[at + 2] = a;
    chunk[at + 3] = b;
    this.at = at + 4;
  }

  forEach(visit: (method: string, args: Loose[]) => unknown): void {
    for (const chunk of this.chunks) {
      for (let at = 0; chunk[at];) {
        const method = chunk[at++];
        const count = chunk[at++];
        visit(method, count < 0 ? chunk[at++] : chunk.slice(at, (at += count)));
      }
    }
  }

  /** Makes the calls again, on the newest device. */
  play(pool: Pool, target: Loose): void {
    this.forEach((method, args) => target[method](...translate(pool, args)));
  }

  private grow(): void {
    const length = Math.min(this.slots + 32, CHUNK_SLOTS);
    this.chunks.push((this.chunk = new Array(length)));
    this.slots += length;
    this.at = 0;
  }
}
