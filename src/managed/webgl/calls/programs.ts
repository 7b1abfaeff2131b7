import type { Method } from '../../patch.js';
import type { Call } from '../commands.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { Compilation, Shader, type Program } from '../programs/program.js';
import { UNLINKED, type Active, type Reflection } from '../programs/reflection.js';
import { LocationTag } from '../tags.js';
import { binder } from './binder.js';
import { after, around, question, type Entry, type Handler, type Table } from './entry.js';

const reflectionOf = ({ link }: Program): Reflection => link?.reflection ?? UNLINKED;

/** Puts the call to the spare context's copy of the shader or program. */
function askUnderstudy({ understudy }: Context, { name, args }: Call): unknown {
  const [subject, ...rest] = args as [Shader | Program, ...unknown[]];
  const recipe = subject instanceof Shader ? subject.compilation : subject.link;
  return (
    recipe &&
    understudy.ask((gl) =>
      (gl as unknown as Record<string, Method>)[name]!.call(gl, understudy.copyOf(recipe), ...rest),
    )
  );
}

/** A question whose blank answer is worth a round trip to check, since it comes once, and would be taken for a bug. */
const aboutBuild = (takes: string, recall: Handler = askUnderstudy): Entry =>
  around(takes, (c, call, subject, detail) => {
    const answer = c.send(call);
    const isPoll = detail === GL.COMPLETION_STATUS_KHR || detail === GL.DELETE_STATUS;
    return c.isLive && (answer || !c.noticeLoss(!isPoll))
      ? answer
      : (recall(c, call, subject, detail) ?? null);
  });

const infoLog = (takes: string): Entry => aboutBuild(takes, (c, call) => askUnderstudy(c, call) ?? '');

function activeInfo(active: Active | undefined): object | undefined {
  if (!active) return undefined;
  const { name, size, type } = active;
  const values = Object.getOwnPropertyDescriptors({ name, size, type });
  return Object.create(WebGLActiveInfo.prototype, values) as object;
}

/** A lost context answers these with a number that looks real. */
const indexQuestion = (recall: (reflection: Reflection, name: string) => number): Entry =>
  around('Ps', (c, call, program: Program, name: string) => {
    const answer = c.send(call);
    const known = recall(reflectionOf(program), name);
    return c.isLive && (answer === known || !c.noticeLoss(true)) ? answer : known;
  });

/** Over a minute of a poll each frame. */
const MOST_POLLS = 10_000;

/**
 * To wait is the truth, and lets an engine put off its questions until they can be answered for certain. A loop that
 * never yields would wait for ever.
 */
const isComplete = ({ link }: Program): boolean => !link || link.isReflected || ++link.polls > MOST_POLLS;

function programParameter(_: Context, __: Call, program: Program, name: number): unknown {
  if (name === GL.COMPLETION_STATUS_KHR) return isComplete(program);
  if (name === GL.DELETE_STATUS) return program.isDeleted;
  if (name === GL.ATTACHED_SHADERS) return program.shaders.length;
  const { isLinked, uniforms, attributes, blocks } = reflectionOf(program);
  const [varyings = [], mode = GL.INTERLEAVED_ATTRIBS] = (isLinked && program.link!.varyings) || [];
  return {
    [GL.LINK_STATUS]: isLinked,
    [GL.VALIDATE_STATUS]: isLinked && program.wasValidated,
    [GL.ACTIVE_UNIFORMS]: uniforms.length,
    [GL.ACTIVE_ATTRIBUTES]: attributes.length,
    [GL.ACTIVE_UNIFORM_BLOCKS]: blocks.length,
    [GL.TRANSFORM_FEEDBACK_VARYINGS]: varyings.length,
    [GL.TRANSFORM_FEEDBACK_BUFFER_MODE]: mode,
  }[name];
}

function shaderParameter(c: Context, call: Call, shader: Shader, name: number): unknown {
  if (name === GL.COMPILE_STATUS) return !!shader.compilation && (askUnderstudy(c, call) ?? true);
  return {
    [GL.SHADER_TYPE]: shader.type,
    [GL.DELETE_STATUS]: shader.isDeleted,
    [GL.COMPLETION_STATUS_KHR]: true,
  }[name];
}

function follow(c: Context): void {
  c.link = c.program?.executable;
  c.recorder.changeProgram();
}

const isIdentifier = (name: string): boolean => /^(?!gl_|_?webgl_)\w{1,256}$/.test(name);

export const PROGRAMS: Table = {
  shaderSource: after('Ss', (_, __, shader: Shader, source: string) => (shader.source = source)),
  compileShader: after('S', (_, __, shader: Shader) => (shader.compilation = new Compilation(shader))),
  attachShader: after('PS', (_, __, program: Program, shader: Shader) => {
    if (program.shaders.some(({ type }) => type === shader.type)) return;
    program.shaders.push(shader);
    shader.holders++;
  }),
  detachShader: after('PS', (_, __, program: Program, shader: Shader) => program.detach(shader)),
  bindAttribLocation: around('Pus', (c, call, program: Program, location: number, name: string) => {
    if (c.attempt(call, location < c.limit(GL.MAX_VERTEX_ATTRIBS) && isIdentifier(name)))
      program.boundAttributes.set(name, location);
  }),
  transformFeedbackVaryings: around('Plu', (c, call, program: Program, names: string[], mode: number) => {
    const isSeparate =
      mode === GL.SEPARATE_ATTRIBS && names?.length <= c.limit(GL.MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS);
    if (c.attempt(call, isSeparate || mode === GL.INTERLEAVED_ATTRIBS))
      program.varyings = [Array.from(names, String), mode];
  }),
  linkProgram: after('P', (c, _, program: Program) => {
    if ([...c.sessions].some(({ link }) => link === program.link)) return;
    program.relink();
    if (c.program === program) follow(c);
  }),
  validateProgram: after('P', (_, __, program: Program) => (program.wasValidated = true)),
  useProgram: binder<Program>('P', (c, program) => {
    const previous = c.program;
    if (
      program === previous ||
      c.feedback.isCapturing ||
      (program && (program.isDeleted || !program.executable))
    )
      return;
    if (program) program.holders++;
    c.program = program;
    previous?.drop();
    follow(c);
  }),
  uniformBlockBinding: after('Puu', (c, _, { executable: link }: Program, index: number, binding: number) => {
    const word = link?.blockWords[index];
    if (word === undefined || binding >= c.limit(GL.MAX_UNIFORM_BUFFER_BINDINGS)) return;
    link!.values[word] = binding;
    c.recorder.copyValues(link!, word, 1);
    c.recorder.changeResources();
  }),
  getUniformLocation: around('Ps', (c, call, program: Program, name: string) => {
    const native = (c.send(call) ?? null) as WebGLUniformLocation | null;
    const location = program.link?.locate(name, native);
    if (!location || (!native && c.isLive && !c.noticeLoss(true))) return native;
    const handle = native ?? (Object.create(WebGLUniformLocation.prototype) as object);
    LocationTag.set(handle, location);
    return handle;
  }),
  getAttribLocation: indexQuestion(
    ({ attributes }, name) => attributes.find((other) => other.name === name)?.location ?? -1,
  ),
  getUniformBlockIndex: indexQuestion(({ blocks }, name) => blocks.indexOf(name) >>> 0),
  getShaderSource: question('S', (_, __, shader: Shader) => shader.source),
  getAttachedShaders: question('P', (_, __, program: Program) => program.shaders),
  getShaderParameter: aboutBuild('Su', shaderParameter),
  getProgramParameter: aboutBuild('Pu', programParameter),
  getShaderInfoLog: infoLog('S'),
  getProgramInfoLog: infoLog('P'),
  getTranslatedShaderSource: aboutBuild('S', () => ''),
  getActiveUniform: aboutBuild('Pu', (_, __, program: Program, index: number) =>
    activeInfo(reflectionOf(program).uniforms[index]),
  ),
  getActiveAttrib: aboutBuild('Pu', (_, __, program: Program, index: number) =>
    activeInfo(reflectionOf(program).attributes[index]),
  ),
  getActiveUniformBlockName: aboutBuild(
    'Pu',
    (_, __, program: Program, index: number) => reflectionOf(program).blocks[index],
  ),
  getActiveUniformBlockParameter: aboutBuild(
    'Puu',
    (c, call, { executable: link }: Program, index: number) =>
      call.args[2] === GL.UNIFORM_BLOCK_BINDING
        ? link?.values[link.blockWords[index]!]
        : askUnderstudy(c, call),
  ),
  getActiveUniforms: aboutBuild('Pl'),
  getUniformIndices: aboutBuild('Pl'),
  getFragDataLocation: aboutBuild('P', (c, call) => askUnderstudy(c, call) ?? -1),
  getTransformFeedbackVarying: aboutBuild('P'),
};
