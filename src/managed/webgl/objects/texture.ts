import type { Step } from '../../journal/history.js';
import { play, Settings, type Call, type Command } from '../commands.js';
import { Surface, type Image, type Shape } from '../contents/surface.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { GLObject } from './object.js';

export const isCubeFace = (target: number): boolean =>
  target >= GL.TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL.TEXTURE_CUBE_MAP_NEGATIVE_Z;

export const hasLayers = (target: number): boolean =>
  target === GL.TEXTURE_3D || target === GL.TEXTURE_2D_ARRAY;

/** The target that a texture with this image is bound to. */
export const bindingTargetOf = (face: number): number => (isCubeFace(face) ? GL.TEXTURE_CUBE_MAP : face);

const PARAMETER_DEFAULTS: Record<number, number> = {
  [GL.TEXTURE_MAG_FILTER]: GL.LINEAR,
  [GL.TEXTURE_MIN_FILTER]: GL.NEAREST_MIPMAP_LINEAR,
  [GL.TEXTURE_WRAP_S]: GL.REPEAT,
  [GL.TEXTURE_WRAP_T]: GL.REPEAT,
  [GL.TEXTURE_WRAP_R]: GL.REPEAT,
  [GL.TEXTURE_MIN_LOD]: -1000,
  [GL.TEXTURE_MAX_LOD]: 1000,
  [GL.TEXTURE_BASE_LEVEL]: 0,
  [GL.TEXTURE_MAX_LEVEL]: 1000,
  [GL.TEXTURE_COMPARE_MODE]: GL.NONE,
  [GL.TEXTURE_COMPARE_FUNC]: GL.LEQUAL,
  [GL.TEXTURE_MAX_ANISOTROPY_EXT]: 1,
  [GL.DEPTH_STENCIL_TEXTURE_MODE_WEBGL]: GL.DEPTH_COMPONENT,
};

/** A sampler, and the part of a texture that is like one. */
export class Sampler extends GLObject {
  readonly settings = new Settings();

  constructor(c: Context, handle: object, kind = 'Sampler') {
    super(c, kind, handle);
  }

  parameter(name: number): number {
    return (this.settings.get(name)?.args[2] as number | undefined) ?? PARAMETER_DEFAULTS[name]!;
  }

  restore(): void {
    void this.native;
    play(this.c, this.settings.snapshot());
  }
}

/** One level of one face. */
export class TextureSurface extends Surface {
  constructor(
    readonly texture: Texture,
    readonly face: number,
    readonly level: number,
  ) {
    super(texture.c);
  }

  get name(): string {
    return this.texture.name;
  }

  /** Unless it is the only image that matters, the rest of its texture decides whether it can be attached. */
  override get circumstances(): string {
    const { texture, level, face } = this;
    const base = texture.parameter(GL.TEXTURE_BASE_LEVEL);
    if (texture.levels || !(level || base || isCubeFace(face))) return '';
    return [texture.id, texture.revision, level, base, texture.maxLevel].join();
  }

  override get isReadable(): boolean {
    return !this.texture.isDeleted;
  }

  override layout(): Command {
    return this.texture.layout();
  }

  attach(target: number, point: number, layer: number): void {
    const { c, face, level, texture } = this;
    if (hasLayers(face)) c.raw.framebufferTextureLayer(target, point, texture.native, level, layer);
    else c.raw.framebufferTexture2D(target, point, face, texture.native, level);
  }

  protected allocate({
    internalFormat,
    width,
    height,
    depth,
    format,
    type,
    storage,
    blockBytes,
  }: Shape): void {
    const { c, face, texture } = this;
    texture.bind();
    if (storage) {
      if (texture.storedIn !== c.generation) storage.play(c);
      texture.storedIn = c.generation;
      return;
    }
    const size = hasLayers(face) ? [width, height, depth] : [width, height];
    const head = [face, this.level, internalFormat, ...size, 0];
    play(c, c.defaultPixelStore);
    if (blockBytes === undefined) c.invoke(`texImage${size.length}D`, [...head, format, type, null]);
    else c.invoke(`compressedTexImage${size.length}D`, [...head, new Uint8Array(blockBytes)]);
  }
}

export class Texture extends Sampler {
  readonly surfaces: TextureSurface[] = [];
  /** The number of levels, if it is immutable. */
  levels = 0;
  /** Counts the changes of its shapes. */
  revision = 0;
  /** The generation in which a replay has made it immutable. */
  storedIn = -1;
  /** The last step that read all of it. */
  lastReader = 0;
  /** The recorder's `sampling` when its settings were last recorded. */
  recordedIn = 0;
  lastBinding: Call | undefined = undefined;
  private sampled: Image[] | undefined = undefined;

  constructor(c: Context, handle: object) {
    super(c, handle, 'Texture');
  }

  override get name(): string {
    const shape = this.find(this.faces[0]!, this.baseLevel)?.shape;
    return super.name + (shape ? ` (${shape.width}x${shape.height})` : '');
  }

  get faces(): number[] {
    if (this.target !== GL.TEXTURE_CUBE_MAP) return [this.target];
    return [0, 1, 2, 3, 4, 5].map((index) => GL.TEXTURE_CUBE_MAP_POSITIVE_X + index);
  }

  get baseLevel(): number {
    return Math.min(this.parameter(GL.TEXTURE_BASE_LEVEL), (this.levels || Infinity) - 1);
  }

  get maxLevel(): number {
    return Math.max(
      this.baseLevel,
      Math.min(this.parameter(GL.TEXTURE_MAX_LEVEL), (this.levels || Infinity) - 1),
    );
  }

  find(face: number, level: number): TextureSurface | undefined {
    return this.surfaces.find((surface) => surface.level === level && surface.face === face);
  }

  define(face: number, level: number, shape: Shape): TextureSurface {
    let surface = this.find(face, level);
    if (!surface) this.surfaces.push((surface = new TextureSurface(this, face, level)));
    if (!surface.define(shape)) return surface;
    this.revision++;
    this.revise();
    return surface;
  }

  /** Gives the native texture the shapes and the range of levels that it has now, and leaves it bound. */
  layout(): Command {
    const range = [GL.TEXTURE_BASE_LEVEL, GL.TEXTURE_MAX_LEVEL].map((name) => this.settings.get(name));
    return [this.surfaces.map((surface) => surface.ensureLater()), () => this.bind(), range];
  }

  /** Declares what sampling it can read. The levels that a pass draws to must not seem to depend on themselves. */
  readInto(step: Step, sampler: Sampler, isDrawnTo: boolean): void {
    const isFlat = isDrawnTo && sampler.parameter(GL.TEXTURE_MIN_FILTER) <= GL.LINEAR;
    const images = isFlat
      ? this.imagesUpTo(this.baseLevel)
      : (this.sampled ??= this.imagesUpTo(this.maxLevel));
    step.readAll(images);
    if (!isFlat) this.lastReader = step.order;
  }

  /** Its images, or the range of its levels, have changed. */
  revise(): void {
    this.sampled = undefined;
    this.c.shapeEpoch++;
    this.c.recorder.split();
  }

  /** The pool's own work uses the first unit, whose bindings are always put back. */
  bind(): void {
    this.c.raw.activeTexture(GL.TEXTURE0);
    this.c.raw.bindTexture(this.target, this.native);
  }

  override restore(): void {
    if (!this.target) return;
    play(this.c, this.layout());
    super.restore();
  }

  override release(): void {
    for (const surface of this.surfaces.splice(0)) surface.release();
    this.sampled = undefined;
  }

  private imagesUpTo(lastLevel: number): Image[] {
    const { baseLevel } = this;
    return this.surfaces.flatMap(({ level, images }) =>
      level >= baseLevel && level <= lastLevel ? images : [],
    );
  }
}
