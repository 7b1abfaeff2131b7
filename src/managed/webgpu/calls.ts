import { translate } from './descriptors.js';
import type { Pool } from './pool.js';
import type { Loose, Shadow } from './shadow.js';

/** A method's name, a count, and up to five arguments. With a count of -1, one array of them. */
const MOST_SLOTS = 7;

/** An array much longer than this is made in fresh pages of memory, which are slow to touch. */
const CHUNK_SLOTS = 4096;

/** A call that binds an object takes one slot, with its kind, a small number and the object's place in `used`. */
export const BIND_GROUP = 0;
export const VERTEX_BUFFER = 1;
export const INDEX_BUFFER = 2;
export const NUMBER_MASK = 63;
export const INDEX_FORMATS = ['uint16', 'uint32'] as const;

/** Stands for the name and the other arguments of a `drawIndexed` of one instance. Its count and start follow. */
const PLAIN_DRAW = -1;

function bind(target: GPURenderPassEncoder, kind: number, number: number, native: Loose): void {
  if (kind === BIND_GROUP) target.setBindGroup(number, native);
  else if (kind === VERTEX_BUFFER) target.setVertexBuffer(number, native);
  else target.setIndexBuffer(native, INDEX_FORMATS[number]!);
}

/** The calls of a pass or a bundle, flat, since an array for each is too slow. */
export class Calls {
  slots = 0;
  private readonly chunks: Loose[][] = [];
  private chunk: Loose[] = [];
  private at = 0;

  constructor(private readonly used: readonly Shadow[]) {}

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

  addBinding(kind: number, number: number, { listedAt }: Shadow): void {
    if (this.at === this.chunk.length) this.grow();
    this.chunk[this.at++] = (listedAt << 8) | (number << 2) | kind;
  }

  addPlainDraw(count: unknown, first: unknown): void {
    if (this.at + MOST_SLOTS > this.chunk.length) this.grow();
    const { chunk, at } = this;
    chunk[at] = PLAIN_DRAW;
    chunk[at + 1] = count;
    chunk[at + 2] = first;
    this.at = at + 3;
  }

  /** A flat list that is the same for two passes only if they made the same calls with the same objects. */
  transcript(): unknown[] {
    return [...this.chunks.flat(3), ...this.used];
  }

  /** Makes the calls again, on the newest device. */
  play(pool: Pool, target: Loose): void {
    for (const chunk of this.chunks) {
      for (let at = 0, head; (head = chunk[at++]) !== undefined;) {
        if (head === PLAIN_DRAW) target.drawIndexed(chunk[at++], 1, chunk[at++]);
        else if (typeof head === 'number')
          bind(target, head & 3, (head >> 2) & NUMBER_MASK, this.used[head >> 8]!.current());
        else {
          const count = chunk[at++];
          target[head](...translate(pool, count < 0 ? chunk[at++] : chunk.slice(at, (at += count))));
        }
      }
    }
  }

  private grow(): void {
    const length = Math.min(this.slots + 32, CHUNK_SLOTS);
    this.chunks.push((this.chunk = new Array(length)));
    this.slots += length;
    this.at = 0;
  }
}
