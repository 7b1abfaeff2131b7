import { Call } from '../commands.js';
import { isCoreFormat, isDepthFormat, isUnsizedFormat } from '../contents/formats.js';
import { shapeOf, type Shape } from '../contents/surface.js';
import type { Context } from '../context.js';
import { keyAt } from '../defaults.js';
import * as GL from '../enums.js';
import { bindingTargetOf, hasLayers, isCubeFace, type Sampler, type Texture } from '../objects/texture.js';
import { around, question, type Entry, type Table } from './entry.js';
import { isComparison } from './settings.js';

export function boundTexture(c: Context, target: number): Texture | undefined {
  const binding = target <= 0xffff ? c.bindings.get(keyAt(target, c.unit)) : undefined;
  return binding?.name === 'bindTexture' ? ((binding.holds ?? undefined) as Texture | undefined) : undefined;
}

/** The texture that a call for one face, with two or three dimensions, is about. */
export const textureAt = (c: Context, face: number, isDeep: boolean): Texture | undefined =>
  face !== GL.TEXTURE_CUBE_MAP && hasLayers(face) === isDeep
    ? boundTexture(c, bindingTargetOf(face))
    : undefined;

const isPowerOfTwo = (size: number): boolean => !(size & (size - 1));

/** Whether a level of a texture can have that size. */
export function canHave(c: Context, face: number, level: number, { width, height, depth }: Shape): boolean {
  const isCube = isCubeFace(face);
  const isVolume = face === GL.TEXTURE_3D;
  const largest =
    c.limit(
      isCube ? GL.MAX_CUBE_MAP_TEXTURE_SIZE : isVolume ? GL.MAX_3D_TEXTURE_SIZE : GL.MAX_TEXTURE_SIZE,
    ) >> level;
  return (
    level < 32 &&
    largest > 0 &&
    Math.min(level, width, height, depth) >= 0 &&
    Math.max(width, height) <= largest &&
    (depth <= 1 || depth <= (isVolume ? largest : c.limit(GL.MAX_ARRAY_TEXTURE_LAYERS))) &&
    (!isCube || width === height) &&
    (c.isWebGL2 || !level || (isPowerOfTwo(width) && isPowerOfTwo(height)))
  );
}

function levelOf(texture: Texture, shape: Shape, steps: number): Shape {
  const shrink = (size: number): number => size >> steps || 1;
  const depth = texture.target === GL.TEXTURE_3D ? shrink(shape.depth) : shape.depth;
  return { ...shape, width: shrink(shape.width), height: shrink(shape.height), depth };
}

const countLevels = ({ target }: Texture, { width, height, depth }: Shape): number =>
  32 - Math.clz32(Math.max(width, height, target === GL.TEXTURE_3D ? depth : 1));

const storage = (takes: string): Entry =>
  around(
    takes,
    (
      c,
      call,
      target: number,
      levels: number,
      internalFormat: number,
      width: number,
      height: number,
      depth: number,
    ) => {
      const isDeep = takes.length > 5;
      const texture = hasLayers(target) === isDeep ? boundTexture(c, target) : undefined;
      const shape = { ...shapeOf(internalFormat, width, height, isDeep ? depth : 1), storage: call };
      const looksValid =
        texture?.levels === 0 &&
        Math.min(levels, width, height, shape.depth) > 0 &&
        levels <= countLevels(texture, shape) &&
        canHave(c, texture.faces[0]!, 0, shape) &&
        !isUnsizedFormat(internalFormat) &&
        !(target === GL.TEXTURE_3D && isDepthFormat(shape.format));
      const signature =
        looksValid && !isCoreFormat(internalFormat) ? call.name + call.args.join() : undefined;
      if (!c.attempt(call, looksValid, signature) || !texture) return;
      texture.release();
      texture.levels = levels;
      for (const face of texture.faces)
        for (let level = 0; level < levels; level++)
          texture.define(face, level, levelOf(texture, shape, level));
      const step = c.recorder.script('upload', texture.layout());
      for (const { images } of texture.surfaces) for (const image of images) step.overwrite(image);
    },
  );

const MIPMAPPABLE = [GL.RGB8, GL.RGBA8, GL.SRGB8_ALPHA8];

function generateMipmap(c: Context, call: Call, target: number): void {
  const texture = boundTexture(c, target);
  const baseLevel = texture?.baseLevel ?? 0;
  const bases = texture?.faces.map((face) => texture.find(face, baseLevel)) ?? [];
  const shape = bases[0]?.shape;
  if (!texture || !shape) return void c.send(call);
  const { internalFormat, type, width, height } = shape;
  const looksValid =
    width * height * shape.depth > 0 &&
    bases.every(
      (base) =>
        base?.shape!.width === width &&
        base.shape!.internalFormat === internalFormat &&
        base.shape!.type === type,
    ) &&
    (c.isWebGL2 || (isPowerOfTwo(width) && isPowerOfTwo(height)));
  const isCommon =
    MIPMAPPABLE.includes(internalFormat) || (isUnsizedFormat(internalFormat) && type === GL.UNSIGNED_BYTE);
  const signature = looksValid && !isCommon ? [call.name, internalFormat, type].join() : undefined;
  if (!c.attempt(call, looksValid, signature)) return;

  const lastLevel = Math.min(texture.maxLevel, baseLevel + countLevels(texture, shape) - 1);
  const made = bases.flatMap((base) =>
    Array.from({ length: base ? lastLevel - baseLevel : 0 }, (_, index) =>
      texture.define(base!.face, baseLevel + index + 1, levelOf(texture, base!.shape!, index + 1)),
    ),
  );
  // It is kept even where the GPU's work is not, since its result follows from the base level alone.
  const step = c.recorder.script('upload', [
    texture.layout(),
    texture.settings.snapshot(),
    c.settings.get(GL.GENERATE_MIPMAP_HINT),
    call,
  ]);
  for (const base of bases) for (const image of base?.images ?? []) step.read(image);
  for (const { images } of made) for (const image of images) step.overwrite(image);
  c.journal.relieve();
}

const WRAP_MODES = [GL.REPEAT, GL.CLAMP_TO_EDGE, GL.MIRRORED_REPEAT];

const isWrapMode = (c: Context, mode: number): boolean =>
  WRAP_MODES.includes(mode) ||
  (mode === GL.MIRROR_CLAMP_TO_EDGE_EXT && c.extensions.has('ext_texture_mirror_clamp_to_edge'));

/** Whether any context of this version, with these extensions, takes the value. */
function isParameterValue(c: Context, name: number, value: number, isTexture: boolean): boolean {
  const isFilter = value === GL.NEAREST || value === GL.LINEAR;
  if (name === GL.TEXTURE_MAG_FILTER) return isFilter;
  if (name === GL.TEXTURE_MIN_FILTER)
    return isFilter || (value >= GL.NEAREST_MIPMAP_NEAREST && value <= GL.LINEAR_MIPMAP_LINEAR);
  if (name === GL.TEXTURE_WRAP_S || name === GL.TEXTURE_WRAP_T) return isWrapMode(c, value);
  if (name === GL.TEXTURE_MAX_ANISOTROPY_EXT)
    return value >= 1 && c.extensions.has('ext_texture_filter_anisotropic');
  if (!c.isWebGL2) return false;
  if (name === GL.TEXTURE_WRAP_R) return isWrapMode(c, value);
  if (
    name === GL.DEPTH_STENCIL_TEXTURE_MODE_WEBGL &&
    isTexture &&
    c.extensions.has('webgl_stencil_texturing')
  )
    return value === GL.DEPTH_COMPONENT || value === GL.STENCIL_INDEX_WEBGL;
  if (name === GL.TEXTURE_COMPARE_FUNC) return isComparison(value);
  if (name === GL.TEXTURE_COMPARE_MODE) return !value || value === GL.COMPARE_REF_TO_TEXTURE;
  if (name === GL.TEXTURE_BASE_LEVEL || name === GL.TEXTURE_MAX_LEVEL) return isTexture && value >= 0;
  return name === GL.TEXTURE_MIN_LOD || name === GL.TEXTURE_MAX_LOD;
}

const parameter = (takes: string): Entry =>
  around(takes, (c, call, subject: Sampler | number, name: number, value: number) => {
    const texture = typeof subject === 'number' ? boundTexture(c, subject) : undefined;
    const owner = typeof subject === 'number' ? texture : subject;
    if (!owner) return void c.send(call);
    const isValid = isParameterValue(c, name, value, !!texture);
    if (!c.attempt(call, isValid, isValid ? undefined : [call.name, name, value].join())) return;
    const isLevel = name === GL.TEXTURE_BASE_LEVEL || name === GL.TEXTURE_MAX_LEVEL;
    if (
      !owner.settings.set(
        name,
        isLevel ? new Call('texParameteri', [subject, name, Math.round(value)]) : call,
      )
    )
      return;
    c.recorder.changeSampling();
    if (isLevel) texture?.revise();
  });

export const TEXTURES: Table = {
  texStorage2D: storage('uiuii'),
  texStorage3D: storage('uiuiii'),
  generateMipmap: around('u', generateMipmap),
  texParameteri: parameter('uui'),
  texParameterf: parameter('uuf'),
  samplerParameteri: parameter('Mui'),
  samplerParameterf: parameter('Muf'),
  getTexParameter: question('uu', (c, _, target: number, name: number) => {
    const texture = boundTexture(c, target);
    if (name === GL.TEXTURE_IMMUTABLE_FORMAT) return texture && texture.levels > 0;
    return name === GL.TEXTURE_IMMUTABLE_LEVELS ? texture?.levels : texture?.parameter(name);
  }),
  getSamplerParameter: question('Mu', (_, __, sampler: Sampler, name: number) => sampler.parameter(name)),
};
