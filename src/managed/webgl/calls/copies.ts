import type { Step } from '../../journal/history.js';
import { Call } from '../commands.js';
import { bytesPerPixel } from '../contents/formats.js';
import { shapeOf, type Image } from '../contents/surface.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import type { Target } from '../objects/framebuffer.js';
import { boundBuffer } from './bindings.js';
import { isFree, refuseRead } from './buffers.js';
import { isScissored } from './drawing.js';
import { around, type Entry, type Table } from './entry.js';
import { canHave, textureAt } from './textures.js';
import { isInside, writeBox } from './uploads.js';

type Rectangle = [x: number, y: number, width: number, height: number];

/** All that decides whether the browser copies from a target in a given way. */
const sourceSignature = ({ signature, framebuffer, c }: Target): string =>
  [signature, framebuffer.readBuffer, c.readFramebuffer === c.defaultFramebuffer].join();

const canRead = (target: Target): boolean => !!target.signature && target.source.length > 0;

function readAll(step: Step, images: readonly Image[]): void {
  for (const image of images) step.read(image);
}

const copyToTexture = (takes: string, isPart: boolean): Entry =>
  around(takes, (c, call, face: number, level: number) => {
    const { name, args } = call;
    const isDeep = takes.length > 8;
    const numbers = args.slice(0, takes.length) as number[];
    const [left, bottom, width, height] = numbers.slice(isPart ? -4 : 3) as Rectangle;
    const [x = 0, y = 0] = isPart ? numbers.slice(2) : [];
    const box = { x, y, z: isDeep ? numbers[4]! : 0, width, height, depth: 1 };
    const texture = textureAt(c, face, isDeep);
    const old = texture?.find(face, level);
    const source = c.readFramebuffer.use();
    // An unsized format takes on the precision of its source.
    const sourceType = source.source[0]?.shape.type;
    const shape = isPart
      ? old?.shape
      : shapeOf(
          numbers[2]!,
          width,
          height,
          1,
          sourceType === GL.FLOAT && !c.isWebGL2 ? sourceType : undefined,
        );
    if (!texture || !shape) return void c.send(call);
    const fits = isPart
      ? isInside(box, shape)
      : !texture.levels && !numbers[7] && canHave(c, face, level, shape);
    const isLoop = source.source.some((image) => image.surface === old && (!isPart || image.layer === box.z));
    const looksValid = fits && canRead(source) && !isLoop;
    const signature = looksValid
      ? [name, shape.internalFormat, shape.type, sourceSignature(source)].join()
      : undefined;
    if (!c.attempt(call, looksValid, signature)) return;
    const surface = isPart ? old! : texture.define(face, level, shape);
    const step = c.recorder.script('gpu', [source.bind, surface.ensureLater(), () => texture.bind(), call]);
    readAll(step, source.source);
    writeBox(
      step,
      surface,
      box,
      !isPart || (source.contains(left, bottom, width, height) && !!c.verdicts.get(signature!)),
    );
    c.journal.relieve();
  });

function rectangleOf([x0, y0, x1, y1]: number[]): Rectangle {
  return [Math.min(x0!, x1!), Math.min(y0!, y1!), Math.abs(x1! - x0!), Math.abs(y1! - y0!)];
}

function blit(c: Context, call: Call): void {
  const [mask, filter] = call.args.slice(8) as [number, number];
  const [from, to] = [call.args.slice(0, 4), call.args.slice(4, 8)] as [number[], number[]];
  const source = c.readFramebuffer.use();
  const target = c.drawFramebuffer.use();
  const pairs = [
    [GL.COLOR_BUFFER_BIT, source.source, target.colors.flat()] as const,
    [GL.DEPTH_BUFFER_BIT, source.depth, target.depth] as const,
    [GL.STENCIL_BUFFER_BIT, source.stencil, target.stencil] as const,
  ].filter(([bit, read]) => mask & bit && read.length);
  // A blit that fails does so again in a replay, so only one that would cut history has to be known to work.
  const isWhole =
    !!source.signature &&
    !!target.signature &&
    source.contains(...rectangleOf(from)) &&
    rectangleOf(from).slice(2).every(Boolean) &&
    target.isCoveredBy(...rectangleOf(to)) &&
    !isScissored(c, target) &&
    !c.isEnabled(GL.RASTERIZER_DISCARD) &&
    !pairs.some(([, read, written]) => written.some((image) => read.includes(image)));
  const signature = [
    call.name,
    mask,
    filter,
    `${from}` === `${to}`,
    sourceSignature(source),
    target.signature,
    target.framebuffer.drawBuffers,
  ].join();
  const cuts = isWhole ? c.attempt(call, false, signature) : c.send(call);
  const step = c.recorder.script('gpu', [
    source.bind,
    target.bind,
    new Call('bindFramebuffer', [GL.READ_FRAMEBUFFER, source]),
    c.settings.snapshot(),
    call,
  ]);
  for (const [, read] of pairs) readAll(step, read);
  for (const image of pairs.flatMap(([, , written]) => written)) {
    if (cuts) step.overwrite(image);
    else step.write(image);
  }
  c.journal.relieve();
}

function readPixels(
  c: Context,
  call: Call,
  x: number,
  y: number,
  width: number,
  height: number,
  format: number,
  type: number,
): void {
  const offset: unknown = call.args[6];
  const buffer = boundBuffer(c, GL.PIXEL_PACK_BUFFER);
  if (!buffer || offset == null || typeof offset === 'object') {
    c.send(call);
    if (!c.isLive || c.noticeLoss(true)) refuseRead(c, call);
    return;
  }
  const source = c.readFramebuffer.use();
  if (!isFree(c, buffer) && !c.attempt(call, false)) return;
  const packing = [GL.PACK_ALIGNMENT, GL.PACK_ROW_LENGTH, GL.PACK_SKIP_ROWS, GL.PACK_SKIP_PIXELS].map(
    (name) => c.pixelStore.get(name)!.args[1] as number,
  );
  const rowBytes = width * bytesPerPixel(format, type);
  const isWhole =
    !offset &&
    width > 0 &&
    rowBytes * height === buffer.size &&
    !(rowBytes % packing.shift()!) &&
    !packing.some(Boolean) &&
    canRead(source) &&
    source.contains(x, y, width, height);
  const signature = [call.name, format, type, sourceSignature(source)].join();
  const cuts = isFree(c, buffer) && (isWhole ? c.attempt(call, false, signature) : c.send(call));
  const { size } = buffer;
  const step = c.recorder.script('gpu', [
    source.bind,
    () => buffer.ensure(size),
    c.pixelStore.snapshot(),
    c.bindings.get(GL.PIXEL_PACK_BUFFER),
    call,
    new Call('bindBuffer', [GL.PIXEL_PACK_BUFFER, null]),
  ]);
  readAll(step, source.source);
  if (cuts) step.overwrite(buffer.store);
  else step.write(buffer.store);
  c.journal.relieve();
}

function copyBuffer(
  c: Context,
  call: Call,
  readTarget: number,
  writeTarget: number,
  from: number,
  to: number,
  bytes: number,
): void {
  const source = boundBuffer(c, readTarget);
  const target = boundBuffer(c, writeTarget);
  const looksValid =
    isFree(c, source) &&
    isFree(c, target) &&
    Math.min(from, to, bytes) >= 0 &&
    from + bytes <= source.size &&
    to + bytes <= target.size &&
    source.holdsIndices === target.holdsIndices &&
    (source !== target || Math.abs(from - to) >= bytes);
  if (!c.attempt(call, looksValid) || !source || !target || !bytes) return;
  c.recorder.split();
  // What the CPU knows needs no history, and indices could not be read back.
  const known = !source.store.flaw && source.store.contents(from, bytes);
  if (known) target.store.upload(known, to);
  else {
    const { size } = target;
    const step = c.recorder.script('gpu', [
      () => [source.ensure(), target.ensure(size)],
      new Call('bindBuffer', [GL.COPY_READ_BUFFER, source]),
      new Call('bindBuffer', [GL.COPY_WRITE_BUFFER, target]),
      new Call(call.name, [GL.COPY_READ_BUFFER, GL.COPY_WRITE_BUFFER, from, to, bytes]),
    ]);
    step.read(source.store);
    if (bytes === size) step.overwrite(target.store);
    else step.write(target.store);
  }
  c.journal.relieve();
}

export const COPIES: Table = {
  copyTexImage2D: copyToTexture('uiuiiiii', false),
  copyTexSubImage2D: copyToTexture('uiiiiiii', true),
  copyTexSubImage3D: copyToTexture('uiiiiiiii', true),
  blitFramebuffer: around('iiiiiiiiuu', blit),
  readPixels: around('iiiiuu', readPixels),
  copyBufferSubData: around('uunnn', copyBuffer),
};
