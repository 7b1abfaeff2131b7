import type { ProgramInfo, UniformBlockInfo } from 'twgl.js';
import type { Resource } from '../core/types.js';
import { aString, aStringList, check, checkOptions, ensure, type Rule } from '../core/validate.js';
import { anOffset, aResource, resourceRules } from './rules.js';
import type { ProgramOptions, Recipe, Twgl, UniformBlockOptions, WebGLContext } from './types.js';

const aCollection: Rule = ['an array or an object', (value) => Object(value) === value];

export function programRecipe(
  twgl: Twgl,
  shaders: readonly string[],
  options: ProgramOptions,
): Recipe<ProgramInfo> {
  ensure(
    aStringList[1](shaders) && shaders.length === 2,
    'createProgramInfo() needs [vertex, fragment], as source text or as ids of script elements.',
  );
  checkOptions(options, {
    ...resourceRules,
    attribLocations: aCollection,
    transformFeedbackVaryings: aCollection,
    transformFeedbackMode: ['a number', Number.isInteger],
  });
  const sources = [...shaders];
  return {
    name: 'program',
    create(gl) {
      // Not logged: every shader fails on a dying context, and only the device can tell that from a bug.
      const errors: string[] = [];
      const info = twgl.createProgramInfo(gl, sources, {
        ...options,
        errorCallback: (message: string) => errors.push(message),
      });
      if (!info) throw new Error(errors.join('\n'));
      // They go when the program does.
      gl.getAttachedShaders(info.program)?.forEach((shader) => gl.deleteShader(shader));
      return info;
    },
    release: ({ program }, gl) => gl.deleteProgram(program),
  };
}

export function uniformBlockRecipe(
  twgl: Twgl,
  current: WebGLContext | undefined,
  program: Resource<ProgramInfo>,
  blockName: string,
  options: UniformBlockOptions,
): Recipe<UniformBlockInfo> {
  ensure(!current || 'texStorage2D' in current, 'Uniform blocks need WebGL 2. Use plain uniforms.');
  check('The program', program, aResource);
  check('The name of the block', blockName, aString);
  checkOptions(options, {
    ...resourceRules,
    array: ['an ArrayBuffer', (value) => 'byteLength' in Object(value) && !ArrayBuffer.isView(value)],
    offset: anOffset,
    buffer: aResource,
    bufferOffset: anOffset,
  });
  const { buffer, offset = 0 } = options;
  // One array for every generation keeps the values, and the views of them that the app holds.
  let { array } = options;
  return {
    name: `block ${blockName}`,
    dependsOn: buffer ? [program, buffer] : [program],
    create(context) {
      const gl = context as WebGL2RenderingContext;
      const blocks = program.value.uniformBlockSpec?.blockSpecs ?? {};
      const spec = blocks[blockName];
      const known = Object.keys(blocks).join(', ') || 'none';
      ensure(spec, `"${program.name}" has no uniform block "${blockName}". It has: ${known}.`);
      const info = twgl.createUniformBlockInfo(gl, program.value, blockName, {
        ...options,
        array,
        buffer: buffer?.value,
      });
      array = info.array;
      gl.bufferSubData(gl.UNIFORM_BUFFER, info.offset ?? 0, new Uint8Array(array, offset, spec.size));
      return info;
    },
    release(info, gl) {
      if (!buffer) gl.deleteBuffer(info.buffer);
    },
  };
}
