import { Call, type Args } from '../commands.js';
import type { Context } from '../context.js';
import { CAPABILITIES, keyAt } from '../defaults.js';
import * as GL from '../enums.js';
import { after, around, type Entry, type Table } from './entry.js';

/** Whether the arguments are valid on any context. Others are tried on the browser, and in an outage are dropped. */
type Check = (...args: Args) => boolean;

const always: Check = () => true;
export const isComparison = (value: number): boolean => value >= GL.NEVER && value <= GL.ALWAYS;
const isFace = (face: number): boolean => face === GL.FRONT || face === GL.BACK || face === GL.FRONT_AND_BACK;
const isBox: Check = (_, __, width, height) => width >= 0 && height >= 0;

const EQUATIONS = [GL.FUNC_ADD, GL.FUNC_SUBTRACT, GL.FUNC_REVERSE_SUBTRACT];
const areEquations: Check = (...modes) => modes.every((mode: number) => EQUATIONS.includes(mode));

const STENCIL_OPERATIONS = [0, GL.KEEP, GL.REPLACE, GL.INCR, GL.DECR, GL.INVERT, GL.INCR_WRAP, GL.DECR_WRAP];
const areOperations: Check = (...operations) =>
  operations.every((value: number) => STENCIL_OPERATIONS.includes(value));

const isConstant = (factor: number): boolean =>
  factor >= GL.CONSTANT_COLOR && factor <= GL.ONE_MINUS_CONSTANT_ALPHA;

const areFactors: Check = (...factors: number[]) =>
  factors.every(
    (factor, index) =>
      factor <= 1 ||
      isConstant(factor) ||
      (factor >= GL.SRC_COLOR && factor <= GL.SRC_ALPHA_SATURATE - (index % 2)),
  ) &&
  // A constant colour does not go with a constant alpha.
  !(
    isConstant(factors[0]!) &&
    isConstant(factors[1]!) &&
    factors[0]! < GL.CONSTANT_ALPHA !== factors[1]! < GL.CONSTANT_ALPHA
  );

/** The settings that `OES_draw_buffers_indexed` can make for one draw buffer. */
const PER_DRAW_BUFFER = [GL.BLEND, GL.BLEND_EQUATION_RGB, GL.BLEND_SRC_RGB, GL.COLOR_WRITEMASK];

function keep(c: Context, key: number, call: Call): void {
  const { settings } = c;
  let hasChanged = settings.set(key, call);
  if (c.hasIndexedSettings && PER_DRAW_BUFFER.includes(key)) {
    for (let index = c.limit(GL.MAX_DRAW_BUFFERS); index--;) settings.delete(keyAt(key, index));
    hasChanged = true;
  }
  if (!hasChanged) return;
  c.recorder.changeSetting(call);
  // No setter tells of a resize by `setAttribute`, and the next draw may skip the checks.
  if (key === GL.VIEWPORT && !c.drawFramebuffer.handle) c.screen.followCanvas();
}

const takesEffect = (c: Context, call: Call, isValid: boolean): boolean =>
  c.attempt(call, isValid, isValid ? undefined : call.name + call.args.join());

/** `widen` gives the arguments of the call's `Separate` form. */
const setting = (takes: string, key: number, check = always, widen?: (...args: Args) => Args): Entry =>
  around(takes, (c, call) => {
    const { name, args } = call;
    if (args.length > takes.length) args.length = takes.length;
    if (takesEffect(c, call, check(...args) || isAddedBlending(c, key, args)))
      keep(c, key, widen ? new Call(name + 'Separate', widen(...args)) : call);
  });

const SECOND_SOURCES = [
  GL.SRC1_ALPHA_WEBGL,
  GL.SRC1_COLOR_WEBGL,
  GL.ONE_MINUS_SRC1_ALPHA_WEBGL,
  GL.ONE_MINUS_SRC1_COLOR_WEBGL,
];

/** Whether the values are valid with those that WebGL 2 or the app's extensions add. */
function isAddedBlending({ isWebGL2, extensions }: Context, key: number, values: Args): boolean {
  const without = (added: number[], plain: number): Args =>
    values.map((value: number) => (added.includes(value) ? plain : value));
  if (key === GL.BLEND_EQUATION_RGB && (isWebGL2 || extensions.has('ext_blend_minmax')))
    return areEquations(...without([GL.MIN, GL.MAX], GL.FUNC_ADD));
  const added = extensions.has('webgl_blend_func_extended') ? SECOND_SOURCES : isWebGL2 && [];
  return key === GL.BLEND_SRC_RGB && !!added && areFactors(...without([GL.SRC_ALPHA_SATURATE, ...added], 1));
}

function stencilSettings(
  name: string,
  takes: string,
  frontKey: number,
  backKey: number,
  check: Check,
): Table {
  const separate = name + 'Separate';
  const set = (c: Context, call: Call, face: number, values: Args): void => {
    if (!takesEffect(c, call, isFace(face) && check(...values))) return;
    if (face !== GL.BACK) keep(c, frontKey, new Call(separate, [GL.FRONT, ...values]));
    if (face !== GL.FRONT) keep(c, backKey, new Call(separate, [GL.BACK, ...values]));
  };
  return {
    [name]: around(takes, (c, call) => set(c, call, GL.FRONT_AND_BACK, call.args.slice(0, takes.length))),
    [separate]: around('u' + takes, (c, call, face: number) =>
      set(c, call, face, call.args.slice(1, takes.length + 1)),
    ),
  };
}

/** The index of the draw buffer is the argument at `at`. */
const indexedSetting = (takes: string, key: number, check = always, at = 0): Entry =>
  around(takes, (c, call) => {
    const index = call.args[at] as number;
    const values = call.args.slice(1 - at, takes.length);
    if (
      !takesEffect(
        c,
        call,
        index < c.limit(GL.MAX_DRAW_BUFFERS) && (check(...values) || isAddedBlending(c, key, values)),
      )
    )
      return;
    c.hasIndexedSettings = true;
    keep(c, keyAt(key, index), call);
  });

function isCapability({ isWebGL2, extensions }: Context, name: number): boolean {
  if (name === GL.RASTERIZER_DISCARD) return isWebGL2;
  if (name === GL.DEPTH_CLAMP_EXT) return extensions.has('ext_depth_clamp');
  if (name === GL.POLYGON_OFFSET_LINE_WEBGL) return extensions.has('webgl_polygon_mode');
  if (between(0, 7, name - GL.CLIP_DISTANCE0_WEBGL)) return extensions.has('webgl_clip_cull_distance');
  return CAPABILITIES.includes(name);
}

const toggle = around('u', (c, call, capability: number) => {
  if (!takesEffect(c, call, isCapability(c, capability))) return;
  // A step that discards everything does not count as drawing to the canvas.
  if (capability === GL.RASTERIZER_DISCARD) c.recorder.split();
  keep(c, capability, call);
});

const toggleIndexed = indexedSetting('uu', GL.BLEND, (capability) => capability === GL.BLEND, 1);

/** The value that an attribute has while its array is off. Each is kept as the form with four numbers. */
function attributeValues(): Table {
  const table: Table = {};
  for (const form of ['1f', '2f', '3f', '4f', 'I4i', 'I4ui']) {
    const count = +/\d/.exec(form)![0];
    const set = (c: Context, index: number, values: ArrayLike<number>): void => {
      if (index >= c.limit(GL.MAX_VERTEX_ATTRIBS) || values.length < count) return;
      const all = [0, 0, 0, 1].map((unset, place) => (place < count ? +values[place]! : unset));
      keep(
        c,
        keyAt(GL.CURRENT_VERTEX_ATTRIB, index),
        new Call('vertexAttrib' + (count < 4 ? '4f' : form), [index, ...all]),
      );
    };
    table['vertexAttrib' + form] = after('uffff', (c, { args }, index: number) =>
      set(c, index, args.slice(1)),
    );
    table[`vertexAttrib${form}v`] = after('ul', (c, _, index: number, values: number[]) =>
      set(c, index, values),
    );
  }
  return table;
}

function isPixelStoreValue(name: number, value: number): boolean {
  if (name === GL.PACK_ALIGNMENT || name === GL.UNPACK_ALIGNMENT) return [1, 2, 4, 8].includes(value);
  if (name === GL.UNPACK_COLORSPACE_CONVERSION_WEBGL) return !value || value === GL.BROWSER_DEFAULT_WEBGL;
  return value >= 0 || name === GL.UNPACK_FLIP_Y_WEBGL || name === GL.UNPACK_PREMULTIPLY_ALPHA_WEBGL;
}

const between = (low: number, high: number, value: number): boolean => value >= low && value <= high;

export const SETTINGS: Table = {
  blendColor: setting('ffff', GL.BLEND_COLOR),
  blendEquation: setting('u', GL.BLEND_EQUATION_RGB, areEquations, (mode: number) => [mode, mode]),
  blendEquationSeparate: setting('uu', GL.BLEND_EQUATION_RGB, areEquations),
  blendFunc: setting('uu', GL.BLEND_SRC_RGB, areFactors, (...factors: number[]) => [...factors, ...factors]),
  blendFuncSeparate: setting('uuuu', GL.BLEND_SRC_RGB, areFactors),
  clearColor: setting('ffff', GL.COLOR_CLEAR_VALUE),
  clearDepth: setting('f', GL.DEPTH_CLEAR_VALUE),
  clearStencil: setting('i', GL.STENCIL_CLEAR_VALUE),
  colorMask: setting('bbbb', GL.COLOR_WRITEMASK),
  cullFace: setting('u', GL.CULL_FACE_MODE, isFace),
  depthFunc: setting('u', GL.DEPTH_FUNC, isComparison),
  depthMask: setting('b', GL.DEPTH_WRITEMASK),
  depthRange: setting('ff', GL.DEPTH_RANGE, (near, far) => near <= far),
  frontFace: setting('u', GL.FRONT_FACE, (mode) => mode === GL.CW || mode === GL.CCW),
  lineWidth: setting('f', GL.LINE_WIDTH, (width) => width > 0),
  polygonOffset: setting('ff', GL.POLYGON_OFFSET_FACTOR),
  sampleCoverage: setting('fb', GL.SAMPLE_COVERAGE_VALUE),
  scissor: setting('iiii', GL.SCISSOR_BOX, isBox),
  viewport: setting('iiii', GL.VIEWPORT, isBox),
  ...stencilSettings('stencilFunc', 'uiu', GL.STENCIL_FUNC, GL.STENCIL_BACK_FUNC, isComparison),
  ...stencilSettings('stencilOp', 'uuu', GL.STENCIL_FAIL, GL.STENCIL_BACK_FAIL, areOperations),
  ...stencilSettings('stencilMask', 'u', GL.STENCIL_WRITEMASK, GL.STENCIL_BACK_WRITEMASK, always),
  ...attributeValues(),
  enable: toggle,
  disable: toggle,

  hint: around('uu', (c, call, target: number, mode: number) => {
    const hasDerivatives = c.isWebGL2 || c.extensions.has('oes_standard_derivatives');
    const isTarget =
      target === GL.GENERATE_MIPMAP_HINT || (hasDerivatives && target === GL.FRAGMENT_SHADER_DERIVATIVE_HINT);
    if (takesEffect(c, call, isTarget && between(GL.DONT_CARE, GL.NICEST, mode))) keep(c, target, call);
  }),
  pixelStorei: after('ui', (c, call, name: number, value: number) => {
    if (c.pixelStore.get(name) && isPixelStoreValue(name, value)) c.pixelStore.set(name, call);
  }),

  blendEquationi: indexedSetting('uu', GL.BLEND_EQUATION_RGB, areEquations),
  blendEquationSeparatei: indexedSetting('uuu', GL.BLEND_EQUATION_RGB, areEquations),
  blendFunci: indexedSetting('uuu', GL.BLEND_SRC_RGB, areFactors),
  blendFuncSeparatei: indexedSetting('uuuuu', GL.BLEND_SRC_RGB, areFactors),
  colorMaski: indexedSetting('ubbbb', GL.COLOR_WRITEMASK),
  enablei: toggleIndexed,
  disablei: toggleIndexed,
  clipControl: setting(
    'uu',
    GL.CLIP_ORIGIN_EXT,
    (origin: number, depth: number) =>
      between(0, 1, origin - GL.LOWER_LEFT_EXT) && between(0, 1, depth - GL.NEGATIVE_ONE_TO_ONE_EXT),
  ),
  polygonMode: setting(
    'uu',
    GL.POLYGON_MODE_WEBGL,
    (face, mode: number) => face === GL.FRONT_AND_BACK && between(GL.LINE_WEBGL, GL.FILL_WEBGL, mode),
  ),
  polygonOffsetClamp: setting('fff', GL.POLYGON_OFFSET_FACTOR),
  provokingVertex: setting('u', GL.PROVOKING_VERTEX_WEBGL, (mode: number) =>
    between(GL.FIRST_VERTEX_CONVENTION_WEBGL, GL.LAST_VERTEX_CONVENTION_WEBGL, mode),
  ),
};
