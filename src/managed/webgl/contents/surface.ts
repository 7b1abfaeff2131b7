import { Store, type Action, type PendingSnapshot } from '../../journal/history.js';
import type { Call, Command } from '../commands.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { aspectsOf, bytesPerPixel, sizedFormat } from './formats.js';

/** The size and format of a surface. It never changes, so steps can keep it. */
export interface Shape {
  readonly internalFormat: number;
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  /** A format and type that it can be uploaded in. */
  readonly format: number;
  readonly type: number;
  readonly samples?: number;
  /** The call that made it, where `texImage` cannot. */
  readonly storage?: Call;
  /** Its size, if it is compressed. */
  readonly blockBytes?: number;
}

export function shapeOf(
  internalFormat: number,
  width: number,
  height: number,
  depth = 1,
  unsizedType: number = GL.UNSIGNED_BYTE,
): Shape {
  const { format = internalFormat, types = [unsizedType] } = sizedFormat(internalFormat) ?? {};
  return { internalFormat, width, height, depth, format, type: types[0]! };
}

/** The colour, depth or stencil of one layer of a surface: the unit that has a history of its own. */
export class Image extends Store {
  constructor(
    readonly surface: Surface,
    readonly shape: Shape,
    readonly layer: number,
    /** As a bit of the mask that `clear` takes. */
    readonly aspect: number,
  ) {
    super(surface.c.journal);
  }

  get name(): string {
    const { aspect, surface } = this;
    if (aspect === GL.COLOR_BUFFER_BIT) return surface.name;
    return `the ${aspect === GL.DEPTH_BUFFER_BIT ? 'depth' : 'stencil'} of ${surface.name}`;
  }

  get bytes(): number {
    const { width, height, format, type } = this.shape;
    return width * height * (this.aspect === GL.COLOR_BUFFER_BIT ? bytesPerPixel(format, type) : 4);
  }

  /** Where it goes when it is a framebuffer's only attachment. */
  get point(): number {
    if (this.aspect === GL.COLOR_BUFFER_BIT) return GL.COLOR_ATTACHMENT0;
    return this.aspect === GL.DEPTH_BUFFER_BIT ? GL.DEPTH_ATTACHMENT : GL.STENCIL_ATTACHMENT;
  }

  override get isLossy(): boolean {
    return !!this.shape.samples;
  }

  snapshot(done: (base?: Action) => void): PendingSnapshot | undefined {
    return this.surface.c.checkpoint(this, done);
  }
}

/** Whatever can be attached to a framebuffer: a level of a texture, a renderbuffer, or the canvas. */
export abstract class Surface {
  shape: Shape | undefined = undefined;
  images: Image[] = [];
  private allocated: Shape | undefined = undefined;
  private allocatedIn = -1;

  constructor(readonly c: Context) {}

  abstract get name(): string;

  /** Surfaces with the same signature can be attached, read and copied in the same ways. */
  get signature(): string {
    const { internalFormat, type, samples } = this.shape ?? {};
    return ['level' in this, internalFormat, type, samples, this.circumstances].join();
  }

  /** What else decides whether it can be attached. */
  get circumstances(): string {
    return '';
  }

  /** False if it cannot be attached, or does not hold what its images' versions say. */
  get isReadable(): boolean {
    return true;
  }

  /** Attaches the native surface to the bound framebuffer. */
  abstract attach(target: number, point: number, layer: number): void;

  /** Takes a new shape, and with it new images. False if it had that shape. */
  define(shape: Shape): boolean {
    const old = this.shape;
    if (old && (Object.keys({ ...old, ...shape }) as (keyof Shape)[]).every((key) => old[key] === shape[key]))
      return false;
    this.c.recorder.split();
    this.c.shapeEpoch++;
    this.release();
    this.shape = shape;
    for (let layer = 0; layer < shape.depth; layer++)
      for (const aspect of this.aspectsOf(shape)) this.images.push(new Image(this, shape, layer, aspect));
    return true;
  }

  select(aspect: number, first: number, count: number): Image[] {
    return this.images.filter(
      ({ layer, aspect: own }) => own === aspect && layer >= first && layer < first + count,
    );
  }

  /** Gives the native surface a shape, in a replay. The step that first gave it that shape may be gone. */
  ensure(shape: Shape): void {
    if (!this.isAllocated(shape)) this.wipe(shape);
  }

  /** The same, for the shape that it has now. */
  ensureLater(): Command {
    const { shape } = this;
    return shape && (() => this.ensure(shape));
  }

  /** All the shapes that attaching it depends on. */
  layout(): Command {
    return this.ensureLater();
  }

  /** Makes the native surface anew, in a replay. */
  wipe(shape: Shape): void {
    if (this.isAllocated(shape)) this.c.replay!.wipes++;
    this.allocate(shape);
    this.note(shape);
  }

  /** A replayed call has given the native surface this shape. */
  note(shape: Shape): void {
    this.allocated = shape;
    this.allocatedIn = this.c.generation;
  }

  /** Records that it was made anew, with nothing in it. */
  blank(): void {
    const shape = this.shape!;
    const step = this.c.recorder.script('upload', () => this.wipe(shape));
    for (let index = 0; index < this.images.length; index++) step.overwrite(this.images[index]!);
  }

  release(): void {
    for (const image of this.images) image.release();
    this.images = [];
  }

  private isAllocated(shape: Shape): boolean {
    return this.allocated === shape && this.allocatedIn === this.c.generation;
  }

  protected aspectsOf(shape: Shape): number[] {
    return aspectsOf(shape.format);
  }

  protected abstract allocate(shape: Shape): void;
}
