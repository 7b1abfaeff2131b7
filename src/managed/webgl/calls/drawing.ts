import { uncurry, type Method } from '../../patch.js';
import { Call } from '../commands.js';
import { channelsOf, isIntegerFormat, readFormatOf } from '../contents/formats.js';
import type { Image } from '../contents/surface.js';
import type { Context } from '../context.js';
import { DRAWS } from '../cursor.js';
import { keyAt } from '../defaults.js';
import * as GL from '../enums.js';
import type { Target } from '../objects/framebuffer.js';
import { ContextTag } from '../tags.js';
import { isDoubleBound } from './buffers.js';
import { around, type Entry, type Table } from './entry.js';
import { QUICK_DRAWS } from './quick.js';

function draw(c: Context, call: Call): void {
  const { link, feedback, recorder } = c;
  if (!link) return void c.send(call);
  recorder.prepareDraw(link);
  const session = feedback.isCapturing ? feedback.session : undefined;
  // A replay binds less than the app did, so it would not fail for this reason again.
  const isSuspect = feedback.buffers.some(
    (buffer) => isDoubleBound(c, buffer) && (feedback.session || c.vertexArray.stores.includes(buffer.store)),
  );
  if (!c.attempt(call, !isSuspect)) return;
  // Each list is followed by an offset, and may be as large as a WebAssembly heap.
  const args = [...call.args] as (number | number[])[];
  const count = Math.max(0, +args.at(-1)! | 0);
  let listBytes = 0;
  for (const [index, arg] of args.entries()) {
    if (typeof arg !== 'object' || !arg?.slice) args[index] = +arg;
    else {
      const offset = Math.trunc(+args[index + 1]!) || 0;
      if (offset < 0 || offset >= arg.length) return;
      args.splice(index, 2, arg.slice(offset, offset + count), 0);
      listBytes += 4 * count;
    }
  }
  const copy = new Call(call.name, args);
  for (const { store } of session?.buffers ?? []) recorder.open().write(store);
  recorder.perform(session?.capture(copy) ?? copy, listBytes);
}

/** The context, made ready for a draw, if nothing is out of the ordinary. */
function readyToDraw(owner: object): Context | undefined {
  const c = ContextTag.get(owner);
  if (!c?.link || !c.isLive || c.feedback.buffers.length) return undefined;
  c.recorder.prepareDraw(c.link);
  return c;
}

/** The draws that most frames are made of put their numbers straight on the tape. */
function plainDraw(name: string): Entry {
  const index = DRAWS.indexOf(name);
  const careful = (original: Method, general: Method): Method => {
    const count = original.length;
    const send = uncurry(original);
    // An extension's handle outlives the object that its methods need.
    const isCore = original.name === name;
    return function (this: object, a: number, b: number, d: number, e: number, f: number): unknown {
      const c = arguments.length === count && readyToDraw(this);
      // eslint-disable-next-line prefer-rest-params -- a rest array would be allocated
      if (!c) return general.apply(this, arguments as never);
      if (!isCore) (c.raw as unknown as Record<string, Method>)[name]!(a, b, d, e, f);
      else if (count === 3) send(this, a, b, d);
      else if (count === 4) send(this, a, b, d, e);
      else send(this, a, b, d, e, f);
      return c.recorder.draw(index, count, a, b, d, e, f);
    };
  };
  const shortcut = (original: Method, general: Method): Method => {
    const checked = careful(original, general);
    return QUICK_DRAWS[name]?.(index, uncurry(original), checked) ?? checked;
  };
  return { takes: '', handle: draw, shortcut };
}

/** `takes` has `l` for each list, and need go no further than the last. */
const otherDraw = (takes: string): Entry => around(takes, draw);

export function isScissored(c: Context, target: Target): boolean {
  if (!c.isEnabled(GL.SCISSOR_TEST)) return false;
  return !target.isCoveredBy(...(c.settings.get(GL.SCISSOR_BOX)!.args as [number, number, number, number]));
}

const NOTHING = 0;
const PART = 1;
const WHOLE = 2;

/** How much of an image the masks let a clear change. */
function reachOf({ settings }: Context, { aspect, shape }: Image, drawBuffer: number): number {
  if (aspect === GL.DEPTH_BUFFER_BIT) return settings.get(GL.DEPTH_WRITEMASK)!.args[0] ? WHOLE : NOTHING;
  if (aspect === GL.STENCIL_BUFFER_BIT) {
    const bits = settings.get(GL.STENCIL_WRITEMASK)!.args[1] & 255;
    return bits === 255 ? WHOLE : bits ? PART : NOTHING;
  }
  const own = settings.get(keyAt(GL.COLOR_WRITEMASK, drawBuffer));
  const { args } = own ?? settings.get(GL.COLOR_WRITEMASK)!;
  const channels = channelsOf(shape.format);
  let open = 0;
  for (let index = 0; index < channels; index++) if (args[own ? index + 1 : index]) open++;
  return open === channels ? WHOLE : open ? PART : NOTHING;
}

/** The letters of the `clearBuffer` call that suits a colour image. */
function clearLetterOf({ shape: { format, type } }: Image): string {
  return isIntegerFormat(format) ? (readFormatOf(format, type)[1] === GL.INT ? 'i' : 'ui') : 'f';
}

/**
 * Clears the aspects in `mask`: for colour, of one draw buffer or else all. It runs once a frame, too seldom to be
 * optimised, so it does without iterators and closures.
 */
function clear(c: Context, call: Call, mask: number, letter: string, onlyBuffer?: number): void {
  if (c.isEnabled(GL.RASTERIZER_DISCARD)) return void c.send(call);
  const target = c.drawFramebuffer.use();
  c.send(call);
  const { outputs } = target;
  const parts: Image[] = [];
  const wholes: Image[] = [];
  let works = !isScissored(c, target);
  for (let index = 0; index < outputs.length; index++) {
    const { image, drawBuffer } = outputs[index]!;
    const isColor = image.aspect === GL.COLOR_BUFFER_BIT;
    if (!(mask & image.aspect) || (isColor && (onlyBuffer ?? drawBuffer) !== drawBuffer)) continue;
    works &&= !isColor || clearLetterOf(image) === letter;
    const reach = reachOf(c, image, drawBuffer);
    if (reach) (reach === WHOLE ? wholes : parts).push(image);
  }
  const cuts = works && wholes.length > 0 && target.isComplete();
  // A step is kept or dropped whole, so what came before must not be in this one.
  if (cuts) c.recorder.seal();
  const { frames, images } = c.screen;
  if (cuts && frames && wholes[0] === images[0]) frames.isCleared = true;
  const step = c.recorder.open();
  for (let index = 0; index < wholes.length; index++) step[cuts ? 'overwrite' : 'write'](wholes[index]!);
  for (let index = 0; index < parts.length; index++) step.write(parts[index]!);
  c.recorder.perform(call);
  c.journal.relieve();
}

const ALL_ASPECTS = GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT;

const clearBuffer = (letter: string, otherBuffer = -1, otherMask = 0): Entry =>
  around('uiln', (c, call, buffer: number, index: number, list: number[], offset = 0) => {
    const count = buffer === GL.COLOR ? 4 : 1;
    const values = offset >= 0 ? list?.slice?.(offset, offset + count) : undefined;
    const mask = buffer === GL.COLOR ? GL.COLOR_BUFFER_BIT : buffer === otherBuffer && !index ? otherMask : 0;
    if (mask && values?.length === count)
      clear(c, new Call(call.name, [buffer, index, values]), mask, letter, index);
    else c.send(call);
  });

export const DRAWING: Table = {
  ...Object.fromEntries(DRAWS.slice(1).map((name) => [name, plainDraw(name)])),
  drawRangeElements: otherDraw(''),
  drawArraysInstancedBaseInstance: otherDraw(''),
  drawElementsInstancedBaseVertexBaseInstance: otherDraw(''),
  multiDrawArrays: otherDraw('.l.l'),
  multiDrawElements: otherDraw('.l..l'),
  multiDrawArraysInstanced: otherDraw('.l.l.l'),
  multiDrawElementsInstanced: otherDraw('.l..l.l'),
  multiDrawArraysInstancedBaseInstance: otherDraw('.l.l.l.l'),
  multiDrawElementsInstancedBaseVertexBaseInstance: otherDraw('.l..l.l.l.l'),
  clear: around(
    'u',
    (c, call, mask: number) => void (mask & ~ALL_ASPECTS ? c.send(call) : clear(c, call, mask, 'f')),
  ),
  clearBufferfv: clearBuffer('f', GL.DEPTH, GL.DEPTH_BUFFER_BIT),
  clearBufferiv: clearBuffer('i', GL.STENCIL, GL.STENCIL_BUFFER_BIT),
  clearBufferuiv: clearBuffer('ui'),
  clearBufferfi: around('uifi', (c, call, buffer: number, index: number) => {
    if (buffer === GL.DEPTH_STENCIL && !index)
      clear(c, call, GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT, 'f');
    else c.send(call);
  }),
};
