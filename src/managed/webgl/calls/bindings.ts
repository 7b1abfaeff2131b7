import { Call } from '../commands.js';
import type { Context } from '../context.js';
import { keyAt } from '../defaults.js';
import * as GL from '../enums.js';
import type { Buffer } from '../objects/buffer.js';
import type { Feedback } from '../objects/feedback.js';
import type { Framebuffer } from '../objects/framebuffer.js';
import type { GLObject } from '../objects/object.js';
import type { Texture } from '../objects/texture.js';
import { DIVISOR, ENABLED, POINTER, type VertexArray } from '../objects/vertex-array.js';
import { arrayOf } from '../contents/formats.js';
import { ContextTag } from '../tags.js';
import { binder } from './binder.js';
import { after, around, type Entry, type Table } from './entry.js';

const isBufferTarget = (c: Context, target: number): boolean =>
  target === GL.ELEMENT_ARRAY_BUFFER || c.bindings.get(target)?.name === 'bindBuffer';

export function boundBuffer(c: Context, target: number): Buffer | undefined {
  if (!isBufferTarget(c, target)) return undefined;
  const settings = target === GL.ELEMENT_ARRAY_BUFFER ? c.vertexArray.settings : c.bindings;
  return (settings.get(target)?.holds ?? undefined) as Buffer | undefined;
}

export function boundFramebuffer(c: Context, target: number): Framebuffer | undefined {
  if (target === GL.FRAMEBUFFER || (c.isWebGL2 && target === GL.DRAW_FRAMEBUFFER)) return c.drawFramebuffer;
  return c.isWebGL2 && target === GL.READ_FRAMEBUFFER ? c.readFramebuffer : undefined;
}

/** A buffer holds indices or other data for life, though either kind can be copied. */
function claim(buffer: Buffer | null, target: number): boolean {
  if (!buffer) return true;
  buffer.target ||= target;
  if (target === GL.COPY_READ_BUFFER || target === GL.COPY_WRITE_BUFFER) return true;
  return buffer.holdsIndices === (target === GL.ELEMENT_ARRAY_BUFFER);
}

const bindIndexed = (takes: string): Entry =>
  around(takes, (c, call, target: number, index: number, buffer: Buffer | null, offset = 0, size = 4) => {
    const isFeedback = target === GL.TRANSFORM_FEEDBACK_BUFFER;
    const isRange = takes.length > 3 && !!buffer;
    const alignment = isFeedback ? 4 : c.limit(GL.UNIFORM_BUFFER_OFFSET_ALIGNMENT);
    const looksValid =
      (isFeedback ? !c.feedback.session : target === GL.UNIFORM_BUFFER) &&
      index <
        c.limit(isFeedback ? GL.MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS : GL.MAX_UNIFORM_BUFFER_BINDINGS) &&
      !buffer?.holdsIndices &&
      (isRange
        ? offset >= 0 && size > 0 && !(offset % alignment) && !(isFeedback && size % 4)
        : offset >= 0 && size >= 0);
    if (!c.attempt(call, looksValid)) return;
    claim(buffer, target);
    call.holds = buffer;
    if (isFeedback) c.feedback.set(index, call);
    else if (c.bindings.set(keyAt(target, index), call)) c.recorder.changeResources();
    c.bindings.set(target, bindingOf('bindBuffer', target, buffer));
  });

const attributeSetting = (takes: string, part: number): Entry =>
  after(
    takes,
    (c, call, index: number) =>
      index < c.limit(GL.MAX_VERTEX_ATTRIBS) && c.vertexArray.set(4 * index + part, call),
  );

function isAttributeType(c: Context, type: number, size: number, isInteger: boolean): boolean {
  if (type >= GL.BYTE && type <= (c.isWebGL2 ? GL.UNSIGNED_INT : GL.UNSIGNED_SHORT)) return true;
  const isPacked = type === GL.INT_2_10_10_10_REV || type === GL.UNSIGNED_INT_2_10_10_10_REV;
  return (
    !isInteger && (type === GL.FLOAT || (c.isWebGL2 && (type === GL.HALF_FLOAT || (isPacked && size === 4))))
  );
}

const pointer = (takes: string): Entry =>
  after(takes, (c, call, index: number, size: number, type: number) => {
    const stride = call.args[takes.length - 2] as number;
    const offset = call.args[takes.length - 1] as number;
    const binding = c.bindings.get(GL.ARRAY_BUFFER)!;
    if (index >= c.limit(GL.MAX_VERTEX_ATTRIBS) || size < 1 || size > 4) return;
    if (stride < 0 || stride > 255 || offset < 0 || offset >= 2 ** 31 || (offset && !binding.holds)) return;
    if (
      !isAttributeType(c, type, size, takes.length < 6) ||
      (stride | offset) % arrayOf(type).BYTES_PER_ELEMENT
    )
      return;
    call.holds = binding.holds;
    call.before = binding;
    c.vertexArray.set(4 * index + POINTER, call);
  });

/** The call that selects each texture unit. */
const unitCalls: Call[] = [];

function selectUnit(c: Context, name: number): void {
  const unit = name - GL.TEXTURE0;
  if (unit >= 0 && unit < c.limit(GL.MAX_COMBINED_TEXTURE_IMAGE_UNITS))
    c.activeTexture = unitCalls[unit] ??= new Call('activeTexture', [name]);
}

const activeTexture: Entry = {
  ...after('u', (c, _, name: number) => selectUnit(c, name)),
  shortcut: (original, general) =>
    function (this: object, name: number): unknown {
      const c = ContextTag.get(this);
      if (!c?.isLive || c.isClosed || typeof name !== 'number') {
        // eslint-disable-next-line prefer-rest-params -- a rest array would be allocated
        return general.apply(this, arguments as never);
      }
      original.call(this, name);
      return selectUnit(c, name >>> 0);
    },
};

/** The call that binds an object. Most are bound in the same way each time, so the last one is kept. */
function bindingOf(name: string, target: number, object: Buffer | Texture | null, before?: Call): Call {
  const last = object?.lastBinding;
  if (last && last.args[0] === target && last.before === before) return last;
  const call = new Call(name, [target, object], object, before);
  if (object) object.lastBinding = call;
  return call;
}

export const BINDINGS: Table = {
  activeTexture,
  bindTexture: binder<Texture>('uT', (c, texture, target) => {
    if (!target || texture?.target !== target) {
      if (target > 0xffff || c.bindings.get(keyAt(target, 0))?.name !== 'bindTexture') return;
      if (texture && (texture.target ||= target) !== target) return;
    }
    const call = bindingOf('bindTexture', target, texture, c.activeTexture);
    if (c.bindings.set(keyAt(target, c.unit), call)) c.recorder.changeResources();
  }),
  bindSampler: after('uM', (c, call, unit: number, sampler: GLObject | null) => {
    if (unit >= c.limit(GL.MAX_COMBINED_TEXTURE_IMAGE_UNITS)) return;
    call.holds = sampler;
    if (c.bindings.set(keyAt(GL.SAMPLER_BINDING, unit), call)) c.recorder.changeSampling();
  }),
  bindBuffer: binder<Buffer>('uB', (c, buffer, target) => {
    if (!isBufferTarget(c, target) || !claim(buffer, target)) return;
    const call = bindingOf('bindBuffer', target, buffer);
    if (target === GL.ELEMENT_ARRAY_BUFFER) c.vertexArray.set(target, call);
    else c.bindings.set(target, call);
  }),
  bindBufferBase: bindIndexed('uuB'),
  bindBufferRange: bindIndexed('uuBnn'),
  bindRenderbuffer: after('uR', (c, call, target: number, renderbuffer: GLObject | null) => {
    if (target !== GL.RENDERBUFFER) return;
    if (renderbuffer) renderbuffer.target = target;
    call.holds = renderbuffer;
    c.bindings.set(target, call);
  }),
  bindFramebuffer: after('uF', (c, _, target: number, framebuffer: Framebuffer | null) => {
    if (!boundFramebuffer(c, target)) return;
    framebuffer ??= c.defaultFramebuffer;
    framebuffer.target = target;
    if (target !== GL.DRAW_FRAMEBUFFER) c.readFramebuffer = framebuffer;
    if (target === GL.READ_FRAMEBUFFER || c.drawFramebuffer === framebuffer) return;
    c.drawFramebuffer = framebuffer;
    c.recorder.split();
  }),
  bindVertexArray: binder<VertexArray>('V', (c, vertexArray) => {
    c.vertexArray = vertexArray ?? c.defaultVertexArray;
    c.vertexArray.target = GL.VERTEX_ARRAY_BINDING;
    c.recorder.changeVertices();
  }),
  bindTransformFeedback: after('uX', (c, _, target: number, feedback: Feedback | null) => {
    if (target !== GL.TRANSFORM_FEEDBACK || c.feedback.isCapturing) return;
    c.feedback = feedback ?? c.defaultFeedback;
    c.feedback.target = target;
    c.recorder.changeVertices();
  }),
  enableVertexAttribArray: attributeSetting('u', ENABLED),
  disableVertexAttribArray: attributeSetting('u', ENABLED),
  vertexAttribDivisor: attributeSetting('uu', DIVISOR),
  vertexAttribPointer: pointer('uiubin'),
  vertexAttribIPointer: pointer('uiuin'),
};
