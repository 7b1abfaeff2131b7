import { UNMANAGED } from '../../../core/backend.js';
import { isPage } from '../../../core/scope.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';

/** The browser logs each refusal. */
const RETRY_MS = 500;

/** Chromium does not call a context lost until the task ends. Asking the GPU process for a constant shows it. */
export const isDead = (gl: WebGL2RenderingContext): boolean => !gl.getParameter(GL.SUBPIXEL_BITS);

/**
 * A spare context that answers questions about shaders during an outage. A new context can usually be had well
 * before a lost one comes back.
 */
export class Understudy {
  private gl: WebGL2RenderingContext | undefined = undefined;
  private built = new WeakMap<object, object>();
  private refusedAt = -Infinity;

  constructor(private readonly c: Context) {}

  /** Nothing if there is no context to ask, as when the origin is blocked. */
  ask<Answer>(question: (gl: WebGL2RenderingContext) => Answer): Answer | undefined {
    // The first try may meet the GPU process that is dying.
    for (let tries = 2; tries-- && performance.now() > this.refusedAt + RETRY_MS;) {
      const gl = (this.gl ??= this.open());
      if (gl && !isDead(gl)) {
        for (const name of this.c.extensions.keys()) gl.getExtension(name);
        const answer = question(gl);
        if (!isDead(gl)) return answer;
      }
      this.dismiss();
      if (!tries) this.refusedAt = performance.now();
    }
    return undefined;
  }

  /** Its own copy of a shader or program. */
  copyOf(recipe: { build(gl: WebGL2RenderingContext): object }): object {
    if (!this.built.has(recipe)) this.built.set(recipe, recipe.build(this.gl!));
    return this.built.get(recipe)!;
  }

  dismiss(): void {
    this.gl?.getExtension('WEBGL_lose_context')?.loseContext();
    this.gl = undefined;
    this.built = new WeakMap();
  }

  private open(): WebGL2RenderingContext | undefined {
    const { isWebGL2, attributes } = this.c;
    const canvas = isPage() ? document.createElement('canvas') : new OffscreenCanvas(1, 1);
    const gl = canvas.getContext(isWebGL2 ? 'webgl2' : 'webgl', { ...attributes, [UNMANAGED]: true });
    return (gl ?? undefined) as WebGL2RenderingContext | undefined;
  }
}
