import type { Action, PendingSnapshot } from '../../journal/history.js';
import * as GL from '../enums.js';
import { storeRenderbuffer } from '../objects/renderbuffer.js';
import { aside, type Scratch } from './aside.js';
import { baseOf } from './base.js';
import { arrayOf, bytesPerPixel, readFormatOf, sizedFormat } from './formats.js';
import { mergeUploads, pruneUploads } from './merging.js';
import { PACK_DEPTH, paint, scratchTexture, SHOW_BIT } from './painter.js';
import { fetchLater } from './staging.js';
import type { Image } from './surface.js';

/** The one format that the depth or stencil of an image can be blitted to. */
function depthFormatOf({ surface, shape }: Image): number {
  if (surface === surface.c.screen)
    return surface.c.attributes.stencil ? GL.DEPTH24_STENCIL8 : GL.DEPTH_COMPONENT24;
  return shape.internalFormat === GL.DEPTH_STENCIL ? GL.DEPTH24_STENCIL8 : shape.internalFormat;
}

/** Leaves a framebuffer bound whose colour is the image, in a form that `readPixels` can read. */
function expose(image: Image, scratch: Scratch): void {
  const { surface, shape, aspect } = image;
  const { c } = surface;
  const { raw } = c;
  const { width, height } = shape;
  const isColor = aspect === GL.COLOR_BUFFER_BIT;
  const internalFormat = isColor ? shape.internalFormat : depthFormatOf(image);
  // A blit of one half of a packed format may go through a shader, and round.
  const isPacked = sizedFormat(internalFormat)?.format === GL.DEPTH_STENCIL;
  const [point, mask] = isPacked
    ? [GL.DEPTH_STENCIL_ATTACHMENT, GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT]
    : [image.point, aspect];
  const attachTexture = (target: number, at: number, texture: object | null): void =>
    raw.framebufferTexture2D(target, at, GL.TEXTURE_2D, texture, 0);

  raw.bindFramebuffer(GL.FRAMEBUFFER, scratch('Framebuffer'));
  surface.attach(GL.FRAMEBUFFER, point, image.layer);
  // The browser resolves the canvas by itself.
  if (isColor && (!shape.samples || surface === c.screen)) return;

  const output = isColor ? null : scratchTexture(c, scratch, shape, GL.RGBA8);
  const blit = (): void => raw.blitFramebuffer(0, 0, width, height, 0, 0, width, height, mask, GL.NEAREST);
  const copy = scratch('Framebuffer');
  raw.bindFramebuffer(GL.DRAW_FRAMEBUFFER, copy);
  if (aspect === GL.DEPTH_BUFFER_BIT) {
    // One to test against, and one that is left bound to sample.
    const textures = [0, 1].map(() => scratchTexture(c, scratch, shape, internalFormat));
    for (const texture of textures.reverse()) {
      attachTexture(GL.DRAW_FRAMEBUFFER, point, texture);
      blit();
    }
  } else {
    const renderbuffer = scratch('Renderbuffer');
    storeRenderbuffer(c, renderbuffer, { ...shape, internalFormat, samples: 0 });
    raw.framebufferRenderbuffer(GL.DRAW_FRAMEBUFFER, point, GL.RENDERBUFFER, renderbuffer);
    blit();
  }
  raw.bindFramebuffer(GL.FRAMEBUFFER, copy);
  if (isColor) return;

  attachTexture(GL.FRAMEBUFFER, GL.COLOR_ATTACHMENT0, output);
  if (aspect === GL.DEPTH_BUFFER_BIT) {
    // Mesa samples a 24-bit depth one step off. The depth test tells which neighbour gives the same depth again.
    raw.enable(GL.DEPTH_TEST);
    raw.depthMask(false);
    return paint(
      c,
      scratch,
      shape,
      PACK_DEPTH,
      '',
      (step) => raw.depthFunc(step ? GL.EQUAL : GL.ALWAYS),
      [0, 1, -1],
    );
  }
  raw.enable(GL.STENCIL_TEST);
  raw.enable(GL.BLEND);
  raw.blendFunc(GL.ONE, GL.ONE);
  paint(c, scratch, shape, SHOW_BIT, '', (bit) => raw.stencilFunc(GL.EQUAL, bit, bit));
}

/** Starts a checkpoint of an image, if the API has a way to read it and that would go unnoticed now. */
function readImage(image: Image, done: (base?: Action) => void): PendingSnapshot | undefined {
  const { surface, shape, aspect } = image;
  const { c } = surface;
  const { raw, program } = c;
  const { width, height } = shape;
  const isColor = aspect === GL.COLOR_BUFFER_BIT;
  const signature = `read ${aspect} ${surface === c.screen} ${surface.signature}`;
  const verdict = c.verdicts.get(signature);
  // A query would count the pool's own draws, and such a program could not be made current again.
  const canDraw = c.isWebGL2 && !c.queries.size && (!program || (!program.isDeleted && c.link));
  if (verdict === false || !surface.isReadable || !width || !height || !(isColor || canDraw))
    return undefined;

  const [format, type] = isColor ? readFormatOf(shape.format, shape.type) : [GL.RGBA, GL.UNSIGNED_BYTE];
  const bytes = width * height * bytesPerPixel(format, type);
  let isSound = true;
  let pixels: Uint8Array<ArrayBuffer> | undefined;
  let pending: PendingSnapshot | undefined;
  const layout = surface.circumstances ? surface.layout() : undefined;
  const arrive = (data?: Uint8Array<ArrayBuffer>): void =>
    done(data && baseOf(image, format, type, data, layout));

  const read = (): void =>
    aside(c, (scratch) => {
      expose(image, scratch);
      isSound = verdict ?? raw.checkFramebufferStatus(GL.FRAMEBUFFER) === GL.FRAMEBUFFER_COMPLETE;
      if (!isSound) return;
      if (c.isWebGL2) {
        const fill = (): void => raw.readPixels(0, 0, width, height, format, type, 0);
        pending = fetchLater(c, bytes, (data) => isSound && arrive(data), fill);
      } else {
        pixels = new Uint8Array(bytes);
        raw.readPixels(
          0,
          0,
          width,
          height,
          format,
          type,
          new (arrayOf(type) as Uint8ArrayConstructor)(pixels.buffer),
        );
      }
    });

  // The first of its kind is checked, which waits for the GPU. Its errors are not the app's.
  if (verdict) read();
  else c.judge(signature, (isSound = !c.errorsOf(read).length && isSound));
  if (!isSound) return undefined;
  if (pending) return pending;
  c.journal.checkpoints++;
  arrive(c.noticeLoss(true) ? undefined : pixels);
  return {};
}

/** Copies an image's contents: on the CPU if they all came from there, or else out of the GPU. */
export function checkpoint(image: Image, done: (base?: Action) => void): PendingSnapshot | undefined {
  const merged = mergeUploads(image);
  const pending = merged ? undefined : readImage(image, done);
  const base = pending ? undefined : (merged ?? pruneUploads(image));
  if (!base) return pending;
  done(base);
  return {};
}
