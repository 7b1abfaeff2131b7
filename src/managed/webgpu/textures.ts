import { copyDictionary, extentOf, originOf, translate, withUsage } from './descriptors.js';
import { aspectsOf, checkpointUsage } from './formats.js';
import { ImageStore } from './images.js';
import { buildOnAny } from './weaker.js';
import type { Pool } from './pool.js';
import { noteCall } from './scopes.js';
import { ignore, Shadow, shadowOf, type Box, type Handler, type Loose, type Part } from './shadow.js';
import {
  COPY_DST,
  RENDER_ATTACHMENT,
  STORAGE_BINDING,
  TEXTURE_BINDING,
  TRANSIENT_ATTACHMENT,
} from './usage.js';

/** A write to a part: where, and whether it sets every byte there. */
export type Output = readonly [part: Part, box: Box, isDense: boolean];

/** More than any device allows, so a texture with more is invalid and has no contents. */
const MAX_IMAGES = 1 << 16;

function addedUsage({ format, sampleCount = 1, usage }: Loose): [read: number, restore: number] {
  const canChange =
    usage & (COPY_DST | STORAGE_BINDING | RENDER_ATTACHMENT) && !(usage & TRANSIENT_ATTACHMENT);
  return canChange ? checkpointUsage(String(format), sampleCount) : [0, 0];
}

export class TextureShadow extends Shadow<GPUTexture> {
  declare parts: ImageStore[];
  readonly usage: number;
  /** The flags that `native` has and the app did not ask for. */
  added = 0;
  private spare: [texture: GPUTexture, device: GPUDevice] | undefined = undefined;

  constructor(
    pool: Pool,
    handle: GPUTexture,
    readonly descriptor: GPUTextureDescriptor,
  ) {
    super(pool, handle, () => {
      const [read, restore] = addedUsage(descriptor);
      this.added = (read | restore) & ~this.usage;
      return this.plain(this.added);
    });
    this.usage = descriptor.usage >>> 0;
    this.parts = [];
    const { mipLevelCount, dimension, depthOrArrayLayers, format } = handle;
    const layers = dimension === '3d' ? 1 : depthOrArrayLayers;
    const aspects = aspectsOf(format);
    for (let mip = 0; mip < mipLevelCount && mipLevelCount * layers <= MAX_IMAGES; mip++) {
      for (let layer = 0; layer < layers; layer++)
        for (const aspect of aspects) this.parts.push(new ImageStore(this, mip, layer, aspect));
    }
    // Its contents will come from the replay, which needs more usage.
    if (!pool.isLive) this.generation = 0;
  }

  /** Makes a texture with the app's own usage, for a call that the added flags would wrongly make valid. */
  plain(added = 0): GPUTexture {
    const descriptor = withUsage({ ...this.descriptor, label: this.handle.label }, added);
    return buildOnAny(this, 'createTexture', descriptor);
  }

  /** A plain texture to try uploads on. One serves the whole task, since it is as large as the real one. */
  scrap(): GPUTexture {
    const { pool } = this;
    if (this.spare?.[1] !== pool.raw) {
      let made!: GPUTexture;
      pool.errorOf(() => (made = this.plain())).catch(ignore);
      this.spare = [made, pool.raw];
      queueMicrotask(() => {
        this.spare = undefined;
        made.destroy();
      });
    }
    return this.spare[0];
  }

  select(mip: number, mips: number, layer: number, layers: number, aspect = 'all'): ImageStore[] {
    return this.parts.filter(
      (image) =>
        image.mip >= mip &&
        image.mip - mip < mips &&
        image.layer >= layer &&
        image.layer - layer < layers &&
        (aspect === 'all' || aspect === image.aspect),
    );
  }

  /** The images that a copy touches, and where. */
  region({ mipLevel = 0, origin, aspect }: Loose, size: Loose): Output[] {
    const start = originOf(origin);
    const extent = extentOf(size);
    if (extent.includes(0)) return [];
    const [layer, layers] = this.handle.dimension === '3d' ? [0, 1] : [start[2]!, extent[2]!];
    if (this.handle.dimension !== '3d') start[2] = 0;
    return this.select(+mipLevel, 1, layer, layers, aspect).map((image) => {
      const ends = image
        .size()
        .map((edge, i) => (start[i]! + extent[i]! < edge ? start[i]! + extent[i]! : Infinity));
      return [image, [...start, ...ends], true];
    });
  }
}

/** A managed object like `resource` that has just the app's usage, so that the browser refuses what it would have. */
export function twinOf<Native extends object>(resource: Shadow<Native> & { plain(): Native }): Native {
  const { pool } = resource;
  let native!: Native;
  pool.errorOf(() => (native = resource.plain())).catch(ignore);
  return new Shadow(pool, native, () => resource.plain()).handle;
}

export const createTexture: Handler<Shadow<GPUDevice>> = ({ pool }, args, original) => {
  const descriptor = copyDictionary(args[0]);
  if (!descriptor) return original.apply(pool.raw, args);
  const added = addedUsage(descriptor)[0] & ~descriptor.usage;
  const handle: GPUTexture = original.call(pool.raw, translate(pool, withUsage(descriptor, added)));
  // The app may have given another texture as the size.
  descriptor.size = extentOf(handle);
  const texture = new TextureShadow(pool, handle, descriptor);
  texture.added = added;
  if (!pool.isLive) pool.discard(handle);
  pool.tracked.add(texture);
  noteCall(pool, () => texture.plain().destroy());
  return handle;
};

const LAYERS_OF_VIEW: Record<string, number | undefined> = { '2d': 1, cube: 6 };

export class ViewShadow extends Shadow<GPUTextureView> {
  usage = 0;
}

export const createView: Handler<TextureShadow> = (texture, args, original) => {
  const { pool } = texture;
  const descriptor = copyDictionary(args[0]) ?? {};
  const make = (): GPUTextureView => {
    let native = texture.current();
    let given = descriptor;
    if (descriptor.usage & texture.added) native = shadowOf(twinOf(texture))!.native;
    // A view has all of its texture's usage unless it says otherwise.
    else if (texture.added & (TEXTURE_BINDING | RENDER_ATTACHMENT) && !descriptor.usage)
      given = { ...descriptor, usage: texture.usage };
    return original.call(native, translate(pool, given));
  };
  const view = new ViewShadow(pool, make(), make);
  const { baseMipLevel = 0, mipLevelCount = Infinity, baseArrayLayer = 0, dimension, aspect } = descriptor;
  const layers = descriptor.arrayLayerCount ?? LAYERS_OF_VIEW[dimension] ?? Infinity;
  view.parts = texture.select(+baseMipLevel, mipLevelCount, +baseArrayLayer, layers, aspect);
  view.usage = texture.usage;
  noteCall(pool, make);
  return view.handle;
};
