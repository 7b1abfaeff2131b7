import type { BufferShadow } from './buffers.js';
import { viewOfData } from './descriptors.js';
import type { Loose } from './shadow.js';
import { MAP_READ, STORAGE } from './usage.js';

/*
 * An engine rewrites a small uniform buffer for each object in each frame, and a version for each write would cost
 * a fifth of the frame. So such a buffer gets a mirror that is changed in place, and each pass that reads it takes
 * the value along. All that a pass takes shares one allocation.
 */

const MAX_BYTES = 2048;
const WRITES_IF_HOT = 4;
const READS_IF_COLD = 16;

/** Call it after each write that was recorded in the ordinary way. */
export function mirrorIfHot(buffer: BufferShadow): void {
  const { store } = buffer;
  if (store.bytes > MAX_BYTES || buffer.usage & (STORAGE | MAP_READ) || ++buffer.heat < WRITES_IF_HOT) return;
  buffer.heat = 0;
  const bytes = !store.flaw && store.contents();
  if (!bytes) return;
  // Only for the accounts. Nothing reads this version.
  store.put(bytes, 0);
  buffer.mirror = new Float32Array(bytes.buffer);
}

/** Gives the buffer an ordinary version again. Call it between steps. */
export function dropMirror(buffer: BufferShadow): void {
  if (buffer.mirror && !buffer.isDestroyed) buffer.store.put(new Uint8Array(buffer.mirror.buffer), 0);
  buffer.mirror = undefined;
  buffer.heat = 0;
}

/** Takes the arguments of a `writeBuffer` that did not throw. False if the range is invalid. */
export function writeMirror(
  buffer: BufferShadow,
  offset: number,
  data: Loose,
  start = 0,
  count?: number,
): boolean {
  const mirror = buffer.mirror!;
  buffer.heat = 0;
  // The usual case makes no view of the data. A number keeps every bit of a float, except for a NaN.
  if (data instanceof Float32Array) {
    const at = offset >>> 2;
    const from = start >>> 0;
    const length = count === undefined ? data.length - from : count >>> 0;
    if (offset !== 4 * at || at + length > mirror.length) return false;
    let done = 0;
    for (let value; done < length && (value = data[from + done]!) === value; done++)
      mirror[at + done] = value;
    if (done === length) return true;
  }
  const bytes = viewOfData(data, start, count);
  if (offset % 4 || offset + bytes.length > 4 * mirror.length) return false;
  new Uint8Array(mirror.buffer).set(bytes, offset);
  return true;
}

/** The values of the mirrored buffers that one pass reads. */
export class Captures {
  private readonly words: Float32Array<ArrayBuffer>;

  constructor(private readonly buffers: readonly BufferShadow[]) {
    let at = 0;
    for (const buffer of buffers) at += buffer.size >> 2;
    const words = (this.words = new Float32Array(at));
    at = 0;
    for (const buffer of buffers) {
      words.set(buffer.mirror!, at);
      at += buffer.size >> 2;
      if (++buffer.heat > READS_IF_COLD) dropMirror(buffer);
    }
  }

  get bytes(): number {
    return this.words.byteLength + 8 * this.buffers.length;
  }

  send(): void {
    let at = 0;
    for (const { store } of this.buffers) {
      store.send(new Uint8Array(this.words.buffer, at, store.bytes), 0);
      at += store.bytes;
    }
  }
}
