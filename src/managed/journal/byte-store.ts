import { Store, type Action, type PendingSnapshot, type Version } from './history.js';

/** Bytes from the CPU, for a part of a buffer or all of it. */
class Patch implements Action {
  /** What this and the patches under it weigh, or nothing if the GPU wrote among them. */
  chainBytes: number | undefined = undefined;

  constructor(
    readonly store: ByteStore,
    readonly data: Uint8Array<ArrayBuffer>,
    readonly offset: number,
    /** The size of the buffer, if this patch lies on a new, zeroed one. */
    readonly allocation: number | undefined,
  ) {}

  get bytes(): number {
    return this.data.length;
  }

  replay(): void {
    this.store.send(this.data, this.offset, this.allocation);
  }
}

const patchOf = (version: Version | undefined): Patch | undefined => {
  const action = version?.step.action;
  return action instanceof Patch ? action : undefined;
};

/** What a patch counts for, apart from its data, toward a merge. It costs time too, in each survey. */
const PATCH_WEIGHT = 2000;

const NOTHING = new Uint8Array();

/** A buffer. Uploads to it are merged on the CPU, so that a stream never needs a readback. */
export abstract class ByteStore extends Store {
  /**
   * Writes to the buffer of the new device. With `allocation`, the buffer is first made anew with that size, which
   * need not be the size that it has now.
   */
  abstract send(data: Uint8Array<ArrayBuffer>, offset: number, allocation: number | undefined): void;

  /** As `snapshot`, for contents that the GPU has written. */
  protected abstract readBack(done: (data?: Uint8Array<ArrayBuffer>) => void): PendingSnapshot | undefined;

  /** Records that the buffer was made anew and is all zeros. `bytes` has its new size already. */
  allocate(): void {
    this.record(NOTHING, 0, this.bytes);
  }

  /** Records an upload. The store keeps `copy`, which nothing else may change. */
  upload(copy: Uint8Array<ArrayBuffer>, offset: number): void {
    const { bytes } = this;
    if (copy.length === bytes) return this.record(copy, 0, bytes);
    const top = patchOf(this.version);
    // The usual stream writes the same range again and again.
    if (top && offset <= top.offset && offset + copy.length >= top.offset + top.data.length) {
      const { inputs } = this.version!.step;
      if (top.allocation !== undefined && !this.flaw) return this.record(copy, offset, bytes);
      if (top.allocation === undefined) return this.record(copy, offset, undefined, inputs[0]);
    }
    this.record(copy, offset, undefined, this.version);
  }

  /** A copy of a range, by default all, if the GPU has had no part in it. */
  contents(start = 0, length = this.bytes): Uint8Array<ArrayBuffer> | undefined {
    const end = start + length;
    const patches: Patch[] = [];
    for (let version = this.version; version; version = version.step.inputs[0]) {
      const patch = patchOf(version);
      if (!patch) return undefined;
      const patchEnd = patch.offset + patch.bytes;
      if (patch.offset < end && patchEnd > start) patches.push(patch);
      if (patch.offset <= start && patchEnd >= end) break;
    }
    const merged = new Uint8Array(length);
    for (const { data, offset } of patches.reverse()) {
      merged.set(data.subarray(Math.max(start - offset, 0), end - offset), Math.max(offset - start, 0));
    }
    return merged;
  }

  /** A view of a range, if the newest upload holds all of it. */
  peek(offset: number, length: number): Uint8Array<ArrayBuffer> | undefined {
    const top = patchOf(this.version);
    if (!top || this.flaw) return undefined;
    const start = offset - top.offset;
    return start >= 0 && start + length <= top.data.length
      ? top.data.subarray(start, start + length)
      : undefined;
  }

  snapshot(done: (base?: Action) => void): PendingSnapshot | undefined {
    const arrive = (data?: Uint8Array<ArrayBuffer>): void => {
      const base = data && new Patch(this, data, 0, data.length);
      if (base) base.chainBytes = base.bytes;
      done(base);
    };
    const known = this.contents();
    if (!known) return this.readBack(arrive);
    arrive(known);
    return {};
  }

  private record(
    data: Uint8Array<ArrayBuffer>,
    offset: number,
    allocation: number | undefined,
    under?: Version,
  ): void {
    const patch = new Patch(this, data, offset, allocation);
    const underBytes = under ? patchOf(under)?.chainBytes : 0;
    if (underBytes !== undefined) patch.chainBytes = underBytes + data.length + PATCH_WEIGHT;
    const { flaw } = this;
    const step = this.ledger.begin('upload', patch);
    if (under) step.inputs.push(under);
    step.overwrite(this);
    if (allocation === undefined) this.flaw = flaw;
    // Merging costs a copy of the buffer, so it waits until the patches weigh as much again.
    if (patch.chainBytes! > 2 * this.bytes + 8 * PATCH_WEIGHT) this.merge();
  }

  private merge(): void {
    const { flaw } = this;
    const merged = this.contents();
    if (merged) this.record(merged, 0, merged.length);
    this.flaw = flaw;
  }
}
