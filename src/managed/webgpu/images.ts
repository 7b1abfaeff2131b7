import { Store, type Action, type PendingSnapshot, type Version } from '../journal/history.js';
import { readBack, type Bytes } from './buffers.js';
import { blockOf, needsShader } from './formats.js';
import { drawFromPlane, drawToPlane } from './planes.js';
import { ignore, type Box, type Part } from './shadow.js';
import type { TextureShadow } from './textures.js';
import { COPY_DST, COPY_SRC, RENDER_ATTACHMENT, TEXTURE_BINDING, TRANSIENT_ATTACHMENT } from './usage.js';

/** One aspect of one layer of one mip level, or a whole level of a 3D texture. */
export class ImageStore extends Store implements Part {
  written: Box | undefined = undefined;
  /** A canvas's texture is gone before a checkpoint could be taken. */
  isUnreadable = false;
  /** Of a depth image, the geometry of the pass that made a version. */
  lastDrawn: { geometry: unknown[]; version?: Version } | undefined = undefined;
  private knownBytes = 0;

  constructor(
    readonly owner: TextureShadow,
    readonly mip: number,
    readonly layer: number,
    readonly aspect: GPUTextureAspect,
  ) {
    super(owner.pool.journal);
  }

  get name(): string {
    return this.owner.name;
  }

  get bytes(): number {
    if (this.knownBytes) return this.knownBytes;
    const { bytesPerRow, rowsPerImage, extent } = this.layout();
    return (this.knownBytes = bytesPerRow * rowsPerImage * extent[2]! * this.owner.handle.sampleCount);
  }

  size(): number[] {
    const { width, height, depthOrArrayLayers, dimension } = this.owner.handle;
    return [width, height, dimension === '3d' ? depthOrArrayLayers : 1].map((edge) => edge >> this.mip || 1);
  }

  snapshot(done: (base?: Action) => void): PendingSnapshot | undefined {
    const { owner, bytes } = this;
    const { pool } = owner;
    if (owner.usage & TRANSIENT_ATTACHMENT) {
      // It has no contents outside a pass.
      done({ bytes: 0, replay: ignore });
      return {};
    }
    if (this.isUnreadable || bytes > pool.raw.limits.maxBufferSize) return undefined;
    let proxy: GPUTexture | undefined;
    const pending = readBack(
      pool,
      bytes,
      (encoder, buffer) => {
        proxy = this.eachPlane(COPY_SRC | RENDER_ATTACHMENT, (image, layout, extent, sample) => {
          if (sample !== undefined) drawToPlane(encoder, this, image.texture, sample);
          encoder.copyTextureToBuffer(image, { ...layout, buffer }, extent);
        });
      },
      (data) => {
        this.isUnreadable = data === null;
        done(data ? { bytes, replay: (step) => pool.redo(step, () => this.restore(data)) } : undefined);
      },
    );
    proxy?.destroy();
    return pending;
  }

  private restore(data: Bytes): void {
    const { pool } = this.owner;
    this.eachPlane(COPY_DST | TEXTURE_BINDING, (image, layout, extent, sample) => {
      pool.raw.queue.writeTexture(image, data, layout, extent);
      if (sample !== undefined) pool.submit((encoder) => drawFromPlane(encoder, this, image.texture, sample));
    })?.destroy();
  }

  private layout(): { bytesPerRow: number; rowsPerImage: number; extent: number[] } {
    const [blockBytes, blockWidth, blockHeight] = blockOf(this.owner.handle.format, this.aspect);
    const [width, height, depth] = this.size();
    const columns = Math.ceil(width! / blockWidth);
    const rowsPerImage = Math.ceil(height! / blockHeight);
    return {
      bytesPerRow: Math.ceil((columns * blockBytes) / 256) * 256,
      rowsPerImage,
      extent: [columns * blockWidth, rowsPerImage * blockHeight, depth!],
    };
  }

  /** Visits the image itself if copies reach it. If not, visits a proxy once for each sample, and gives it. */
  private eachPlane(
    usage: number,
    visit: (
      image: GPUTexelCopyTextureInfo,
      layout: GPUTexelCopyBufferLayout,
      extent: number[],
      sample?: number,
    ) => void,
  ): GPUTexture | undefined {
    const { owner, aspect, mip: mipLevel, layer } = this;
    const { format, sampleCount } = owner.handle;
    const { extent, ...layout } = this.layout();
    if (!needsShader(aspect === 'stencil-only' ? aspect : format, sampleCount))
      return void visit(
        { texture: owner.current(), mipLevel, origin: [0, 0, layer], aspect },
        layout,
        extent,
      );
    const depthFormat = format === 'depth16unorm' ? 'r16uint' : 'r32uint';
    const formats = { all: format, 'depth-only': depthFormat, 'stencil-only': 'r8uint' } as const;
    const texture = owner.pool.raw.createTexture({ size: extent, format: formats[aspect], usage });
    for (let sample = 0; sample < sampleCount; sample++)
      visit(
        { texture },
        { ...layout, offset: sample * layout.bytesPerRow * layout.rowsPerImage },
        extent,
        sample,
      );
    return texture;
  }
}
