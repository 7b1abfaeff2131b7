import { flawOf, stepsBehind } from '../journal/history.js';
import type { BufferShadow, Bytes } from './buffers.js';
import { dropMirror } from './mirrors.js';
import { noteInvalidCall } from './scopes.js';
import { inside, type Handler } from './shadow.js';
import { MAP_READ, MAP_WRITE } from './usage.js';

/*
 * The app is given copies of the mapped memory, so a mapping does not depend on the device that made it.
 * A written copy is then taken from the app, which detaches it as `unmap` would, and becomes the journal's.
 */

interface Range {
  offset: number;
  end: number;
  given: ArrayBuffer;
  /** The browser's own range, of a buffer that is mapped for writing. */
  memory?: ArrayBuffer;
}

export interface Mapping {
  readonly mode: number;
  readonly offset: number;
  readonly end: number;
  readonly ranges: Range[];
  /** False while it is pending. */
  isMapped: boolean;
  /** The buffer that is really mapped, if any. */
  native?: GPUBuffer;
  /** What was read, and where it starts. */
  read?: [data: Bytes, offset: number];
}

const aborted = (why = 'The buffer was unmapped before it was mapped.'): DOMException =>
  new DOMException(why, 'AbortError');

const isRange = (offset: number, end: number, least: number, most: number): boolean =>
  offset % 8 === 0 && end % 4 === 0 && least <= offset && offset <= end && end <= most;

function rangeOf({ size: whole }: BufferShadow, offset = 0, size?: number): [number, number] {
  offset = Math.trunc(offset);
  return [offset, size === undefined ? Math.max(offset, whole) : offset + Math.trunc(size)];
}

/** A readback is a checkpoint for free, and the only kind that a buffer for reading can have. */
function keep({ store }: BufferShadow, data: Bytes, offset: number): void {
  const { written } = store;
  if (!written || offset > written[0]! || offset + data.length < Math.min(written[3]!, store.bytes)) return;
  store.isWanted = false;
  store.version = store.flaw = undefined;
  store.upload(data, offset);
}

export const mapAsync: Handler<BufferShadow> = (buffer, args, original) => {
  const { pool, store } = buffer;
  const mode = Number(args[0]);
  const [offset, end] = rangeOf(buffer, args[1], args[2]);
  const isAllowed = (mode === MAP_READ || mode === MAP_WRITE) && buffer.usage & mode && !buffer.isBlocked;
  if (!isAllowed || !isRange(offset, end, 0, buffer.size)) {
    noteInvalidCall(pool, 'mapAsync');
    // A rebuilt buffer may not know that it is mapped.
    return original.apply(
      buffer.current(),
      buffer.mapping && buffer.mapping.native !== buffer.native ? [0] : args,
    );
  }
  const mapping: Mapping = (buffer.mapping = { mode, offset, end, ranges: [], isMapped: false });
  const isCancelled = (): boolean => buffer.mapping !== mapping;
  const [from, to] = mode === MAP_READ && store.isWanted ? [0, store.bytes] : [offset, end];
  const losses = pool.isLive ? pool.losses : -1;
  buffer.isBlocked = true;

  function ask(): Promise<unknown> {
    if (isCancelled()) throw aborted();
    if (pool.isGivenUp) throw aborted('The device is lost.');

    const native = buffer.current();
    mapping.native = mode === MAP_READ || native === buffer.handle ? native : undefined;
    return mapping.native
      ? original.call(native, mode, from, to - from)
      : inside(() => pool.raw.queue.onSubmittedWorkDone());
  }

  function arrive(): void {
    if (isCancelled()) throw aborted();
    if (mode === MAP_READ) {
      const flaw = losses !== pool.losses && (store.flaw ?? stepsBehind([store]).map(flawOf).find(Boolean));
      if (flaw) throw aborted(`The device was lost, and ${buffer.name} with it. ${flaw}`);
      const data = new Uint8Array(inside(() => mapping.native!.getMappedRange(from, to - from))).slice();
      mapping.read = [data, from];
      keep(buffer, data, from);
    }
    mapping.isMapped = true;
  }

  return pool.persist(ask, { arrive, isCancelled, leave: () => isCancelled() || endMapping(buffer) });
};

export const getMappedRange: Handler<BufferShadow> = (buffer, args, original) => {
  const { mapping, store } = buffer;
  const [offset, end] = rangeOf(buffer, args[0], args[1]);
  if (
    !mapping?.isMapped ||
    !isRange(offset, end, mapping.offset, mapping.end) ||
    mapping.ranges.some((other) => offset < other.end && other.offset < end)
  ) {
    // For the browser's own words, where it has any.
    original.apply(mapping?.native ?? buffer.current(), args);
    throw new DOMException('The range is not mapped, is not aligned, or overlaps another.', 'OperationError');
  }
  const size = end - offset;
  let memory: ArrayBuffer | undefined;
  let data: Bytes | undefined;
  if (mapping.read) {
    const [all, from] = mapping.read;
    data = all.slice(offset - from, end - from);
  } else {
    try {
      memory = mapping.native && original.call(mapping.native, offset, size);
    } catch {
      // Destroying a device, as a forced loss does, unmaps its buffers.
    }
    if (store.written) data = memory ? new Uint8Array(memory).slice() : store.contents(offset, size);
  }
  const given = data?.buffer ?? new ArrayBuffer(size);
  mapping.ranges.push({ offset, end, given, memory });
  return given;
};

/** Detaches the app's ranges, and with `isKept` stores what it wrote in them. */
export function endMapping(buffer: BufferShadow, isKept = false): void {
  const { mapping, pool, store } = buffer;
  if (!mapping) return;
  buffer.mapping = undefined;
  buffer.isBlocked = buffer.isDestroyed;
  const isCurrent = buffer.generation === pool.generation && mapping.native === buffer.native;
  for (const { offset, given, memory } of mapping.ranges) {
    if (!given.byteLength) continue;
    const data = new Uint8Array(structuredClone(given, { transfer: [given] }));
    if (!isKept || mapping.read) continue;
    if (isCurrent && memory?.byteLength) new Uint8Array(memory).set(data);
    else if (pool.isLive) store.send(data, offset);
    store.put(data, offset);
  }
  inside(() => mapping.native?.unmap());
}

export const unmap: Handler<BufferShadow> = (buffer, _, original) => {
  // A request that is bound to fail is the browser's alone, and pending too.
  if (!buffer.mapping) return original.call(buffer.native);
  endMapping(buffer, true);
  buffer.pool.journal.relieve();
};

export const destroyBuffer: Handler<BufferShadow> = (buffer) => {
  // The browser words the rejection of a pending mapping by which came first.
  buffer.destroy();
  endMapping(buffer);
  dropMirror(buffer);
};

export const mapState: Handler<BufferShadow> = ({ mapping, native }, _, original) =>
  mapping ? (mapping.isMapped ? 'mapped' : 'pending') : original.call(native).replace(/^mapped/, 'unmapped');
