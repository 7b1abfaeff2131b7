/* The state of a new context. Each setting is keyed by the first name that `getParameter` has for it. */
import { Call, type Args, type Command } from './commands.js';
import type { Context } from './context.js';
import * as GL from './enums.js';

const ALL_BITS = 2 ** 32 - 1;

/** The names of a call's values (one name for a vector), then the call and its default arguments. */
type Row = [names: number[], call: string, ...args: Args];

export const STATE: Row[] = [
  [[GL.BLEND_COLOR], 'blendColor', 0, 0, 0, 0],
  [[GL.BLEND_EQUATION_RGB, GL.BLEND_EQUATION_ALPHA], 'blendEquationSeparate', GL.FUNC_ADD, GL.FUNC_ADD],
  [
    [GL.BLEND_SRC_RGB, GL.BLEND_DST_RGB, GL.BLEND_SRC_ALPHA, GL.BLEND_DST_ALPHA],
    'blendFuncSeparate',
    1,
    0,
    1,
    0,
  ],
  [[GL.COLOR_CLEAR_VALUE], 'clearColor', 0, 0, 0, 0],
  [[GL.DEPTH_CLEAR_VALUE], 'clearDepth', 1],
  [[GL.STENCIL_CLEAR_VALUE], 'clearStencil', 0],
  [[GL.COLOR_WRITEMASK], 'colorMask', true, true, true, true],
  [[GL.CULL_FACE_MODE], 'cullFace', GL.BACK],
  [[GL.DEPTH_FUNC], 'depthFunc', GL.LESS],
  [[GL.DEPTH_WRITEMASK], 'depthMask', true],
  [[GL.DEPTH_RANGE], 'depthRange', 0, 1],
  [[GL.FRONT_FACE], 'frontFace', GL.CCW],
  [[GL.LINE_WIDTH], 'lineWidth', 1],
  [[GL.POLYGON_OFFSET_FACTOR, GL.POLYGON_OFFSET_UNITS], 'polygonOffset', 0, 0],
  [[GL.SAMPLE_COVERAGE_VALUE, GL.SAMPLE_COVERAGE_INVERT], 'sampleCoverage', 1, false],
  [[GL.SCISSOR_BOX], 'scissor', 0, 0, 0, 0],
  [[GL.VIEWPORT], 'viewport', 0, 0, 0, 0],
  [
    [GL.STENCIL_FUNC, GL.STENCIL_REF, GL.STENCIL_VALUE_MASK],
    'stencilFuncSeparate',
    GL.FRONT,
    GL.ALWAYS,
    0,
    ALL_BITS,
  ],
  [
    [GL.STENCIL_BACK_FUNC, GL.STENCIL_BACK_REF, GL.STENCIL_BACK_VALUE_MASK],
    'stencilFuncSeparate',
    GL.BACK,
    GL.ALWAYS,
    0,
    ALL_BITS,
  ],
  [
    [GL.STENCIL_FAIL, GL.STENCIL_PASS_DEPTH_FAIL, GL.STENCIL_PASS_DEPTH_PASS],
    'stencilOpSeparate',
    GL.FRONT,
    GL.KEEP,
    GL.KEEP,
    GL.KEEP,
  ],
  [
    [GL.STENCIL_BACK_FAIL, GL.STENCIL_BACK_PASS_DEPTH_FAIL, GL.STENCIL_BACK_PASS_DEPTH_PASS],
    'stencilOpSeparate',
    GL.BACK,
    GL.KEEP,
    GL.KEEP,
    GL.KEEP,
  ],
  [[GL.STENCIL_WRITEMASK], 'stencilMaskSeparate', GL.FRONT, ALL_BITS],
  [[GL.STENCIL_BACK_WRITEMASK], 'stencilMaskSeparate', GL.BACK, ALL_BITS],
  [[GL.GENERATE_MIPMAP_HINT], 'hint', GL.GENERATE_MIPMAP_HINT, GL.DONT_CARE],
];

/** These are settings only once the app has made them. */
export const EXTENSION_STATE: Row[] = [
  [
    [GL.CLIP_ORIGIN_EXT, GL.CLIP_DEPTH_MODE_EXT],
    'clipControlEXT',
    GL.LOWER_LEFT_EXT,
    GL.NEGATIVE_ONE_TO_ONE_EXT,
  ],
  [[GL.POLYGON_MODE_WEBGL], 'polygonModeWEBGL', GL.FRONT_AND_BACK, GL.FILL_WEBGL],
  [[GL.PROVOKING_VERTEX_WEBGL], 'provokingVertexWEBGL', GL.LAST_VERTEX_CONVENTION_WEBGL],
];

export const CAPABILITIES = [
  GL.BLEND,
  GL.CULL_FACE,
  GL.DEPTH_TEST,
  GL.DITHER,
  GL.POLYGON_OFFSET_FILL,
  GL.SAMPLE_ALPHA_TO_COVERAGE,
  GL.SAMPLE_COVERAGE,
  GL.SCISSOR_TEST,
  GL.STENCIL_TEST,
];

export const defaultSettings = (): [key: number, call: Call][] => [
  ...STATE.map(([[key], name, ...args]): [number, Call] => [key!, new Call(name, args)]),
  ...CAPABILITIES.map((key): [number, Call] => [
    key,
    new Call(key === GL.DITHER ? 'enable' : 'disable', [key]),
  ]),
];

/** Undoes every setting that the app has made so far. */
export function neutralSettings({ settings }: Context): Command {
  const enabled = settings.snapshot().filter(({ name }) => name === 'enable' || name === 'disable');
  return [
    enabled.map(({ args }) => new Call('disable', args)),
    defaultSettings().map(([, call]) => call),
    EXTENSION_STATE.map(([[key], name, ...args]) => settings.get(key!) && new Call(name, args)),
  ];
}

const PIXEL_STORE = [
  [GL.PACK_ALIGNMENT, 4],
  [GL.UNPACK_ALIGNMENT, 4],
  [GL.UNPACK_FLIP_Y_WEBGL, 0],
  [GL.UNPACK_PREMULTIPLY_ALPHA_WEBGL, 0],
  [GL.UNPACK_COLORSPACE_CONVERSION_WEBGL, GL.BROWSER_DEFAULT_WEBGL],
];

const PIXEL_STORE_OF_WEBGL2 = [
  GL.PACK_ROW_LENGTH,
  GL.PACK_SKIP_ROWS,
  GL.PACK_SKIP_PIXELS,
  GL.UNPACK_ROW_LENGTH,
  GL.UNPACK_IMAGE_HEIGHT,
  GL.UNPACK_SKIP_ROWS,
  GL.UNPACK_SKIP_PIXELS,
  GL.UNPACK_SKIP_IMAGES,
];

export const defaultPixelStore = (isWebGL2: boolean): Call[] =>
  [...PIXEL_STORE, ...(isWebGL2 ? PIXEL_STORE_OF_WEBGL2 : []).map((name) => [name, 0])].map(
    (args) => new Call('pixelStorei', args),
  );

/** Each buffer target that belongs to the context, with the name of its binding. WebGL 1 has the first. */
export const BUFFER_TARGETS: [target: number, binding: number][] = [
  [GL.ARRAY_BUFFER, GL.ARRAY_BUFFER_BINDING],
  [GL.COPY_READ_BUFFER, GL.COPY_READ_BUFFER],
  [GL.COPY_WRITE_BUFFER, GL.COPY_WRITE_BUFFER],
  [GL.PIXEL_PACK_BUFFER, GL.PIXEL_PACK_BUFFER_BINDING],
  [GL.PIXEL_UNPACK_BUFFER, GL.PIXEL_UNPACK_BUFFER_BINDING],
  [GL.UNIFORM_BUFFER, GL.UNIFORM_BUFFER_BINDING],
  [GL.TRANSFORM_FEEDBACK_BUFFER, GL.TRANSFORM_FEEDBACK_BUFFER_BINDING],
];

/** WebGL 1 has the first two. */
export const TEXTURE_TARGETS: [target: number, binding: number][] = [
  [GL.TEXTURE_2D, GL.TEXTURE_BINDING_2D],
  [GL.TEXTURE_CUBE_MAP, GL.TEXTURE_BINDING_CUBE_MAP],
  [GL.TEXTURE_3D, GL.TEXTURE_BINDING_3D],
  [GL.TEXTURE_2D_ARRAY, GL.TEXTURE_BINDING_2D_ARRAY],
];

/** The key of a setting that there is one of for each texture unit, binding point or draw buffer. */
export const keyAt = (name: number, index: number): number => name + ((index + 1) << 16);

/** All the bindings that the pool's own work may disturb. */
export function defaultBindings(isWebGL2: boolean): [key: number, call: Call][] {
  const unit = new Call('activeTexture', [GL.TEXTURE0]);
  const unbound = (key: number, name: string, target: number, before?: Call): [number, Call] => [
    key,
    new Call(name, [target, null], null, before),
  ];
  return [
    unbound(GL.RENDERBUFFER, 'bindRenderbuffer', GL.RENDERBUFFER),
    ...BUFFER_TARGETS.slice(0, isWebGL2 ? 7 : 1).map(([target]) => unbound(target, 'bindBuffer', target)),
    ...TEXTURE_TARGETS.slice(0, isWebGL2 ? 4 : 2).map(([target]) =>
      unbound(keyAt(target, 0), 'bindTexture', target, unit),
    ),
  ];
}
