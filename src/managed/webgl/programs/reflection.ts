import * as GL from '../enums.js';

export interface Active extends WebGLActiveInfo {
  /** Of an attribute. A uniform has 0, or -1 if it is in a block. */
  readonly location: number;
}

/** What the app can learn of a linked program, kept so that it can be told during an outage too. */
export interface Reflection {
  readonly isLinked: boolean;
  readonly uniforms: readonly Active[];
  readonly attributes: readonly Active[];
  readonly blocks: readonly string[];
}

export const UNLINKED: Reflection = { isLinked: false, uniforms: [], attributes: [], blocks: [] };

/** Browsers fetch all of this at once, the first time that any of it is asked for. */
export function reflect(gl: WebGL2RenderingContext, program: WebGLProgram): Reflection {
  if (!gl.getProgramParameter(program, GL.LINK_STATUS)) return UNLINKED;
  const list = <Item>(count: number, item: (index: number) => Item): Item[] =>
    Array.from({ length: gl.getProgramParameter(program, count) as number }, (_, index) => item(index));
  const describe = (info: WebGLActiveInfo | null, locate: (name: string) => number): Active => {
    const { name = '', size = 0, type = 0 } = info ?? {};
    return { name, size, type, location: /^gl_|^$/.test(name) ? -1 : locate(name) };
  };
  return {
    isLinked: true,
    uniforms: list(GL.ACTIVE_UNIFORMS, (index) =>
      describe(gl.getActiveUniform(program, index), (name) =>
        gl.getUniformLocation(program, name) ? 0 : -1,
      ),
    ),
    attributes: list(GL.ACTIVE_ATTRIBUTES, (index) =>
      describe(gl.getActiveAttrib(program, index), (name) => gl.getAttribLocation(program, name)),
    ),
    blocks:
      'fenceSync' in gl
        ? list(GL.ACTIVE_UNIFORM_BLOCKS, (index) => gl.getActiveUniformBlockName(program, index)!)
        : [],
  };
}
