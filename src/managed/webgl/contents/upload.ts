import type { Action } from '../../journal/history.js';
import type { SourceCopy } from '../../source-copy.js';
import { Call, play, type Command } from '../commands.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { hasLayers, type TextureSurface } from '../objects/texture.js';
import { arrayOf, type Pixels } from './formats.js';
import type { Image, Shape } from './surface.js';

export interface Box {
  x: number;
  y: number;
  z: number;
  width: number;
  height: number;
  depth: number;
}

/** Rows with nothing between them, in the texture's own order. */
export interface Patch extends Box {
  format: number;
  type: number;
  premultiplies: boolean;
  data: Uint8Array<ArrayBuffer>;
}

/** A call that sends pixels from the CPU to a texture. */
export class Upload implements Action {
  readonly shape: Shape;
  /** Only for an upload that can be merged with others. */
  patch: Patch | undefined = undefined;
  /** Where it goes, if the app made the call. */
  box: Box | undefined = undefined;

  constructor(
    readonly surface: TextureSurface,
    /** Without the argument that holds the pixels. */
    private readonly call: Call,
    private readonly pixels: Pixels | SourceCopy,
    private readonly pixelStore: Command,

    readonly bytes: number,
    shape = surface.shape!,
  ) {
    this.shape = shape;
  }

  replay(): void | Promise<void> {
    const { pixels } = this;
    return 'use' in pixels ? pixels.use((source) => this.send(source)) : this.send(pixels);
  }

  private send(pixels: unknown): void {
    const { surface, shape, call } = this;
    const defines = !call.name.includes('Sub');
    if (!defines) surface.ensure(shape);
    surface.texture.bind();
    play(surface.c, this.pixelStore);
    surface.c.invoke(call.name, [...call.args, pixels]);
    if (defines) surface.note(shape);
  }
}

const tightly =
  (c: Context, premultiplies: boolean): Command =>
  () =>
    play(c, [
      c.defaultPixelStore,
      new Call('pixelStorei', [GL.UNPACK_ALIGNMENT, 1]),
      new Call('pixelStorei', [GL.UNPACK_PREMULTIPLY_ALPHA_WEBGL, +premultiplies]),
    ]);

/** The action that sends a patch: by `call`, or else as a part of the image. */
export function uploadOf(surface: TextureSurface, shape: Shape, patch: Patch, call?: Call): Upload {
  const { x, y, z, width, height, depth, format, type, data } = patch;
  const { face, level } = surface;
  call ??= hasLayers(face)
    ? new Call('texSubImage3D', [face, level, x, y, z, width, height, depth, format, type])
    : new Call('texSubImage2D', [face, level, x, y, width, height, format, type]);
  const pixels = new (arrayOf(type) as Uint8ArrayConstructor)(data.buffer);
  const upload = new Upload(
    surface,
    call,
    pixels,
    tightly(surface.c, patch.premultiplies),
    data.length,
    shape,
  );
  upload.patch = patch;
  return upload;
}

/** A patch that is all of an image. */
export function wholePatch(
  { shape, layer }: Image,
  format: number,
  type: number,
  data: Patch['data'],
): Patch {
  const { width, height } = shape;
  return { x: 0, y: 0, z: layer, width, height, depth: 1, format, type, data, premultiplies: false };
}
