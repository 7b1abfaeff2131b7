import * as GL from '../enums.js';

export type Pixels = ArrayBufferView<ArrayBuffer>;

type PixelArray =
  | Int8ArrayConstructor
  | Uint8ArrayConstructor
  | Int16ArrayConstructor
  | Uint16ArrayConstructor
  | Int32ArrayConstructor
  | Uint32ArrayConstructor
  | Float32ArrayConstructor;

/** A sized internal format. */
export interface Format {
  format: number;
  /** What it can be uploaded as. The first holds any of its values exactly. */
  types: number[];
}

const COLOR_FORMATS = [GL.RED, GL.RG, GL.RGB, GL.RGBA];
const INTEGER_FORMATS = [GL.RED_INTEGER, GL.RG_INTEGER, GL.RGB_INTEGER, GL.RGBA_INTEGER];
const DEPTH_FORMATS = [GL.DEPTH_COMPONENT, GL.DEPTH_STENCIL];

/** Formats, then the internal format that goes with each of them, then types. */
const FAMILIES: [number[], number[], ...number[]][] = [
  [COLOR_FORMATS, [GL.R8, GL.RG8, GL.RGB8, GL.RGBA8], GL.UNSIGNED_BYTE],
  [COLOR_FORMATS, [0, 0, GL.SRGB8, GL.SRGB8_ALPHA8], GL.UNSIGNED_BYTE],
  [COLOR_FORMATS, [GL.R8_SNORM, GL.RG8_SNORM, GL.RGB8_SNORM, GL.RGBA8_SNORM], GL.BYTE],
  [COLOR_FORMATS, [GL.R16_EXT, GL.RG16_EXT, GL.RGB16_EXT, GL.RGBA16_EXT], GL.UNSIGNED_SHORT],
  [COLOR_FORMATS, [GL.R16_SNORM_EXT, GL.RG16_SNORM_EXT, GL.RGB16_SNORM_EXT, GL.RGBA16_SNORM_EXT], GL.SHORT],
  [COLOR_FORMATS, [GL.R16F, GL.RG16F, GL.RGB16F, GL.RGBA16F], GL.FLOAT, GL.HALF_FLOAT],
  [COLOR_FORMATS, [GL.R32F, GL.RG32F, GL.RGB32F, GL.RGBA32F], GL.FLOAT],
  [INTEGER_FORMATS, [GL.R8I, GL.RG8I, GL.RGB8I, GL.RGBA8I], GL.BYTE],
  [INTEGER_FORMATS, [GL.R8UI, GL.RG8UI, GL.RGB8UI, GL.RGBA8UI], GL.UNSIGNED_BYTE],
  [INTEGER_FORMATS, [GL.R16I, GL.RG16I, GL.RGB16I, GL.RGBA16I], GL.SHORT],
  [INTEGER_FORMATS, [GL.R16UI, GL.RG16UI, GL.RGB16UI, GL.RGBA16UI], GL.UNSIGNED_SHORT],
  [INTEGER_FORMATS, [GL.R32I, GL.RG32I, GL.RGB32I, GL.RGBA32I], GL.INT],
  [INTEGER_FORMATS, [GL.R32UI, GL.RG32UI, GL.RGB32UI, GL.RGBA32UI], GL.UNSIGNED_INT],
  [[GL.RGB], [GL.RGB565], GL.UNSIGNED_BYTE, GL.UNSIGNED_SHORT_5_6_5],
  [[GL.RGB], [GL.R11F_G11F_B10F], GL.FLOAT, GL.HALF_FLOAT, GL.UNSIGNED_INT_10F_11F_11F_REV],
  [[GL.RGB], [GL.RGB9_E5], GL.FLOAT, GL.HALF_FLOAT, GL.UNSIGNED_INT_5_9_9_9_REV],
  [[GL.RGBA], [GL.RGBA4], GL.UNSIGNED_BYTE, GL.UNSIGNED_SHORT_4_4_4_4],
  [[GL.RGBA], [GL.RGB5_A1], GL.UNSIGNED_BYTE, GL.UNSIGNED_SHORT_5_5_5_1, GL.UNSIGNED_INT_2_10_10_10_REV],
  [[GL.RGBA, GL.RGBA_INTEGER], [GL.RGB10_A2, GL.RGB10_A2UI], GL.UNSIGNED_INT_2_10_10_10_REV],
  [DEPTH_FORMATS, [GL.DEPTH_COMPONENT16], GL.UNSIGNED_SHORT, GL.UNSIGNED_INT],
  [DEPTH_FORMATS, [GL.DEPTH_COMPONENT24], GL.UNSIGNED_INT],
  [DEPTH_FORMATS, [GL.DEPTH_COMPONENT32F], GL.FLOAT],
  [DEPTH_FORMATS, [0, GL.DEPTH24_STENCIL8], GL.UNSIGNED_INT_24_8],
  [DEPTH_FORMATS, [0, GL.DEPTH32F_STENCIL8], GL.FLOAT_32_UNSIGNED_INT_24_8_REV],
];

const SIZED_FORMATS = /* @__PURE__ */ (() =>
  new Map(
    FAMILIES.flatMap(([formats, internalFormats, ...types]) =>
      internalFormats.map(
        (internalFormat, index) => [internalFormat || -1, { format: formats[index]!, types }] as const,
      ),
    ),
  ))();

export const sizedFormat = (internalFormat: number): Format | undefined =>
  SIZED_FORMATS.get(internalFormat >>> 0);

/** Whether every WebGL 2 context has textures of this sized format. */
export function isCoreFormat(internalFormat: number): boolean {
  const { format = 0, types = [] } = sizedFormat(internalFormat) ?? {};
  const isNorm16 =
    COLOR_FORMATS.includes(format) && (types[0] === GL.UNSIGNED_SHORT || types[0] === GL.SHORT);
  return format > 0 && !isNorm16;
}

export const isUnsizedFormat = (format: number): boolean =>
  format >= GL.ALPHA && format <= GL.LUMINANCE_ALPHA;

export const isIntegerFormat = (format: number): boolean => INTEGER_FORMATS.includes(format);

export const isDepthFormat = (format: number): boolean => DEPTH_FORMATS.includes(format);

/** Which of colour, depth and stencil a format has, as the bits that `clear` takes. */
export function aspectsOf(format: number): number[] {
  if (format === GL.DEPTH_STENCIL) return [GL.DEPTH_BUFFER_BIT, GL.STENCIL_BUFFER_BIT];
  if (format === GL.STENCIL_INDEX8) return [GL.STENCIL_BUFFER_BIT];
  return [format === GL.DEPTH_COMPONENT ? GL.DEPTH_BUFFER_BIT : GL.COLOR_BUFFER_BIT];
}

const UNSIZED_CHANNELS: Record<number, number> = {
  [GL.LUMINANCE_ALPHA]: 2,
  [GL.SRGB_EXT]: 3,
  [GL.SRGB_ALPHA_EXT]: 4,
};

export const channelsOf = (format: number): number =>
  COLOR_FORMATS.indexOf(format) + 1 || INTEGER_FORMATS.indexOf(format) + 1 || (UNSIZED_CHANNELS[format] ?? 1);

/** The array that holds each type, and for a packed type, how many elements make a pixel. */
const TYPES: Record<number, [PixelArray, number?]> = {
  [GL.BYTE]: [Int8Array],
  [GL.UNSIGNED_BYTE]: [Uint8Array],
  [GL.SHORT]: [Int16Array],
  [GL.UNSIGNED_SHORT]: [Uint16Array],
  [GL.INT]: [Int32Array],
  [GL.UNSIGNED_INT]: [Uint32Array],
  [GL.FLOAT]: [Float32Array],
  [GL.HALF_FLOAT]: [Uint16Array],
  [GL.HALF_FLOAT_OES]: [Uint16Array],
  [GL.UNSIGNED_SHORT_4_4_4_4]: [Uint16Array, 1],
  [GL.UNSIGNED_SHORT_5_5_5_1]: [Uint16Array, 1],
  [GL.UNSIGNED_SHORT_5_6_5]: [Uint16Array, 1],
  [GL.FLOAT_32_UNSIGNED_INT_24_8_REV]: [Uint32Array, 2],
};

const layoutOf = (type: number): [PixelArray, number?] => TYPES[type] ?? [Uint32Array, 1];

export const arrayOf = (type: number): PixelArray => layoutOf(type)[0];

export const bytesPerPixel = (format: number, type: number): number =>
  arrayOf(type).BYTES_PER_ELEMENT * (layoutOf(type)[1] ?? channelsOf(format));

/** The format and type in which `readPixels` gives every value of an image exactly. */
export function readFormatOf(format: number, type: number): [format: number, type: number] {
  if (isIntegerFormat(format))
    return [GL.RGBA_INTEGER, /^Int/.test(arrayOf(type).name) ? GL.INT : GL.UNSIGNED_INT];
  if (type === GL.HALF_FLOAT_OES) return [GL.RGBA, GL.FLOAT];
  return [GL.RGBA, TYPES[type]?.[1] ? GL.UNSIGNED_BYTE : type];
}
