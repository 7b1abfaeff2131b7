/* What the questions about state are answered with during an outage. */
import type { Call } from '../commands.js';
import type { Context } from '../context.js';
import { BUFFER_TARGETS, EXTENSION_STATE, keyAt, STATE, TEXTURE_TARGETS } from '../defaults.js';
import * as GL from '../enums.js';
import { DIVISOR, POINTER } from '../objects/vertex-array.js';
import { boundBuffer } from './bindings.js';
import { around, question, type Table } from './entry.js';
import { boundTexture } from './textures.js';

function settingOf(c: Context, name: number): unknown {
  if (name === GL.BLEND && c.settings.get(keyAt(name, 0)))
    return c.settings.get(keyAt(name, 0))!.name.startsWith('enable');
  const [names, call, ...defaults] =
    [...STATE, ...EXTENSION_STATE].find(([names]) => names.includes(name)) ?? [];
  if (!names) {
    const other = c.settings.get(name);
    return other && (other.name === 'hint' ? other.args[1] : other.name === 'enable');
  }
  // Some calls start with a face or a target.
  const values = (c.settings.get(names[0]!)?.args ?? defaults).slice(
    +/^(stencil|hint|polygonMode)/.test(call!),
  ) as number[];
  if (names.length > 1 || values.length === 1 || name === GL.COLOR_WRITEMASK) {
    const value = name === GL.COLOR_WRITEMASK ? values : values[names.indexOf(name)];
    return typeof value === 'number' && value % 1 ? Math.fround(value) : value;
  }
  return (name === GL.VIEWPORT || name === GL.SCISSOR_BOX ? Int32Array : Float32Array).from(values);
}

function stateOf(c: Context, name: number): unknown {
  const [bufferTarget] = BUFFER_TARGETS.find(([, binding]) => binding === name) ?? [];
  const [textureTarget] = TEXTURE_TARGETS.find(([, binding]) => binding === name) ?? [];
  const stored = c.pixelStore.get(name)?.args[1] as number | undefined;
  if (bufferTarget) return boundBuffer(c, bufferTarget) ?? null;
  if (textureTarget) return boundTexture(c, textureTarget) ?? null;
  if (name === GL.UNPACK_FLIP_Y_WEBGL || name === GL.UNPACK_PREMULTIPLY_ALPHA_WEBGL) return !!stored;
  if (name >= GL.DRAW_BUFFER0 && name <= GL.DRAW_BUFFER15)
    return c.drawFramebuffer.drawBuffers[name - GL.DRAW_BUFFER0] ?? GL.NONE;
  const others: Record<number, unknown> = {
    [GL.ACTIVE_TEXTURE]: c.activeTexture.args[0],
    [GL.CURRENT_PROGRAM]: c.program,
    [GL.ELEMENT_ARRAY_BUFFER_BINDING]: boundBuffer(c, GL.ELEMENT_ARRAY_BUFFER),
    [GL.FRAMEBUFFER_BINDING]: c.drawFramebuffer.handle,
    [GL.READ_FRAMEBUFFER_BINDING]: c.readFramebuffer.handle,
    [GL.READ_BUFFER]: c.readFramebuffer.readBuffer,
    [GL.RENDERBUFFER_BINDING]: c.bindings.get(GL.RENDERBUFFER)!.holds,
    [GL.SAMPLER_BINDING]: c.bindings.get(keyAt(GL.SAMPLER_BINDING, c.unit))?.holds,
    [GL.VERTEX_ARRAY_BINDING]: c.vertexArray.handle,
    [GL.TRANSFORM_FEEDBACK_BINDING]: c.feedback.handle,
    [GL.TRANSFORM_FEEDBACK_ACTIVE]: !!c.feedback.session,
    [GL.TRANSFORM_FEEDBACK_PAUSED]: !!c.feedback.session?.isPaused,
    [GL.RASTERIZER_DISCARD]: c.isEnabled(GL.RASTERIZER_DISCARD),
  };
  return name in others ? (others[name] ?? null) : (stored ?? settingOf(c, name));
}

/** What the pool has no record of is as it was when last asked, or as the spare context has it. */
const parameter = question('u', (c, _, name: number) => {
  const state = stateOf(c, name);
  if (state !== undefined) return state;
  const known = structuredClone(c.answers.get(name));
  return known ?? (c.isLive ? null : c.understudy.ask((gl) => gl.getParameter(name) as unknown));
});

function attribute({ vertexArray, settings }: Context, _: Call, index: number, name: number): unknown {
  const pointer = vertexArray.settings.get(4 * index + POINTER);
  const isInteger = pointer?.name === 'vertexAttribIPointer';
  const [, size = 4, type = GL.FLOAT, ...rest] = (pointer?.args ?? []) as number[];
  const [isNormalized = false, stride = 0, offset = 0] = isInteger ? [false, ...rest] : rest;
  const current = settings.get(keyAt(GL.CURRENT_VERTEX_ATTRIB, index));
  const Values = current?.name.endsWith('ui')
    ? Uint32Array
    : current?.name.endsWith('i')
      ? Int32Array
      : Float32Array;
  return {
    [GL.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING]: pointer?.holds,
    [GL.VERTEX_ATTRIB_ARRAY_ENABLED]: vertexArray.isEnabled(index),
    [GL.VERTEX_ATTRIB_ARRAY_SIZE]: size,
    [GL.VERTEX_ATTRIB_ARRAY_TYPE]: type,
    [GL.VERTEX_ATTRIB_ARRAY_NORMALIZED]: isNormalized,
    [GL.VERTEX_ATTRIB_ARRAY_INTEGER]: isInteger,
    [GL.VERTEX_ATTRIB_ARRAY_STRIDE]: stride,
    [GL.VERTEX_ATTRIB_ARRAY_POINTER]: offset,
    [GL.VERTEX_ATTRIB_ARRAY_DIVISOR]: (vertexArray.settings.get(4 * index + DIVISOR)?.args[1] as number) ?? 0,
    [GL.CURRENT_VERTEX_ATTRIB]: Values.from((current?.args.slice(1) as number[]) ?? [0, 0, 0, 1]),
  }[name];
}

function indexedBinding(c: Context, _: Call, name: number, index: number): unknown {
  const uniform = [GL.UNIFORM_BUFFER_BINDING, GL.UNIFORM_BUFFER_START, GL.UNIFORM_BUFFER_SIZE].indexOf(name);
  const captured = [
    GL.TRANSFORM_FEEDBACK_BUFFER_BINDING,
    GL.TRANSFORM_FEEDBACK_BUFFER_START,
    GL.TRANSFORM_FEEDBACK_BUFFER_SIZE,
  ].indexOf(name);
  const call = uniform < 0 ? c.feedback.settings.get(index) : c.bindings.get(keyAt(GL.UNIFORM_BUFFER, index));
  const place = Math.max(uniform, captured);
  return place > 0 ? ((call?.holds && (call.args[2 + place] as number)) ?? 0) : place ? null : call?.holds;
}

/** For what depends on the implementation alone. */
const constant = (takes: string): Table[string] =>
  around(takes, (c, call) => {
    const key = [call.name, ...call.args.slice(0, takes.length)].join();
    let answer = c.send(call) as object | null | undefined;
    if (!c.isLive || (!answer && c.noticeLoss()))
      answer = (c.answers.get(key) ??
        c.understudy.ask((gl) =>
          (gl[call.name as 'getParameter'] as (...args: unknown[]) => object)(...(call.args as unknown[])),
        )) as object | undefined;
    if (answer) c.answers.set(key, (answer as unknown[]).slice?.() ?? answer);
    return answer ?? null;
  });

export const PARAMETERS: Table = {
  getParameter: around('u', (c, call, name: number) => {
    const answer = parameter.handle(c, call, name);
    if (name !== GL.GPU_DISJOINT_EXT || answer === null) return answer;
    // A replay is no measure of time.
    const { isDisjoint } = c;
    c.isDisjoint = false;
    return isDisjoint || answer;
  }),
  isEnabled: question('u', (c, _, capability: number) => !!settingOf(c, capability)),
  getVertexAttrib: question('uu', attribute),
  getVertexAttribOffset: question('uu', attribute),
  getIndexedParameter: question('uu', indexedBinding),
  getSupportedExtensions: constant(''),
  getSupportedProfiles: around('', (c, call) => c.send(call) ?? null),
  getShaderPrecisionFormat: constant('uu'),
  getInternalformatParameter: constant('uuu'),
  getContextAttributes: question('', (c) => ({ ...c.attributes })),
};
