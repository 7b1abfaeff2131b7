import { play, Settings, type Call, type Command } from '../commands.js';
import { aspectsOf } from '../contents/formats.js';
import type { Image, Surface } from '../contents/surface.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { GLObject, Twin } from './object.js';
import { Renderbuffer } from './renderbuffer.js';
import type { Texture } from './texture.js';

export interface Attachment {
  surface: Surface | undefined;
  face?: number;
  level?: number;
  layer: number;
  layers: number;
}

export function attachmentOf({ name, args, holds }: Call): Attachment {
  if (holds instanceof Renderbuffer) return { surface: holds.surface, layer: 0, layers: 1 };
  const texture = holds as Texture;
  const [face, level, layer, layers = 1] = (
    name === 'framebufferTexture2D' ? [args[2], args[4], 0] : [texture.target, ...args.slice(3)]
  ) as [number, number, number, number?];
  return { surface: texture.find(face, level), face, level, layer, layers };
}

export const DEPTH_STENCIL_POINTS = [GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT, GL.DEPTH_STENCIL_ATTACHMENT];

/** Whether a format has what an attachment point is for. */
function suits(point: number, format: number): boolean {
  const needed = [
    [GL.COLOR_BUFFER_BIT],
    [GL.DEPTH_BUFFER_BIT],
    [GL.STENCIL_BUFFER_BIT],
    aspectsOf(GL.DEPTH_STENCIL),
  ];
  return needed[DEPTH_STENCIL_POINTS.indexOf(point) + 1]!.every((aspect) =>
    aspectsOf(format).includes(aspect),
  );
}

/** A framebuffer as it was at one time: what a step draws to or reads from. */
export class Target extends Twin {
  /** By draw buffer. Several, if each view has a layer. */
  readonly colors: Image[][];
  readonly depth: Image[];
  readonly stencil: Image[];
  /** All of those in one list, colours first. */
  readonly outputs: { image: Image; drawBuffer: number }[];
  /** What the read buffer selects. */
  readonly source: Image[];
  readonly width: number;
  readonly height: number;
  /** All that decides whether the browser finds it complete. Empty if it cannot be. */
  readonly signature: string;
  readonly attached = new Set<unknown>();
  readonly calls: readonly Call[];
  readonly epoch: number;
  private readonly layout: Command[] = [];
  private wipesSeen = 0;

  constructor(readonly framebuffer: Framebuffer) {
    const { c, settings, handle } = framebuffer;
    super(c, 'Framebuffer', null);
    this.calls = settings.snapshot();
    this.epoch = c.shapeEpoch;
    const attachments = new Map<number, Attachment>();
    if (!handle)
      for (const point of [GL.BACK, GL.DEPTH_STENCIL_ATTACHMENT])
        attachments.set(point, { surface: c.screen, layer: 0, layers: 1 });
    for (const [point, call] of settings.calls) {
      if (call.holds) attachments.set(point, attachmentOf(call));
      this.attached.add(call.holds);
    }

    const imagesAt = (point: number, aspect: number): Image[] => {
      const { surface, layer = 0, layers = 0 } = attachments.get(point) ?? {};
      return surface?.select(aspect, layer, layers) ?? [];
    };
    const shared = (point: number, aspect: number): Image[] =>
      imagesAt(attachments.has(point) ? point : GL.DEPTH_STENCIL_ATTACHMENT, aspect);
    this.colors = framebuffer.drawBuffers.map((point) => imagesAt(point, GL.COLOR_BUFFER_BIT));
    this.source = imagesAt(framebuffer.readBuffer, GL.COLOR_BUFFER_BIT);
    this.depth = shared(GL.DEPTH_ATTACHMENT, GL.DEPTH_BUFFER_BIT);
    this.stencil = shared(GL.STENCIL_ATTACHMENT, GL.STENCIL_BUFFER_BIT);
    this.outputs = [...this.colors, this.depth, this.stencil].flatMap((images, drawBuffer) =>
      images.map((image) => ({ image, drawBuffer })),
    );

    const all = [...attachments.values()];
    this.width = all[0]?.surface?.shape?.width ?? 0;
    this.height = all[0]?.surface?.shape?.height ?? 0;
    const [depth, stencil, both] = DEPTH_STENCIL_POINTS.map((point) => attachments.get(point));
    // Depth and stencil must be one image, for which WebGL 1 has a point of its own.
    const isSplit = c.isWebGL2
      ? depth && stencil && depth.surface !== stencil.surface
      : [depth, stencil, both].filter(Boolean).length > 1;
    let isPossible = this.width > 0 && this.height > 0 && !isSplit;
    let signature = '';
    for (const [point, { surface, layer, layers }] of attachments) {
      const shape = surface?.shape;
      isPossible &&=
        shape?.width === this.width &&
        shape.height === this.height &&
        layer + layers <= shape.depth &&
        (!handle || suits(point, shape.format));
      const first = all.findIndex((other) => other.surface === surface && other.layer === layer);
      signature += [point, first, layers, surface?.signature, ';'].join();
      this.layout.push(surface?.layout());
    }
    this.signature = isPossible ? signature : '';
  }

  /** Nothing if the browser cannot be asked now. It must be the one that is bound to `binding`. */
  isComplete(binding: number = GL.FRAMEBUFFER): boolean | undefined {
    const { c, signature } = this;
    if (!signature || !this.framebuffer.handle) return !!signature;
    if (c.isLive && !c.verdicts.has(signature))
      c.judge(signature, c.raw.checkFramebufferStatus(binding) === GL.FRAMEBUFFER_COMPLETE);
    return c.verdicts.get(signature);
  }

  /** Whether a rectangle is all inside it. */
  contains(x: number, y: number, width: number, height: number): boolean {
    return x >= 0 && y >= 0 && x + width <= this.width && y + height <= this.height;
  }

  isCoveredBy(x: number, y: number, width: number, height: number): boolean {
    return x <= 0 && y <= 0 && x + width >= this.width && y + height >= this.height;
  }

  /** Binds its stand-in for drawing and reading, in a replay. */
  readonly bind = (): void => {
    const { c } = this;
    play(c, this.layout);
    // ANGLE does not clear a texture that gets the same storage again between two draws to one framebuffer.
    if (this.wipesSeen !== c.replay!.wipes && this.generation === c.generation) {
      this.discard();
      this.remake();
    }
    this.wipesSeen = c.replay!.wipes;
    c.raw.bindFramebuffer(GL.FRAMEBUFFER, this.native);
    // With nothing attached it is incomplete too, whichever of its attachments a replay has made.
    if (this.signature) play(c, this.calls);
  };

  protected override make(): object | null {
    return this.framebuffer.handle && super.make();
  }
}

export class Framebuffer extends GLObject {
  /** By attachment point, and `DRAW_BUFFER0` and `READ_BUFFER`. */
  readonly settings = new Settings();
  private latest: Target | undefined = undefined;

  constructor(c: Context, handle: object | null) {
    super(c, 'Framebuffer', handle);
  }

  get drawBuffers(): number[] {
    return (this.settings.get(GL.DRAW_BUFFER0)?.args[0] as number[] | undefined) ?? [this.firstColor];
  }

  get readBuffer(): number {
    return (this.settings.get(GL.READ_BUFFER)?.args[0] as number | undefined) ?? this.firstColor;
  }

  get firstColor(): number {
    return this.handle ? GL.COLOR_ATTACHMENT0 : GL.BACK;
  }

  /** Call it before the browser gets a call that uses the images, since the canvas may have to be cleared first. */
  use(): Target {
    if (!this.handle) this.c.screen.touch();
    return this.current();
  }

  current(): Target {
    const { latest } = this;
    if (latest?.calls === this.settings.snapshot() && latest.epoch === this.c.shapeEpoch) return latest;
    return (this.latest = new Target(this));
  }

  restore(): void {
    if (this.handle && !this.target) return;
    this.c.raw.bindFramebuffer(GL.FRAMEBUFFER, this.native);
    play(this.c, this.settings.snapshot());
  }

  protected override release(): void {
    this.settings.clear();
    this.latest = undefined;
  }
}
