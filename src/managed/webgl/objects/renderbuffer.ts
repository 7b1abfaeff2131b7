import { Surface, type Shape } from '../contents/surface.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { GLObject } from './object.js';

/** Gives a native renderbuffer its storage, and leaves it bound. */
export function storeRenderbuffer(c: Context, native: object, shape: Shape): void {
  const { internalFormat, width, height, samples } = shape;
  const { raw } = c;
  raw.bindRenderbuffer(GL.RENDERBUFFER, native);
  if (samples) raw.renderbufferStorageMultisample(GL.RENDERBUFFER, samples, internalFormat, width, height);
  else raw.renderbufferStorage(GL.RENDERBUFFER, internalFormat, width, height);
}

class RenderbufferSurface extends Surface {
  constructor(private readonly owner: Renderbuffer) {
    super(owner.c);
  }

  get name(): string {
    return `${this.owner.name} (${this.shape!.width}x${this.shape!.height})`;
  }

  override get isReadable(): boolean {
    return !this.owner.isDeleted;
  }

  attach(target: number, point: number): void {
    this.c.raw.framebufferRenderbuffer(target, point, GL.RENDERBUFFER, this.owner.native);
  }

  allocate(shape: Shape): void {
    // ANGLE keeps the contents of one that gets the same storage again between two draws.
    storeRenderbuffer(this.c, this.owner.native, { ...shape, width: shape.width === 1 ? 2 : 1, height: 1 });
    storeRenderbuffer(this.c, this.owner.native, shape);
  }
}

export class Renderbuffer extends GLObject {
  readonly surface: RenderbufferSurface = new RenderbufferSurface(this);

  constructor(c: Context, handle: object) {
    super(c, 'Renderbuffer', handle);
  }

  restore(): void {
    if (this.target) this.c.raw.bindRenderbuffer(GL.RENDERBUFFER, this.native);
    if (this.surface.shape) this.surface.ensure(this.surface.shape);
  }

  protected override release(): void {
    this.surface.release();
  }
}
