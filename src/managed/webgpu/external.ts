import { copySource } from '../sources.js';
import { WeakList } from '../weak-list.js';
import { copyDictionary } from './descriptors.js';
import type { Pool } from './pool.js';
import { OpaqueStore, Shadow, shadowOf, type Handler } from './shadow.js';

const frameOf = (source: TexImageSource): VideoFrame =>
  new VideoFrame(source as CanvasImageSource, { timestamp: 0 });

const blankFrame = (): VideoFrame =>
  new VideoFrame(new Uint8Array(4), { format: 'RGBX', codedWidth: 1, codedHeight: 1, timestamp: 0 });

export class ExternalShadow extends Shadow<GPUExternalTexture> {
  /** What the replay made of the copy, and the frames that stood in for it until then. */
  private frames: VideoFrame[] = [];
  private isExpired = false;
  /** The bind groups and bundles that have to be built again when it is. */
  readonly users = new WeakList<Shadow>();
  readonly tick = this.pool.journal.tick;

  constructor(
    pool: Pool,
    handle: GPUExternalTexture,
    /** Held weakly, since the app may drop a video without a word. */
    readonly source: WeakRef<HTMLVideoElement | VideoFrame>,
    readonly descriptor: Omit<GPUExternalTextureDescriptor, 'source'>,
  ) {
    super(pool, handle, () => {
      if (!this.frames.length) this.hold(blankFrame());
      return pool.raw.importExternalTexture({ ...descriptor, source: this.frames.at(-1)! });
    });
    const store = new OpaqueStore(this);
    this.parts = [store];
    pool.externals.add(this);
    // A video's texture lasts for a moment, so only past work can need it.
    if (!pool.journal.keepsGpuWrites && !('codedWidth' in source.deref()!)) return;
    const copy = copySource(source.deref()!);
    const replay = (): void | Promise<void> =>
      copy.use((source) => {
        this.hold(frameOf(source));
        for (const user of [this, ...this.users.items()]) user.generation = 0;
      });
    pool.journal.begin('upload', { bytes: copy.bytes, replay }).overwrite(store);
  }

  override hasExpired(): boolean {
    return (this.source.deref() as VideoFrame | undefined)?.codedWidth === 0;
  }

  /** Whether it is what the newest device would make of its source. */
  standsFor({ colorSpace }: this['descriptor']): boolean {
    const isNewest = this.native === this.handle && this.generation === this.pool.generation;
    return isNewest && colorSpace === this.descriptor.colorSpace;
  }

  /** From now on only the work that read the frame keeps its copy. */
  expire(): void {
    this.isExpired = true;
    this.pool.externals.delete(this);
    this.parts[0]!.release();
    this.pool.discard({ destroy: () => this.frames.splice(0).forEach((frame) => frame.close()) });
  }

  private hold(frame: VideoFrame): void {
    this.frames.push(frame);
    if (!this.isExpired) return;
    if (this.pool.isLive) queueMicrotask(() => this.expire());
    else this.expire();
  }
}

export function followFrames(user: Shadow, { reads }: Shadow = user): void {
  for (const read of reads)
    if (read instanceof ExternalShadow) read.users.add(user);
    else followFrames(user, read);
}

export const importExternalTexture: Handler<Shadow<GPUDevice>> = ({ pool }, args, original) => {
  const descriptor: GPUExternalTextureDescriptor = copyDictionary(args[0]);
  const handle: GPUExternalTexture = original.apply(pool.raw, descriptor ? [descriptor] : args);
  const { source, ...rest } = descriptor;
  const isFrame = 'codedWidth' in source;
  // The browser gives the same object for as long as a video shows the same frame.
  let same = shadowOf<ExternalShadow>(handle);
  for (const older of pool.externals) {
    const other = older.source.deref();
    // Not every browser does, and a frame that stays open would otherwise be kept for each import.
    if (other === source && isFrame && older.standsFor(rest)) same ??= older;
    // A video's texture lasts for a task at least, and a frame's until it is closed.
    const isReplaced = other === source && !isFrame && !same && older.tick < pool.journal.tick;
    if (!other || isReplaced || older.hasExpired()) older.expire();
  }
  if (same) return same.handle;
  return new ExternalShadow(pool, handle, new WeakRef(source), rest).handle;
};
