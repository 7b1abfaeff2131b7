import type { Action } from '../../journal/history.js';
import { play, type Command } from '../commands.js';
import * as GL from '../enums.js';
import { TextureSurface } from '../objects/texture.js';
import { RESOLVED } from '../reasons.js';
import { aside } from './aside.js';
import { arrayOf, channelsOf, isIntegerFormat, type Pixels } from './formats.js';
import { COPY, KEEP_BIT, paint, scratchTexture, WRITE_DEPTH } from './painter.js';
import type { Image } from './surface.js';
import { uploadOf, wholePatch } from './upload.js';

type Bytes = Uint8Array<ArrayBuffer>;

function view({ buffer, length }: Bytes, type: number): Bytes {
  const Elements = arrayOf(type) as Uint8ArrayConstructor;
  return new Elements(buffer, 0, length / Elements.BYTES_PER_ELEMENT);
}

/** Keeps the first channels of RGBA pixels, as elements of another type. */
function narrow(data: Bytes, from: number, to: number, channels: number): Bytes {
  if (channels === 4 && from === to) return data;
  // Floats go as their bits, which a NaN might not survive otherwise.
  const source = view(data, from === GL.FLOAT ? GL.INT : from);
  const result = new (arrayOf(to === GL.FLOAT ? GL.INT : to))((source.length / 4) * channels);
  for (let read = 0, written = 0; read < source.length; read += 4)
    for (let channel = 0; channel < channels; channel++) result[written++] = source[read + channel]!;
  return new Uint8Array(result.buffer);
}

/** By the type that was read: the format of a texture that holds it as it is. */
const WIDE_FORMATS: Record<number, number> = {
  [GL.UNSIGNED_BYTE]: GL.RGBA8,
  [GL.BYTE]: GL.RGBA8_SNORM,
  [GL.UNSIGNED_SHORT]: GL.RGBA16_EXT,
  [GL.SHORT]: GL.RGBA16_SNORM_EXT,
  [GL.INT]: GL.RGBA32I,
  [GL.UNSIGNED_INT]: GL.RGBA32UI,
  [GL.FLOAT]: GL.RGBA32F,
  [GL.UNSIGNED_INT_2_10_10_10_REV]: GL.RGB10_A2,
};

function paintBack(image: Image, type: number, data: Bytes): void {
  const { surface, shape, aspect } = image;
  const { c } = surface;
  const { raw } = c;
  surface.ensure(shape);
  aside(c, (scratch) => {
    const load = (internalFormat: number, pixels: Pixels): unknown =>
      scratchTexture(c, scratch, shape, internalFormat, pixels, type);
    raw.bindFramebuffer(GL.FRAMEBUFFER, scratch('Framebuffer'));
    surface.attach(GL.FRAMEBUFFER, image.point, image.layer);
    if (aspect === GL.COLOR_BUFFER_BIT) {
      const isSrgb = shape.internalFormat === GL.SRGB8_ALPHA8 || shape.format === GL.SRGB_ALPHA_EXT;
      if (c.isWebGL2) load(isSrgb ? GL.SRGB8_ALPHA8 : WIDE_FORMATS[type]!, view(data, type));
      else {
        if (type === GL.FLOAT) raw.getExtension('OES_texture_float');
        load(isSrgb ? GL.SRGB_ALPHA_EXT : GL.RGBA, view(data, type));
      }
      return paint(c, scratch, shape, COPY, type === GL.INT ? 'i' : type === GL.UNSIGNED_INT ? 'u' : '');
    }
    raw.colorMask(false, false, false, false);
    if (aspect === GL.DEPTH_BUFFER_BIT) {
      load(GL.R32F, view(data, GL.FLOAT));
      raw.enable(GL.DEPTH_TEST);
      raw.depthFunc(GL.ALWAYS);
      return paint(c, scratch, shape, WRITE_DEPTH);
    }
    load(GL.RGBA8, data);
    raw.clear(GL.STENCIL_BUFFER_BIT);
    raw.enable(GL.STENCIL_TEST);
    raw.stencilFunc(GL.ALWAYS, 255, 255);
    raw.stencilOp(GL.KEEP, GL.REPLACE, GL.REPLACE);
    paint(c, scratch, shape, KEEP_BIT, '', (bit) => raw.stencilMask(bit));
  });
}

/** The action that puts back what `readPixels` gave for an image. `layout` makes it possible to draw to. */
export function baseOf(image: Image, format: number, type: number, data: Bytes, layout: Command): Action {
  const { surface, shape } = image;
  const isUploadable = isIntegerFormat(format) ? shape.internalFormat !== GL.RGB10_A2UI : shape.type === type;
  if (surface instanceof TextureSurface && image.aspect === GL.COLOR_BUFFER_BIT && isUploadable) {
    const narrowed = narrow(data, type, shape.type, channelsOf(shape.format));
    return uploadOf(surface, shape, wholePatch(image, shape.format, shape.type, narrowed));
  }
  const base: Action = {
    bytes: data.length,
    replay() {
      play(surface.c, layout);
      paintBack(image, type, data);
      // The resolved picture is exact. It is what was drawn over it since that may not be.
      if (shape.samples && image.version && image.version.step.action !== base)
        surface.c.notes.set(image.name, RESOLVED);
    },
  };
  return base;
}
