import { ByteStore } from '../journal/byte-store.js';
import type { PendingSnapshot } from '../journal/history.js';
import { copyDictionary, translate, withUsage } from './descriptors.js';
import type { Mapping } from './mapping.js';
import type { Page } from './mirrors.js';
import type { Pool } from './pool.js';
import { noteCall } from './scopes.js';
import { inside, Shadow, WHOLE, type Box, type Handler, type Part } from './shadow.js';
import { BUFFER_COPY_DST, BUFFER_COPY_SRC, MAP_READ, MAP_WRITE, QUERY_RESOLVE, STORAGE } from './usage.js';

export type Bytes = Uint8Array<ArrayBuffer>;

/** Has `encode` fill a buffer, and gives its bytes when they arrive: `null` if it was invalid, nothing if it failed. */
export function readBack(
  pool: Pool,
  size: number,
  encode: (encoder: GPUCommandEncoder, staging: GPUBuffer) => void,
  done: (data?: Bytes | null) => void,
): PendingSnapshot {
  let staging!: GPUBuffer;
  let mapped!: Promise<void>;
  const verdict = pool.errorOf(() => {
    staging = pool.raw.createBuffer({ size, usage: MAP_READ | BUFFER_COPY_DST });
    pool.submit((encoder) => encode(encoder, staging));
    mapped = staging.mapAsync(MAP_READ);
  });
  void Promise.all([verdict, mapped])
    .then(([error]) =>
      error
        ? error instanceof GPUValidationError
          ? null
          : undefined
        : new Uint8Array(staging.getMappedRange()).slice(),
    )
    .catch(() => undefined)
    .then((data) => {
      staging.destroy();
      done(data);
    });
  return {};
}

class BufferStore extends ByteStore implements Part {
  written: Box | undefined = undefined;
  /** The journal wants a checkpoint that only the app's next mapping can give. */
  isWanted = false;
  private isUnreadable = false;

  constructor(
    readonly owner: BufferShadow,
    readonly bytes: number,
  ) {
    super(owner.pool.journal);
  }

  get name(): string {
    return this.owner.name;
  }

  /** Records an upload of bytes that nothing else will change. */
  put(data: Bytes, offset: number): void {
    this.written = WHOLE;
    this.upload(data, offset);
  }

  send(data: Bytes, offset: number): void {
    const native = this.owner.current();
    inside(() => this.owner.pool.raw.queue.writeBuffer(native, offset, data));
  }

  protected readBack(done: (data?: Bytes) => void): PendingSnapshot | undefined {
    const { owner, bytes } = this;
    this.isWanted = !!(owner.usage & MAP_READ);
    if (owner.usage & (MAP_READ | MAP_WRITE) || this.isUnreadable) return undefined;
    return readBack(
      owner.pool,
      bytes,
      (encoder, staging) => encoder.copyBufferToBuffer(owner.current(), 0, staging, 0, bytes),
      (data) => {
        this.isUnreadable = data === null;
        done(data ?? undefined);
      },
    );
  }
}

/** A checkpoint copies out of any buffer that the GPU can write to. */
const addedUsage = (usage: number): number =>
  !(usage & (MAP_READ | MAP_WRITE)) && usage & (STORAGE | BUFFER_COPY_DST | QUERY_RESOLVE)
    ? BUFFER_COPY_SRC
    : 0;

/** A replay writes to every buffer. One that was for write mapping cannot be both, and is mapped on the CPU. */
const rebuiltUsage = (usage: number): number =>
  usage &&
  ((usage & ~BUFFER_COPY_SRC) === MAP_WRITE ? BUFFER_COPY_SRC : usage | addedUsage(usage)) | BUFFER_COPY_DST;

export class BufferShadow extends Shadow<GPUBuffer> {
  readonly store: BufferStore;
  readonly size: number;
  mapping: Mapping | undefined = undefined;
  /** `page`, while it is rewritten too often to have versions and has its contents there. */
  mirror: Page | undefined = undefined;
  /** Where its mirror goes. That never changes, so older captures can rely on it. */
  page: Page | undefined = undefined;
  mirrorAt = 0;
  /** Counts the writes that lead to a mirror, and then the reads since the last write. */
  heat = 0;

  constructor(
    pool: Pool,
    handle: GPUBuffer,
    readonly usage: number,
  ) {
    const { size } = handle;
    super(pool, handle, () =>
      pool.raw.createBuffer({ label: handle.label, size, usage: rebuiltUsage(usage) }),
    );
    this.size = size;
    this.parts = [(this.store = new BufferStore(this, size - (size % 4)))];
    pool.tracked.add(this);
  }

  /** Only the CPU can write to it, and only a copy can read it. */
  get isStaging(): boolean {
    return (this.usage & ~MAP_WRITE) === BUFFER_COPY_SRC;
  }

  get takesWrites(): boolean {
    return !!(this.usage & BUFFER_COPY_DST) && !this.isBlocked;
  }

  /** Makes a buffer with the app's own usage, for a call that the added flags would wrongly make valid. */
  plain(): GPUBuffer {
    return this.pool.raw.createBuffer({ label: this.handle.label, size: this.size, usage: this.usage });
  }

  boxOf(offset: number, size: number): Box {
    return [offset, 0, 0, offset + size < this.store.bytes ? offset + size : Infinity, Infinity, Infinity];
  }
}

export const createBuffer: Handler<Shadow<GPUDevice>> = ({ pool }, args, original) => {
  const descriptor = translate(pool, copyDictionary(args[0]));
  if (!descriptor) return original.apply(pool.raw, args);
  const extended = withUsage(descriptor, addedUsage(descriptor.usage));
  let handle: GPUBuffer;
  let isNative = pool.isLive;
  try {
    handle = original.call(pool.raw, extended);
  } catch (error) {
    // A crashed device calls any size too large to map, also before `lost` settles.
    const isFair = descriptor.size % 4 === 0 && descriptor.size <= pool.raw.limits.maxBufferSize;
    if (!(error instanceof RangeError) || !isFair || pool.isGivenUp) throw error;
    handle = original.call(pool.raw, { ...extended, mappedAtCreation: false });
    isNative = false;
  }
  const buffer = new BufferShadow(pool, handle, descriptor.usage >>> 0);
  if (descriptor.mappedAtCreation) {
    const native = isNative ? handle : undefined;
    buffer.mapping = { mode: MAP_WRITE, offset: 0, end: buffer.size, ranges: [], native, isMapped: true };
    buffer.isBlocked = true;
  }
  if (!isNative) {
    // Its contents will be uploaded, which needs more usage.
    buffer.generation = 0;
    pool.discard(handle);
  }
  noteCall(pool, () => buffer.plain().destroy());
  return handle;
};
