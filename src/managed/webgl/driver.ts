import type { WebGLContext } from '../../backends/webgl/context.js';
import { canvasFacts } from '../canvas-copies.js';
import type { Journal } from '../journal/journal.js';
import type { Driver } from '../pool.js';
import type { ManagedOptions } from '../types.js';
import { Context } from './context.js';
import * as GL from './enums.js';
import { enableExtension } from './extensions.js';
import { patchCanvas, rawOf } from './install.js';
import { drain, Replay } from './replay.js';
import { contexts, ContextTag } from './tags.js';

/** Starts to record a context that is as good as new. */
export function manageContext(gl: WebGLContext, options: ManagedOptions): Context {
  const c = new Context(gl, rawOf(gl), options, enableExtension);
  patchCanvas(gl.canvas);
  ContextTag.set(gl, c);
  contexts.set(gl.canvas, c);
  canvasFacts.set(gl.canvas, () => ({
    isLost: !c.isLive,
    alpha: c.attributes.alpha,
    isDeep: c.screen.shape.internalFormat === GL.RGBA16F,
    colorSpace: c.screen.shape.colorSpace,
    isStraight: c.attributes.alpha && !c.attributes.premultipliedAlpha,
  }));
  // A lost context would not give it.
  enableExtension(c, 'WEBGL_lose_context');
  return c;
}

/**
 * It holds the context weakly, since the page holds every device. `onEnd` runs when the pool ends, and is told
 * whether that was during an outage.
 */
export function createDriver<Native>(
  ref: WeakRef<Context>,
  handle: Native,
  journal: Journal,
  onEnd: (c: Context, wasOut: boolean) => void,
): Driver<Native> {
  /** During an outage the page waits for the context, so it has to stay. */
  let held: Context | undefined;
  return {
    handle,
    journal,
    suspend() {
      held = ref.deref();
      if (!held) return;
      held.isLive = false;
      held.replay = undefined;
    },
    prepare() {
      held = ref.deref()!;
      held.isLive = false;
      return new Replay(held).awaitPrograms();
    },
    canYield: () => held!.screen.isSteady,
    resume: () => held!.replay!.finish(),
    async drain() {
      const c = held;
      if (c) await drain(c);
      if (!c?.isLive) return [];
      c.keepErrors();
      held = undefined;
      const notes = [...c.notes].map(([name, reason]) => ({ name, reason }));
      c.notes.clear();
      return notes;
    },
    dispose() {
      const c = ref.deref();
      held = undefined;
      if (!c) return;
      const wasOut = !c.isLive;
      c.understudy.dismiss();
      c.recorder.seal();
      c.link = c.replay = undefined;
      c.isClosed = c.isLive = true;
      onEnd(c, wasOut);
    },
  };
}
