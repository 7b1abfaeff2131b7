import { COPY, programFor } from '../contents/painter.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { GLObject, Twin } from '../objects/object.js';
import { MISJUDGED } from '../reasons.js';
import { Link } from './link.js';

/** A shader as it was compiled. Programs that were linked with it do not follow later changes. */
export class Compilation extends Twin {
  readonly source: string;

  constructor(readonly shader: Shader) {
    super(shader.c, 'Shader', shader.c.isLive ? shader.native : null);
    this.source = shader.source;
  }

  override get isKept(): boolean {
    return this.shader.made === this.made;
  }

  build(gl: WebGL2RenderingContext): object {
    const native = gl.createShader(this.shader.type)!;
    gl.shaderSource(native, this.source);
    gl.compileShader(native);
    return native;
  }

  protected override make(): object {
    return this.build(this.c.raw);
  }
}

export class Shader extends GLObject {
  source = '';
  compilation: Compilation | undefined = undefined;

  constructor(
    c: Context,
    handle: object,
    readonly type: number,
  ) {
    super(c, 'Shader', handle);
  }

  override get isUsable(): boolean {
    return !this.isGone;
  }

  restore(): void {
    this.c.raw.shaderSource(this.native, this.source);
  }

  protected override release(): void {
    this.compilation = undefined;
  }

  protected override make(): object | null {
    return this.compilation?.native ?? this.c.raw.createShader(this.type);
  }
}

export class Program extends GLObject {
  shaders: Shader[] = [];
  /** What the next link will use. */
  readonly boundAttributes = new Map<string, number>();
  varyings: [names: string[], mode: number] = [[], GL.INTERLEAVED_ATTRIBS];
  link: Link | undefined = undefined;
  wasValidated = false;

  constructor(c: Context, handle: object) {
    super(c, 'Program', handle);
  }

  override get isUsable(): boolean {
    return !this.isGone;
  }

  /** Its link, if that worked. It waits for the compiler, as `useProgram` does. */
  get executable(): Link | undefined {
    return this.link?.reflection.isLinked ? this.link : undefined;
  }

  relink(): void {
    this.link = new Link(this);
    this.wasValidated = false;
  }

  detach(shader: Shader): void {
    if (!this.shaders.includes(shader)) return;
    this.shaders = this.shaders.filter((other) => other !== shader);
    shader.drop();
  }

  restore(): void {
    const { c, native, link } = this;
    const { raw } = c;
    if (link?.restore() === false) c.notes.set(this.name, MISJUDGED);
    this.attachOnly(this.shaders.map((shader) => shader.native));
    for (const [name, location] of this.boundAttributes) raw.bindAttribLocation(native, location, name);
    raw.transformFeedbackVaryings?.(native, ...this.varyings);
    if (this.wasValidated) raw.validateProgram(native);
  }

  /** A program stays current when a later link fails, but cannot become so. This goes the same way. */
  reinstate(): void {
    const { c, native } = this;
    const { raw } = c;
    if (this.executable) return;
    raw.transformFeedbackVaryings?.(native, [], GL.INTERLEAVED_ATTRIBS);
    for (const shaders of [raw.getAttachedShaders(programFor(c, COPY)) ?? [], []]) {
      this.attachOnly(shaders);
      raw.linkProgram(native);
      raw.useProgram(native);
    }
    this.restore();
  }

  private attachOnly(shaders: WebGLShader[]): void {
    const { c, native } = this;
    for (const shader of c.raw.getAttachedShaders(native) ?? []) c.raw.detachShader(native, shader);
    for (const shader of shaders) c.raw.attachShader(native, shader);
  }

  protected override release(): void {
    for (const shader of this.shaders) this.detach(shader);
    this.link = undefined;
  }

  protected override make(): object | null {
    return this.link?.native ?? super.make();
  }
}
