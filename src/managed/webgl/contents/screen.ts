import type { Canvas } from '../../../core/types.js';
import { renewAnyCanvas } from '../../renew.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { aside } from './aside.js';
import { Frames, isNeverShown } from './presentation.js';
import { shapeOf, Surface, type Shape } from './surface.js';

interface ScreenShape extends Shape {
  readonly colorSpace: string;
  /** Whether `drawingBufferStorage` chose the format. */
  readonly isExplicit: boolean;
}

/** The drawing buffer. Unless it is preserved, the browser clears it once it has been shown. */
export class Screen extends Surface {
  declare shape: ScreenShape;
  readonly name = 'the canvas';
  /** The last picture has been drawn again for the eye alone, and the app expects a cleared buffer. */
  owesClear = false;
  private readonly canvas: Canvas;
  /** Nothing if the browser never clears the drawing buffer by itself. */
  readonly frames: Frames | undefined;
  private canvasSize: [number, number];
  /** A replay is using the canvas at a size that the app has left behind. */
  private isBorrowed = false;

  constructor(c: Context) {
    super(c);
    const { alpha, antialias, preserveDrawingBuffer } = c.attributes;
    const { width, height } = (this.canvas = c.gl.canvas);
    this.canvasSize = [width, height];
    this.frames = preserveDrawingBuffer || isNeverShown(this.canvas) ? undefined : new Frames(this.canvas);
    const shape = shapeOf(alpha ? GL.RGBA8 : GL.RGB8, width || 1, height || 1);
    this.define({
      ...shape,
      samples: antialias ? 4 : 0,
      colorSpace: 'srgb',
      isExplicit: false,
    } as ScreenShape);
  }

  get isPresented(): boolean {
    return !!this.frames?.isShown(this.c.recorder.run);
  }

  override get isReadable(): boolean {
    const { drawingBufferWidth, drawingBufferHeight } = this.c.raw;
    return (
      !this.isPresented &&
      drawingBufferWidth === this.shape.width &&
      drawingBufferHeight === this.shape.height
    );
  }

  /** Whether what a replay has drawn would outlast a yield. */
  get isSteady(): boolean {
    return !this.isBorrowed && !(this.frames && this.c.replay?.hasUsedScreen);
  }

  /** The app is about to draw to it or copy from it. */
  touch(): void {
    this.followCanvas();
    if (this.isPresented) this.blank(true);
    if (this.owesClear && this.c.isLive) this.clear();
    this.owesClear = false;
    this.frames?.draw(this.c.recorder.run);
  }

  followCanvas(): void {
    const { width, height } = this.canvas;
    if (this.isBorrowed || (width === this.canvasSize[0] && height === this.canvasSize[1])) return;
    this.canvasSize = [width, height];
    this.change({ width: width || 1, height: height || 1 });
  }

  /** Call it at the start of a replay. */
  renew(): void {
    const { isBorrowed } = this;
    this.isBorrowed = true;
    renewAnyCanvas(this.canvas);
    this.isBorrowed = isBorrowed;
  }

  change(changes: Partial<ScreenShape>): void {
    this.define({ ...this.shape, ...changes });
    this.blank();
  }

  override blank(wasShown = false): void {
    this.frames?.next(wasShown);
    super.blank();
  }

  attach(target: number): void {
    const { raw } = this.c;
    raw.bindFramebuffer(target, null);
    raw.drawBuffers?.([GL.BACK]);
    raw.readBuffer?.(GL.BACK);
  }

  override ensure(shape: Shape): void {
    super.ensure(shape);
    this.c.replay!.hasUsedScreen = true;
  }

  protected override aspectsOf(): number[] {
    const { depth, stencil } = this.c.attributes;
    return [GL.COLOR_BUFFER_BIT, depth ? GL.DEPTH_BUFFER_BIT : 0, stencil ? GL.STENCIL_BUFFER_BIT : 0].filter(
      Boolean,
    );
  }

  protected allocate(shape: ScreenShape): void {
    const { c, canvas } = this;
    const isOld = shape.width !== this.shape.width || shape.height !== this.shape.height;
    const [width, height] = isOld && !shape.isExplicit ? [shape.width, shape.height] : this.canvasSize;
    this.isBorrowed = true;
    if (canvas.width !== width) canvas.width = width;
    if (canvas.height !== height) canvas.height = height;
    this.isBorrowed = isOld;
    if ((c.raw.drawingBufferColorSpace ?? 'srgb') !== shape.colorSpace)
      c.raw.drawingBufferColorSpace = shape.colorSpace as PredefinedColorSpace;
    if (shape.isExplicit) c.invoke('drawingBufferStorage', [shape.internalFormat, shape.width, shape.height]);
    this.clear();
  }

  private clear(): void {
    aside(this.c, () => {
      this.attach(GL.FRAMEBUFFER);
      this.c.raw.clear(GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT);
    });
  }
}
