import { canvasFacts } from '../canvas-copies.js';
import type { Method } from '../patch.js';
import type { Version } from '../journal/history.js';
import { renewAnyCanvas } from '../renew.js';
import { copyDictionary, extentOf, withUsage } from './descriptors.js';
import type { Pool } from './pool.js';
import { noteCall } from './scopes.js';
import { ignore, realm, shadowOf, type Loose } from './shadow.js';
import { TextureShadow } from './textures.js';
import { COPY_DST, RENDER_ATTACHMENT } from './usage.js';

/*
 * A canvas's textures are managed like any other, so they come back as plain ones that stand in for them.
 * That lets a replay take many frames. At its end the newest is copied to the real canvas.
 */

class CanvasTexture extends TextureShadow {
  canvas!: GPUCanvasContext['canvas'];

  override get name(): string {
    return 'canvas';
  }

  override hasExpired(): boolean {
    const { canvas, handle } = this;
    return canvas.width !== handle.width || canvas.height !== handle.height;
  }

  /** The canvas goes on showing a texture that the app has destroyed. */
  override destroy(): void {
    this.isBlocked = true;
    this.pool.discard(this.handle);
  }

  /** The canvas has moved on. Its own texture is the browser's to destroy. */
  release(): void {
    super.destroy(this.native !== this.handle);
  }
}

const surfaces = /* @__PURE__ */ new WeakMap<object, Surface>();

/** A canvas context that is, or was last, configured with a managed device. */
export class Surface {
  /** As the app gave it. */
  configuration: GPUCanvasConfiguration | undefined;
  /** The newest texture, which is what the canvas shows. */
  shown: CanvasTexture | undefined;
  /** Whether the pool has configured the context for a copy of its own. */
  isBorrowed = false;
  /** The device that the context has. Its textures are of that one's generation. */
  device: GPUDevice | undefined;
  private presented: Version | undefined;

  constructor(
    readonly pool: Pool,
    readonly context: GPUCanvasContext,
  ) {
    pool.surfaces.add(this);
    canvasFacts.set(context.canvas, () => ({
      isLost: !!this.configuration && !pool.isLive,
      alpha: this.configuration?.alphaMode === 'premultiplied',
      colorSpace: this.configuration?.colorSpace,
      isDeep: this.configuration?.format === 'rgba16float',
    }));
  }

  /** Gives the context to the newest device, which also blanks it. */
  configure(added = 0): void {
    const { configuration, context, pool } = this;
    this.isBorrowed = !!added;
    if (!configuration) return;
    const usage = configuration.usage ?? RENDER_ATTACHMENT;
    const configure = (): void =>
      context.configure(withUsage({ ...configuration, usage, device: pool.raw }, added));
    pool.errorOf(configure).catch(ignore);
    this.device = pool.raw;
  }

  /** The contents are back. */
  resume(): void {
    this.configure();
    if (this.configuration) renewAnyCanvas(this.context.canvas);
    this.presented = undefined;
    if (!this.shown) return;
    // The app may still hold that texture, and draw to it.
    this.pool.standIns.add(this);
    this.present();
  }

  /** Shows the stand-in, if it has changed. */
  present(): void {
    const { pool, context } = this;
    const shown = this.shown!;
    const { version } = shown.parts[0] ?? {};
    if (version === this.presented || !version) return;
    if (shown.hasExpired()) return;
    this.presented = version;
    if (!this.isBorrowed) this.configure(COPY_DST);
    const copy = (encoder: GPUCommandEncoder): void =>
      encoder.copyTextureToTexture(
        { texture: shown.current() },
        { texture: context.getCurrentTexture() },
        extentOf(shown.handle),
      );
    pool.errorOf(() => pool.submit(copy)).catch(ignore);
  }

  /** The newest texture has expired. */
  expire(): void {
    const { shown } = this;
    this.shown = this.presented = undefined;
    this.pool.standIns.delete(this);
    shown?.release();
  }
}

const surfaceOf = (context: object): Surface | undefined =>
  realm.isInside ? undefined : surfaces.get(context);

/** Takes over a context that was configured before its device was managed. */
function adopt(context: GPUCanvasContext): Surface | undefined {
  const configuration = !realm.isInside && context.getConfiguration?.();
  const pool = configuration && shadowOf(configuration.device)?.pool;
  if (!pool) return undefined;
  const surface = Object.assign(new Surface(pool, context), { configuration, device: configuration.device });
  surfaces.set(context, surface);
  if (surface.device !== pool.raw) surface.configure();
  return surface;
}

/** Wrappers, since a context has no shadow: it may go from one device to another. */
export const CONTEXT_METHODS: Record<string, (original: Method) => Method> = {
  configure: (original) =>
    function (this: GPUCanvasContext, ...args) {
      if (realm.isInside || !args[0]) return original.apply(this, args);
      const configuration = copyDictionary(args[0]);
      const given: Loose = configuration.device;
      let surface = surfaces.get(this);
      const pool = shadowOf(given)?.pool;
      // The back end hands its canvases to each replacement, which the pool does when it is ready.
      if (!pool && surface && given === surface.pool.backend?.native) return;
      original.call(this, pool ? { ...configuration, device: pool.raw } : configuration);
      surface?.expire();
      if (surface && surface.pool !== pool) {
        surface.configuration = surface = undefined;
        surfaces.delete(this);
      }
      if (!pool) return;
      noteCall(pool, () =>
        original.call(new OffscreenCanvas(1, 1).getContext('webgpu'), { ...configuration, device: pool.raw }),
      );
      if (!surface) surfaces.set(this, (surface = new Surface(pool, this)));
      surface.configuration = configuration;
      surface.device = pool.raw;
      surface.isBorrowed = false;
    },

  unconfigure: (original) =>
    function (this: GPUCanvasContext) {
      original.call(this);
      const surface = surfaceOf(this);
      surface?.expire();
      if (surface) surface.configuration = undefined;
    },

  getConfiguration: (original) =>
    function (this: GPUCanvasContext) {
      const result = original.call(this);
      const surface = surfaceOf(this);
      if (!result || !surface?.configuration) return result;
      const { usage = RENDER_ATTACHMENT } = surface.configuration;
      return { ...result, usage, device: surface.pool.device.handle };
    },

  getCurrentTexture: (original) =>
    function (this: GPUCanvasContext) {
      const surface = surfaceOf(this) ?? adopt(this);
      // The app expects a blank texture, not the picture that the pool put there.
      if (surface?.isBorrowed) surface.configure();
      const handle: GPUTexture = original.call(this);
      if (!surface?.configuration || shadowOf(handle)) return handle;
      surface.expire();
      const { format, usage } = handle;
      const { viewFormats } = surface.configuration;
      surface.shown = new CanvasTexture(surface.pool, handle, {
        size: extentOf(handle),
        format,
        usage,
        viewFormats,
      });
      surface.shown.canvas = this.canvas;
      if (surface.device !== surface.pool.raw) surface.shown.generation = 0;
      for (const image of surface.shown.parts) image.isUnreadable = true;
      return handle;
    },
};
