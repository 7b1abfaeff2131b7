import type { Call } from '../commands.js';
import { readNow } from '../contents/staging.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { BufferStore, type Buffer } from '../objects/buffer.js';
import { UNANSWERED } from '../reasons.js';
import { boundBuffer } from './bindings.js';
import { around, question, type Table } from './entry.js';

/** Beyond this, the browser may well refuse. */
const LARGE_BYTES = 1 << 29;

/** WebGL refuses to use a buffer that is bound for transform feedback and for something else. */
export function isDoubleBound(c: Context, buffer: Buffer): boolean {
  if (!c.feedback.buffers.includes(buffer)) return false;
  const calls = [...c.bindings.snapshot(), ...c.vertexArray.settings.snapshot()];
  return calls.some(({ holds, args }) => holds === buffer && args[0] !== GL.TRANSFORM_FEEDBACK_BUFFER);
}

/** Whether the usual rules hold for a buffer. */
export const isFree = (c: Context, buffer: Buffer | undefined): buffer is Buffer =>
  !!buffer &&
  !isDoubleBound(c, buffer) &&
  !(c.sessions.size && [...c.sessions].some(({ buffers }) => buffers.includes(buffer)));

/** The bytes that an offset and a length, in elements, pick out of a view or buffer. Nothing if they are not there. */
export function bytesOf(
  data: unknown,
  offset: unknown = 0,
  length: unknown = 0,
): Uint8Array<ArrayBuffer> | undefined {
  const {
    buffer = data,
    byteOffset = 0,
    byteLength,
    BYTES_PER_ELEMENT: size = 1,
  } = Object(data) as Partial<Uint8Array>;
  const start = (Math.trunc(offset as number) || 0) * size;
  const count = ((length as number) >>> 0) * size || byteLength! - start;
  if (!(start >= 0 && count >= 0 && start + count <= byteLength!)) return undefined;
  // A detached buffer allows no view, however short.
  return count ? new Uint8Array(buffer as ArrayBuffer, byteOffset + start, count) : new Uint8Array();
}

/** WebGL 1 has no offset and length, and ignores further arguments. */
const dataOf = (c: Context, data: unknown, { args }: Call): Uint8Array<ArrayBuffer> | undefined =>
  c.isWebGL2 ? bytesOf(data, args[3], args[4]) : bytesOf(data);

const isUsage = (c: Context, usage: number): boolean =>
  usage >= GL.STREAM_DRAW && usage <= GL.DYNAMIC_COPY && usage % 4 < (c.isWebGL2 ? 3 : 1);

/** The one answer to a read that only the GPU could serve: nothing is written, there is an error, and it is reported. */
export function refuseRead(c: Context, { name }: Call): void {
  c.errors.add(GL.INVALID_OPERATION);
  c.notes.set(`${name}()`, UNANSWERED);
}

const isFetchable = (c: Context, buffer: Buffer): boolean =>
  buffer.isForReading && !buffer.isDeleted && !c.feedback.buffers.includes(buffer) && isFree(c, buffer);

/**
 * A signalled fence promises the app its readbacks, and a crash must not come in between. So they are fetched before
 * the app is told. False if the crash came first.
 */
export function fetchReadbacks(c: Context, order: number): boolean {
  const { raw } = c;
  const fetched: [BufferStore, Uint8Array<ArrayBuffer>][] = [];
  for (const store of c.journal.stores('recent')) {
    const step = store.version?.step;
    if (!(store instanceof BufferStore) || step?.kind !== 'gpu' || step.order > order) continue;
    if (isFetchable(c, store.buffer)) fetched.push([store, readNow(raw, store.buffer.native, store.bytes)]);
  }
  if (!fetched.length) return true;
  if (c.noticeLoss(true)) return false;
  c.recorder.split();
  for (const [store, data] of fetched) store.upload(data, 0);
  return true;
}

export const BUFFERS: Table = {
  bufferData: around('u.u', (c, call, target: number, source: unknown, usage: number) => {
    const buffer = boundBuffer(c, target);
    const isSize = source != null && (source as Uint8Array).byteLength === undefined;
    const data = isSize ? undefined : dataOf(c, source, call);
    const size = isSize ? Math.trunc(+source) || 0 : (data?.length ?? -1);
    if (
      !c.attempt(call, isFree(c, buffer) && isUsage(c, usage) && size >= 0 && size < LARGE_BYTES) ||
      !buffer ||
      size < 0
    )
      return;
    c.recorder.split();
    buffer.size = size;
    buffer.usage = usage;
    if (data) buffer.store.upload(data.slice(), 0);
    else buffer.store.allocate();
    c.journal.relieve();
  }),
  bufferSubData: around('un', (c, call, target: number, offset: number, source: unknown) => {
    const buffer = boundBuffer(c, target);
    const data = dataOf(c, source, call);
    const fits = !!data && !!buffer && offset >= 0 && offset + data.length <= buffer.size;
    if (!c.attempt(call, fits && isFree(c, buffer)) || !fits || !data.length) return;
    c.recorder.split();
    buffer.store.upload(data.slice(), offset);
    c.journal.relieve();
  }),
  getBufferSubData: around('un', (c, call, target: number, offset: number, view: unknown) => {
    const buffer = boundBuffer(c, target);
    const destination = ArrayBuffer.isView(view) && dataOf(c, view, call);
    const isInside = destination && buffer && offset >= 0 && offset + destination.length <= buffer.size;
    // The browser's own copy of a fenced buffer is good for one read, which the pool has made.
    const fetched =
      isInside &&
      isFetchable(c, buffer) &&
      !(target === GL.TRANSFORM_FEEDBACK_BUFFER && c.feedback.session) &&
      buffer.store.peek(offset, destination.length);
    if (fetched) return destination.set(fetched);
    c.send(call);
    if (c.isLive && !c.noticeLoss(true)) return;
    const known = isInside && !buffer.store.flaw && buffer.store.contents(offset, destination.length);
    if (known) destination.set(known);
    else refuseRead(c, call);
  }),
  getBufferParameter: question('uu', (c, _, target: number, name: number) => {
    const buffer = boundBuffer(c, target);
    return name === GL.BUFFER_SIZE ? buffer?.size : name === GL.BUFFER_USAGE ? buffer?.usage : null;
  }),
};
