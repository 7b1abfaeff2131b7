import { drawableSize, type Backend, type BackendSignals } from '../../core/backend.js';
import type { Canvas } from '../../core/types.js';
import { isCanvas } from '../canvas.js';
import { tap } from '../tap.js';
import {
  enableExtensions,
  everyExtension,
  openContext,
  rendererOf,
  type ContextOptions,
  type WebGLContext,
} from './context.js';
import { createPulse } from './pulse.js';

/** Chromium's and WebKit's limit. Restoring a context beyond it evicts another. */
const MAX_CONTEXTS = 16;

const contexts = new Set<WebGLContext>();
const isFull = (): boolean => [...contexts].filter((gl) => !gl.isContextLost()).length >= MAX_CONTEXTS;

/** A lost context gives no extension, so this one is kept, also for a later device on the same canvas. */
const restorers = new WeakMap<WebGLContext, WEBGL_lose_context>();

const allowRestore = (event: Event): void => event.preventDefault();

export function createWebGLBackend(
  source: Canvas | WebGLContext,
  options: ContextOptions,
): Backend<WebGLContext> {
  const canvas = isCanvas(source) ? source : source.canvas;

  const { requiredExtensions, optionalExtensions } = options;
  const controller = new AbortController();
  const { signal } = controller;
  let gl = isCanvas(source) ? openContext(canvas, options) : source;
  let signals: BackendSignals;
  let renderer: string | null | undefined;
  let pulse: () => boolean;
  let lossSeen = false;

  const isLost = (): boolean => !gl || gl.isContextLost();
  let unsupported = gl ? enableExtensions(gl, requiredExtensions, optionalExtensions) : [];
  let supported = gl ? everyExtension(gl) : [];

  function attach(context: WebGLContext): void {
    contexts.add(context);
    tap(
      context,
      'getError',
      signal,
      (error) => error === context.OUT_OF_MEMORY && signals.fault('out-of-memory'),
    );
  }

  function prepare(context: WebGLContext): void {
    const restorer = context.getExtension('WEBGL_lose_context');
    if (restorer) restorers.set(context, restorer);
    renderer = rendererOf(context) ?? renderer;
    pulse = createPulse(context);
  }

  function lose(): void {
    lossSeen = true;
    signals.lost(!gl ? 'blocked' : isFull() ? 'evicted' : 'unknown', '');
  }

  function requestRestore(): void {
    if (gl?.isContextLost() && !isFull()) restorers.get(gl)?.restoreContext();
  }

  function tidy(): void {
    // There is one flag for each kind of error.
    for (let kinds = 6; kinds-- && gl!.getError(););
  }

  const backend: Backend<WebGLContext> = {
    native: gl,
    canvases: [canvas],
    isLost,
    tidy,
    size: () =>
      drawableSize(gl!.drawingBufferWidth || canvas.width, gl!.drawingBufferHeight || canvas.height),
    pulse: () => lossSeen || pulse(),
    watch(listener) {
      signals = listener;

      // Captured, so that the app's own listeners cannot stop these.
      const listen = (type: string, heard: (event: Event) => void): void =>
        canvas.addEventListener(type, heard, { signal, capture: true });
      listen('webglcontextlost', allowRestore);
      listen('webglcontextlost', lose);
      listen('webglcontextrestored', signals.wake);
      if (gl) {
        attach(gl);
        prepare(gl);
      }
      if (isLost()) {
        // The app hears of it once it has had the chance to listen.
        queueMicrotask(() => signal.aborted || lossSeen || lose());
      }
    },
    async acquire() {
      if (!gl) {
        try {
          gl = openContext(canvas, options);
        } catch {
          // The page had WebGL before the block, so this passes too.
        }
        if (!gl) return;
        attach(gl);
      }
      requestRestore();
      if (isLost()) return;
      const previous = renderer;
      prepare(gl);
      const before = supported;
      const lacked = unsupported;
      supported = everyExtension(gl);
      unsupported = enableExtensions(
        gl,
        requiredExtensions,
        optionalExtensions ?? [...new Set([...before, ...supported])],
      );
      if (isLost()) return;
      return {
        adapterChanged: !!previous && previous !== renderer,
        dropped: unsupported.filter((name) => !lacked.includes(name)),
      };
    },
    adopt() {
      backend.native = gl;
      lossSeen = false;
      // Calls with dead objects between the restore and the reset are part of the loss.
      tidy();
    },
    dispose() {
      controller.abort();
      if (!gl) return;
      contexts.delete(gl);
      if (lossSeen) requestRestore();
      // The event is on its way, and without an answer to it the context is lost for good.
      else if (isLost()) canvas.addEventListener('webglcontextlost', allowRestore, { once: true });
    },
  };
  return backend;
}
