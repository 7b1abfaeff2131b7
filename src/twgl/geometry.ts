import type { Arrays, BufferInfo, FullArraySpec, ProgramInfo, VertexArrayInfo } from 'twgl.js';
import type { Resource } from '../core/types.js';
import { anObject, check, checkOptions, ensure } from '../core/validate.js';
import { aResource, resourceRules } from './rules.js';
import type { Recipe, Twgl, WebGLContext } from './types.js';

/** On WebGL 1 these are twgl's copies from `OES_vertex_array_object`. */
type VertexArrays = Partial<Pick<WebGL2RenderingContext, 'bindVertexArray' | 'deleteVertexArray'>>;

const unbindVertexArray = (gl: WebGLContext): void => (gl as VertexArrays).bindVertexArray?.(null);

const existingBuffersOf = (arrays: Arrays): WebGLBuffer[] =>
  Object.values(arrays)
    .filter((array) => !ArrayBuffer.isView(array))
    .flatMap((array) => (array as FullArraySpec | undefined)?.buffer ?? []);

/** twgl never turns an attribute off, and one that is on with no buffer fails every later draw. */
function disableAttributes(gl: WebGLContext, buffers: WebGLBuffer[]): void {
  unbindVertexArray(gl);
  for (let index = gl.getParameter(gl.MAX_VERTEX_ATTRIBS) as number; index-- > 0;) {
    if (buffers.includes(gl.getVertexAttrib(index, gl.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING))) {
      gl.disableVertexAttribArray(index);
    }
  }
}

export function bufferRecipe(
  twgl: Twgl,
  source: Arrays | (() => Arrays),
  options: object,
): Recipe<BufferInfo> {
  checkOptions(options, resourceRules);
  if (typeof source !== 'function') {
    check('The arrays', source, anObject);
    ensure(
      !existingBuffersOf(source).length,
      'An existing buffer dies with the context. Pass a function that returns the arrays, and list its resource in dependsOn.',
    );
  }
  let own: WebGLBuffer[] = [];
  return {
    name: 'buffers',
    create(gl) {
      const arrays = typeof source === 'function' ? source() : source;
      const existing = existingBuffersOf(arrays);
      // The index buffer would land in whichever vertex array is bound.
      unbindVertexArray(gl);
      const info = twgl.createBufferInfoFromArrays(gl, arrays);
      own = [info.indices, ...Object.values(info.attribs ?? {}).map(({ buffer }) => buffer)].filter(
        (buffer): buffer is WebGLBuffer => !!buffer && !existing.includes(buffer),
      );
      return info;
    },
    release(_, gl) {
      if (!gl.isContextLost()) disableAttributes(gl, own);
      own.forEach((buffer) => gl.deleteBuffer(buffer));
    },
  };
}

export function vertexArrayRecipe(
  twgl: Twgl,
  programs: Resource<ProgramInfo>[],
  buffers: Resource<BufferInfo>,
  options: object,
): Recipe<VertexArrayInfo> {
  ensure(programs.length, 'createVertexArrayInfo() needs at least one program.');
  programs.forEach((program) => check('A program', program, aResource));
  check('The buffers', buffers, aResource);
  checkOptions(options, resourceRules);
  return {
    name: 'vertex array',
    dependsOn: [...programs, buffers],
    create: (gl) =>
      twgl.createVertexArrayInfo(
        gl,
        programs.map(({ value }) => value),
        buffers.value,
      ),
    release: ({ vertexArrayObject }, gl) => (gl as VertexArrays).deleteVertexArray?.(vertexArrayObject!),
  };
}
