import type { Step } from '../../journal/history.js';
import { copySource, sizeOfSource } from '../../sources.js';
import { Call, type Args } from '../commands.js';
import {
  arrayOf,
  bytesPerPixel,
  isCoreFormat,
  isDepthFormat,
  isUnsizedFormat,
  sizedFormat,
} from '../contents/formats.js';
import { shapeOf, type Image, type Shape, type Surface } from '../contents/surface.js';
import { Unpacking } from '../contents/unpack.js';
import { Upload, uploadOf, type Box } from '../contents/upload.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import type { Buffer } from '../objects/buffer.js';
import type { TextureSurface } from '../objects/texture.js';
import { MISMEASURED } from '../reasons.js';
import { boundBuffer } from './bindings.js';
import { bytesOf, isFree } from './buffers.js';
import { around, type Entry, type Table } from './entry.js';
import { canHave, textureAt } from './textures.js';

/** Which of the eight upload calls it is. */
interface Variant {
  isPart: boolean;
  isDeep: boolean;
  isCompressed: boolean;
}

/** The arguments of any of them, by name. */
interface Request extends Box, Variant {
  face: number;
  level: number;
  internalFormat: number;
  border: number;
  format: number;
  type: number;
  /** The arguments before the pixels, and from the pixels on. */
  head: Args;
  tail: Args;
}

function parse({ isPart, isDeep, isCompressed }: Variant, args: Args): Request {
  const isSizeless = !isCompressed && !isDeep && args.length < 9;
  const size = isSizeless ? sizeOfSource(Object(args[isPart ? 6 : 5]) as ImageData) : undefined;
  let count = 0;
  const next = (isThere = true, otherwise = 0): number =>
    isThere ? (args[count] = args[count++] | 0) : otherwise;
  return {
    isPart,
    isDeep,
    isCompressed,
    face: next(),
    level: next(),
    internalFormat: next(!isPart),
    x: next(isPart),
    y: next(isPart),
    z: next(isPart && isDeep),
    width: next(!size, size?.[0]),
    height: next(!size, size?.[1]),
    depth: next(isDeep, 1),
    border: next(!isPart && !size),
    format: next(isPart || !isCompressed, args[2] as number),
    type: next(!isCompressed),
    head: args.slice(0, count),
    tail: args.slice(count),
  };
}

export const isInside = ({ x, y, z, width, height, depth }: Box, shape: Shape): boolean =>
  Math.min(x, y, z, width, height, depth) >= 0 &&
  x + width <= shape.width &&
  y + height <= shape.height &&
  z + depth <= shape.depth;

/** Whether the last write to an image was an upload that a box hides, as with a video in a corner of a texture. */
function hidesLastUpload({ version }: Image, { x, y, width, height }: Box): boolean {
  const action = version?.step.action;
  const last = action instanceof Upload && action.box;
  return (
    !!last &&
    x <= last.x &&
    y <= last.y &&
    x + width >= last.x + last.width &&
    y + height >= last.y + last.height
  );
}

/** Declares a step's write to a box of a surface. A layer that it covers has no more use for its history. */
export function writeBox(step: Step, { images, shape }: Surface, box: Box, mayCut = true): void {
  const covers = mayCut && box.width === shape!.width && box.height === shape!.height;
  // A copy, since a request holds the app's pixels.
  const { x, y, z, width, height, depth } = box;
  if (step.action instanceof Upload) step.action.box = { x, y, z, width, height, depth };
  for (const image of images) {
    if (image.layer < box.z || image.layer >= box.z + box.depth) continue;
    if (covers) step.overwrite(image);
    else if (step.action instanceof Upload && hidesLastUpload(image, box)) step.supersede(image);
    else step.write(image);
  }
}

/** Whether every context takes this format and type for such a surface. Nothing if an extension decides. */
function isCombination(
  c: Context,
  { internalFormat, type: ownType }: Shape,
  { face, format, type }: Request,
): boolean | undefined {
  const sized = sizedFormat(internalFormat);
  if (!sized) {
    if (format !== internalFormat || type !== ownType) return false;
    return (isUnsizedFormat(format) && type === GL.UNSIGNED_BYTE) || undefined;
  }
  if (!c.isWebGL2 || sized.format !== format || !sized.types.includes(type)) return false;
  return (isCoreFormat(internalFormat) && !(isDepthFormat(format) && face === GL.TEXTURE_3D)) || undefined;
}

/** Where the pixels come from. */
interface Supply {
  looksValid: boolean;
  /** Whether formats that suit the surface are sure to suit the supply too. */
  isOrdinary: boolean;
  /** Begins the step, if the surface needs more than blanking. */
  record?(surface: TextureSurface, call: Call): Step;
}

function fromBuffer(c: Context, request: Request, unpacking: Unpacking, buffer: Buffer | undefined): Supply {
  const [first, second] = request.tail as [number, number];
  const [offset, bytes] = request.isCompressed ? [+second, +first] : [+first, unpacking.end];
  const isAligned = request.isCompressed || !(offset % arrayOf(request.type).BYTES_PER_ELEMENT);
  return {
    looksValid:
      isFree(c, buffer) &&
      offset >= 0 &&
      offset + bytes <= buffer.size &&
      isAligned &&
      unpacking.isConsistent &&
      !unpacking.flips &&
      !unpacking.premultiplies,
    isOrdinary: !isDepthFormat(request.format),
    record(surface, { name }) {
      const step = c.recorder.script('upload', [
        surface.ensureLater(),
        () => surface.texture.bind(),
        c.pixelStore.snapshot(),
        c.bindings.get(GL.PIXEL_UNPACK_BUFFER),
        new Call(name, [...request.head, ...request.tail]),
        new Call('bindBuffer', [GL.PIXEL_UNPACK_BUFFER, null]),
      ]);
      if (buffer) step.read(buffer.store);
      return step;
    },
  };
}

function fromArray(
  c: Context,
  request: Request,
  unpacking: Unpacking,
  bytes: Uint8Array<ArrayBuffer> | undefined,
): Supply {
  const { isCompressed, isDeep, type, depth } = request;
  const { premultiplies, flips } = unpacking;
  const arrayName = (request.tail[0] as Uint8Array)[Symbol.toStringTag]?.replace('Clamped', '');
  const suits =
    arrayName === arrayOf(type).name && unpacking.isConsistent && !(isDeep && (flips || premultiplies));
  return {
    looksValid: !!bytes && (isCompressed || (suits && unpacking.end <= bytes.length)),
    isOrdinary: !isDepthFormat(request.format),
    record(surface, call) {
      const source = bytes ?? new Uint8Array();
      if (isCompressed)
        return c.recorder.begin(
          'upload',
          new Upload(surface, call, source.slice(), c.defaultPixelStore, source.length),
        );
      const { x, y, z, width, height, format } = request;
      const patch = {
        x,
        y,
        z,
        width,
        height,
        depth,
        format,
        type,
        premultiplies,
        data: unpacking.extract(source),
      };
      return c.recorder.begin('upload', uploadOf(surface, surface.shape!, patch, call));
    },
  };
}

const SKIPS = [GL.UNPACK_SKIP_PIXELS, GL.UNPACK_SKIP_ROWS, GL.UNPACK_SKIP_IMAGES];

function fromImage(c: Context, request: Request, unpacking: Unpacking, source: TexImageSource): Supply {
  const [sourceWidth, sourceHeight] = sizeOfSource(source);
  const region = unpacking.regionIn(sourceHeight);
  const [left, top, width, height] = region;
  const isWithin = left + width <= sourceWidth && top >= 0 && top + height <= sourceHeight;
  const isPart = isWithin && width * height < sourceWidth * sourceHeight;
  return {
    looksValid: isWithin && width * height > 0,
    isOrdinary: request.type === GL.UNSIGNED_BYTE,
    record(surface, call) {
      const decoding: ImageBitmapOptions = {
        imageOrientation: unpacking.flips ? 'flipY' : 'from-image',
        premultiplyAlpha: unpacking.premultiplies ? 'premultiply' : 'none',
        colorSpaceConversion: unpacking.convertsColors ? 'default' : 'none',
      };
      const copy = copySource(source, {
        decoding,
        region: isPart && width * height ? region : undefined,
        colorSpace: c.gl.unpackColorSpace,
      });
      const pixelStore = [
        c.pixelStore.snapshot(),
        copy.isCropped ? SKIPS.map((name) => new Call('pixelStorei', [name, 0])) : [],
      ];
      const step = c.recorder.begin('upload', new Upload(surface, call, copy, pixelStore, copy.bytes));
      step.flaw = copy.flaw;
      return step;
    },
  };
}

function upload(c: Context, call: Call, request: Request): void {
  const { isPart, isCompressed, isDeep, face, level, width, height, depth, format, type, tail } = request;
  const texture = textureAt(c, face, isDeep);
  const pixels: unknown = tail[0];
  const isArray = ArrayBuffer.isView(pixels);
  const buffer = boundBuffer(c, GL.PIXEL_UNPACK_BUFFER);
  const isOffset = pixels != null && typeof pixels !== 'object';
  const bytes = isArray
    ? bytesOf(pixels, ...(c.isWebGL2 ? tail.slice(1, isCompressed ? 3 : 2) : []))
    : undefined;
  const blockBytes = isCompressed ? (bytes?.length ?? +(pixels as number)) : undefined;
  const old = texture?.find(face, level);
  const shape = isPart
    ? old?.shape
    : { ...shapeOf(request.internalFormat, width, height, depth, type), blockBytes };
  // A video with no frame yet, or an image that has not loaded, changes nothing.
  const isEmptyImage = !isArray && pixels && !isOffset && !sizeOfSource(pixels as ImageData)[0];
  if (!texture || !shape || isEmptyImage) return void c.send(call);

  const unpacking = new Unpacking(c, request, isDeep, bytesPerPixel(format, type));
  let supply: Supply = { looksValid: !isPart && !isCompressed, isOrdinary: true };
  if (isOffset) supply = fromBuffer(c, request, unpacking, buffer);
  else if (isArray) supply = fromArray(c, request, unpacking, bytes);
  else if (pixels) supply = fromImage(c, request, unpacking, pixels as TexImageSource);

  const suits = isCompressed
    ? format === shape.internalFormat
      ? undefined
      : false
    : isCombination(c, shape, request);
  const fits = isPart
    ? isInside(request, shape)
    : !texture.levels && !request.border && canHave(c, face, level, shape);
  const looksValid = fits && suits !== false && supply.looksValid && isOffset === !!buffer;
  let signature: string | undefined;
  if (looksValid && !(suits && supply.isOrdinary)) {
    const blocks = isCompressed
      ? [level, request.x % 120, request.y % 120, width, height, depth, blockBytes, shape.width, shape.height]
      : [level > 0];
    signature = [
      call.name,
      texture.target,
      shape.internalFormat,
      format,
      type,
      isArray,
      isOffset,
      !pixels,
      blocks,
    ].join();
  }
  if (!c.attempt(call, looksValid, signature)) return;
  if (isPart && !fits) {
    if (width * height * depth) for (const image of old!.images) image.flaw = MISMEASURED;
    return;
  }

  const surface = isPart ? old! : texture.define(face, level, shape);
  if (supply.record) writeBox(supply.record(surface, new Call(call.name, request.head)), surface, request);
  else if (!isPart) surface.blank();
  c.journal.relieve();
}

function entryFor(name: string): [string, Entry] {
  const variant = {
    isPart: name.includes('Sub'),
    isDeep: name.endsWith('3D'),
    isCompressed: name.startsWith('c'),
  };
  return [name, around('', (c, call) => upload(c, call, parse(variant, call.args)))];
}

export const UPLOADS: Table = Object.fromEntries(
  ['texImage', 'texSubImage', 'compressedTexImage', 'compressedTexSubImage'].flatMap((name) => [
    entryFor(name + '2D'),
    entryFor(name + '3D'),
  ]),
);
