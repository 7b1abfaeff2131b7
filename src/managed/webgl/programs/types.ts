import * as GL from '../enums.js';

/** A family of `uniform*` calls, named by what follows `uniform`. */
export interface Form {
  readonly name: string;
  readonly bit: number;
  readonly words: number;
  /** `f`, `i` or `ui`. */
  readonly letter: string;
  /** Of a matrix, or else 0. */
  readonly columns: number;
}

const SIZES = [1, 2, 3, 4];
const MATRICES = ['2', '3', '4', '2x3', '2x4', '3x2', '3x4', '4x2', '4x3'];

export const FORMS: readonly Form[] = /* @__PURE__ */ (() =>
  [
    ...['f', 'i', 'ui'].flatMap((letter) =>
      SIZES.map((words) => ({ name: words + letter, words, letter, columns: 0 })),
    ),
    ...MATRICES.map((size) => ({
      name: `Matrix${size}f`,
      words: +size[0]! * +size.at(-1)!,
      letter: 'f',
      columns: +size[0]!,
    })),
  ].map((form, index) => ({ ...form, bit: 1 << index })))();

export interface ValueType {
  /** As GLSL spells it. */
  readonly name: string;
  readonly code: number;
  readonly form: Form;
  /** The bits of the forms that can set it. */
  readonly accepts: number;
  /** The texture target of a sampler. */
  readonly samples?: number;
}

/** Runs of types whose codes follow one another. */
const RUNS: [firstCode: number, names: string][] = [
  [GL.INT, 'int uint float'],
  [GL.FLOAT_VEC2, 'vec2 vec3 vec4 ivec2 ivec3 ivec4 bool bvec2 bvec3 bvec4 mat2 mat3 mat4'],
  [GL.SAMPLER_2D, 'sampler2D sampler3D samplerCube'],
  [GL.SAMPLER_2D_SHADOW, 'sampler2DShadow'],
  [GL.FLOAT_MAT2x3, 'mat2x3 mat2x4 mat3x2 mat3x4 mat4x2 mat4x3'],
  [GL.SAMPLER_2D_ARRAY, 'sampler2DArray'],
  [GL.SAMPLER_2D_ARRAY_SHADOW, 'sampler2DArrayShadow samplerCubeShadow uvec2 uvec3 uvec4'],
  [GL.INT_SAMPLER_2D, 'isampler2D isampler3D isamplerCube'],
  [GL.INT_SAMPLER_2D_ARRAY, 'isampler2DArray'],
  [GL.UNSIGNED_INT_SAMPLER_2D, 'usampler2D usampler3D usamplerCube'],
  [GL.UNSIGNED_INT_SAMPLER_2D_ARRAY, 'usampler2DArray'],
];

function samplerTarget(name: string): number {
  if (name.includes('Array')) return GL.TEXTURE_2D_ARRAY;
  return name.includes('Cube') ? GL.TEXTURE_CUBE_MAP : name.includes('3D') ? GL.TEXTURE_3D : GL.TEXTURE_2D;
}

function describe(name: string, code: number): ValueType {
  const isSampler = name.includes('sampler');
  const words = +(/vec(.)/.exec(name)?.[1] ?? 1);
  // A boolean is kept as a float, since browsers differ on whether -0 is true.
  const letter = isSampler || name[0] === 'i' ? 'i' : name[0] === 'u' ? 'ui' : 'f';
  const formName = name.startsWith('mat') ? `Matrix${name.slice(3)}f` : words + letter;
  const form = FORMS.find((other) => other.name === formName)!;
  const setters = name[0] === 'b' ? FORMS.filter((other) => other.words === words && !other.columns) : [form];
  const accepts = setters.reduce((bits, { bit }) => bits | bit, 0);
  return { name, code, form, accepts, samples: isSampler ? samplerTarget(name) : undefined };
}

export const VALUE_TYPES: readonly ValueType[] = /* @__PURE__ */ RUNS.flatMap(([code, names]) =>
  names.split(' ').map((name, index) => describe(name, code + index)),
);

/** Words as the numbers of a form with that letter. */
export const viewOf = (letter: string, buffer: ArrayBuffer): Float32Array | Int32Array | Uint32Array =>
  new (letter === 'f' ? Float32Array : letter === 'i' ? Int32Array : Uint32Array)(buffer);
