import { paint } from './canvas-copies.js';
import { copyFrame } from './frame-copies.js';
import { later, type Region, type SourceCopy } from './source-copy.js';

interface CopyRequest {
  /** An image element may come back as a bitmap made with this, since WebGL applies no unpack options to bitmaps. */
  decoding?: ImageBitmapOptions;
  /** The part that is uploaded. Of a canvas or an `ImageData`, only this is copied. */
  region?: Region;
  /** That of the target, in which a canvas is copied if its own is not known. */
  colorSpace?: string;
}

/** By tag, because a source from another frame is no instance of this frame's classes. */
const kindOf = (source: unknown): string => Object.prototype.toString.call(source).slice(8, -1);

const SVG_ADDRESS = /^data:image\/svg|^[^?#]*\.svgz?([?#]|$)/i;

/** The size in pixels that an upload of the whole source has. */
export function sizeOfSource(source: TexImageSource): [width: number, height: number] {
  let sizes = source as Partial<HTMLVideoElement & HTMLImageElement & VideoFrame>;
  if (sizes.naturalWidth) {
    const image = source as HTMLImageElement;
    if (SVG_ADDRESS.test(image.currentSrc)) return [image.width, image.height];
    // The natural size of a chosen source is divided by its density.
    if (image.srcset || image.currentSrc !== image.src) sizes = (twinOf(image) ?? image) as typeof sizes;
  }
  return [
    sizes.videoWidth ?? sizes.displayWidth ?? (sizes.naturalWidth || sizes.width!),
    sizes.videoHeight ?? sizes.displayHeight ?? (sizes.naturalHeight || sizes.height!),
  ];
}

const ready = (source: TexImageSource, bytes: number): SourceCopy => ({
  bytes,
  use: (upload) => upload(source),
});

/** A second element shares the first one's file and decodes nothing, if the browser still has that file at hand. */
function twinOf(image: HTMLImageElement): HTMLImageElement | undefined {
  const twin = image.ownerDocument.createElement('img');
  const { crossOrigin, referrerPolicy, width, height } = image;
  Object.assign(twin, { crossOrigin, referrerPolicy, width, height, src: image.currentSrc });
  if (twin.complete && twin.naturalWidth) return twin;
  twin.removeAttribute('src');
  return undefined;
}

/** A bitmap never changes, so one clone serves all its uploads, for as long as any of them is kept. */
const clones = new WeakMap<ImageBitmap, WeakRef<ImageBitmap>>();
const chargedClones = new WeakSet<ImageBitmap>();

/** Cloning reads a bitmap's pixels out of the GPU, and keeps its alpha and colour space as they are. */
export function cloneOf(bitmap: ImageBitmap): ImageBitmap {
  const clone = clones.get(bitmap)?.deref() ?? structuredClone(bitmap);
  clones.set(bitmap, new WeakRef(clone));
  return clone;
}

function crop(image: ImageData, [left, top, width, height]: Region): ImageData {
  // An image has the members of its own settings.
  const part = new ImageData(image.data.slice(0, 4 * width * height), width, height, image);
  for (let row = 0; row < height; row++) {
    const start = 4 * ((top + row) * image.width + left);
    part.data.set(image.data.subarray(start, start + 4 * width), 4 * row * width);
  }
  return part;
}

function copyOf(source: TexImageSource, request: CopyRequest): SourceCopy {
  const { decoding = { premultiplyAlpha: 'none' }, region, colorSpace } = request;
  const [width, height] = sizeOfSource(source);
  const bytes = 4 * width * height;
  const kind = kindOf(source);
  switch (kind) {
    case 'ImageBitmap': {
      const clone = cloneOf(source as ImageBitmap);
      // The tiles of one sheet pay for it once.
      const isCharged = region && 4 * region[2] * region[3] < bytes && chargedClones.has(clone);
      chargedClones.add(clone);
      return ready(clone, isCharged ? 0 : bytes);
    }
    case 'ImageData': {
      const copy = region ? crop(source as ImageData, region) : structuredClone(source as ImageData);
      return { ...ready(copy, copy.data.byteLength), isCropped: !!region };
    }
    case 'HTMLImageElement': {
      const twin = twinOf(source as HTMLImageElement);
      if (twin) return ready(twin, region ? 4 * region[2] * region[3] : bytes);
      return later(createImageBitmap(source, decoding), bytes, (bitmap, upload) => upload(bitmap));
    }
  }

  if (kind.includes('Video') && globalThis.VideoFrame) return copyFrame(source as VideoFrame);
  return { ...paint(source, region ?? [0, 0, width, height], colorSpace), isCropped: !!region };
}

/** Never throws: the copy of a source that cannot be read fails when it is used. */
export function copySource(source: TexImageSource, request: CopyRequest = {}): SourceCopy {
  try {
    return copyOf(source, request);
  } catch (cause) {
    return {
      bytes: 0,
      use() {
        throw new Error(`Its ${kindOf(source)} could not be copied: ${(cause as Error).message}`, { cause });
      },
    };
  }
}
