import type { BufferShadow, Bytes } from './buffers.js';
import { MAP_READ, STORAGE } from './usage.js';

/*
 * An engine rewrites a small uniform buffer for each object in each frame, and a version for each write would cost
 * a fifth of the frame. So such a buffer gets a mirror that is changed in place, and each pass that reads it takes
 * the value along.
 */

const MAX_BYTES = 2048;
const WRITES_IF_HOT = 4;
const READS_IF_COLD = 16;

/** Mirrors lie side by side in pages, since an array for each would miss the cache twice as often. */
const PAGE_WORDS = 2048;

export class Page {
  readonly floats = new Float32Array(PAGE_WORDS);
  readonly ints = new Int32Array(this.floats.buffer);
  end = 0;
  /** The stretch that the pass being submitted reads. */
  wantedStart = PAGE_WORDS;
  wantedEnd = 0;
}

let newest: Page | undefined;

const NO_WORDS = /* @__PURE__ */ new Int32Array();

/** A view of a buffer's mirror. */
export const mirroredBytes = ({ mirror, mirrorAt, store }: BufferShadow): Bytes =>
  new Uint8Array(mirror!.ints.buffer, 4 * mirrorAt, store.bytes);

/** Call it after each write that was recorded in the ordinary way. */
export function mirrorIfHot(buffer: BufferShadow): void {
  const { store } = buffer;
  if (store.bytes > MAX_BYTES || buffer.usage & (STORAGE | MAP_READ) || ++buffer.heat < WRITES_IF_HOT) return;
  buffer.heat = 0;
  const bytes = !store.flaw && store.contents();
  if (!bytes) return;
  // Only for the accounts. Nothing reads this version.
  store.put(bytes, 0);
  if (!buffer.page) {
    if (!newest || newest.end + bytes.length / 4 > PAGE_WORDS) newest = new Page();
    buffer.page = newest;
    buffer.mirrorAt = newest.end;
    newest.end += bytes.length / 4;
  }
  buffer.mirror = buffer.page;
  mirroredBytes(buffer).set(bytes);
}

/** Gives the buffer an ordinary version again. Call it between steps. */
export function dropMirror(buffer: BufferShadow): void {
  if (buffer.mirror && !buffer.isDestroyed) buffer.store.put(mirroredBytes(buffer).slice(), 0);
  buffer.mirror = undefined;
  buffer.heat = 0;
}

export function writeMirror(buffer: BufferShadow, offset: number, bytes: Uint8Array): void {
  buffer.heat = 0;
  mirroredBytes(buffer).set(bytes, offset);
}

/** The same with no view of the data. False for an odd range, and for a NaN, whose bits a number may not keep. */
export function writeFloats(
  buffer: BufferShadow,
  offset: number,
  data: Float32Array,
  start = 0,
  count?: number,
): boolean {
  const { floats } = buffer.mirror!;
  const from = start >>> 0;
  const length = count === undefined ? data.length - from : count >>> 0;
  if (offset !== (offset & 0xfffc) || offset + 4 * length > buffer.size) return false;
  const at = buffer.mirrorAt + (offset >> 2);
  let done = 0;
  for (let value; done < length && (value = data[from + done]!) === value; done++) floats[at + done] = value;
  buffer.heat = 0;
  return done === length;
}

/** The values of the mirrored buffers that one pass reads: of each page, the stretch that holds them. */
export class Captures {
  private words = NO_WORDS;
  private readonly buffers: BufferShadow[] = [];
  /** What to add to a place in a page to find it in `words`. */
  private readonly shifts = new Map<Page, number>();
  private readonly cold: BufferShadow[] = [];

  get bytes(): number {
    return this.words.byteLength + 8 * this.buffers.length;
  }

  add(buffer: BufferShadow): void {
    const page = buffer.mirror!;
    if (page.wantedStart === PAGE_WORDS) this.shifts.set(page, 0);
    page.wantedStart = Math.min(page.wantedStart, buffer.mirrorAt);
    page.wantedEnd = Math.max(page.wantedEnd, buffer.mirrorAt + (buffer.size >> 2));
    this.buffers.push(buffer);
    if (++buffer.heat > READS_IF_COLD) this.cold.push(buffer);
  }

  /** Call it once all are added, before the next step. */
  take(allocate: (words: number) => Int32Array<ArrayBuffer>): void {
    const pages = [...this.shifts.keys()];
    this.words = allocate(pages.reduce((sum, page) => sum + page.wantedEnd - page.wantedStart, 0));
    let at = 0;
    for (const page of pages) {
      this.words.set(page.ints.subarray(page.wantedStart, page.wantedEnd), at);
      this.shifts.set(page, at - page.wantedStart);
      at += page.wantedEnd - page.wantedStart;
      page.wantedStart = PAGE_WORDS;
      page.wantedEnd = 0;
    }
    for (const buffer of this.cold.splice(0)) dropMirror(buffer);
  }

  send(): void {
    for (const { store, page, mirrorAt } of this.buffers)
      store.send(new Uint8Array(this.words.buffer, 4 * (mirrorAt + this.shifts.get(page!)!), store.bytes), 0);
  }
}
