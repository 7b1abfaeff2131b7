import { nextTask } from '../../core/async.js';
import { drawableSize, type Backend, type BackendSignals } from '../../core/backend.js';
import type { Canvas } from '../../core/types.js';
import { isCanvas, renewCanvas } from '../canvas.js';
import { tap } from '../tap.js';
import {
  enableExtensions,
  everyExtension,
  openContext,
  rendererOf,
  type ContextOptions,
  type WebGLContext,
} from './context.js';
import { createPulse, type Pulse } from './pulse.js';
import { countAlive, freeSlot, isFull, noteAlive } from './slots.js';

/** A lost context gives no extension, so this one is kept, also for a later device on the same canvas. */
const restorers = new WeakMap<WebGLContext, WEBGL_lose_context>();

const OUT_OF_MEMORY = 0x505;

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
  const asked = new Set(optionalExtensions);
  /** Nothing tells which extensions are on in a context that the app had before. */
  const knowsAsked = optionalExtensions || (gl !== source && !restorers.has(gl!));
  let signals: BackendSignals;
  let renderer: string | null | undefined;
  let pulse: Pulse | undefined;
  let lossSeen = false;
  let aliveAtRequest: number | undefined;

  const isLost = (): boolean => !gl || gl.isContextLost();
  /** What the first context had, of all that is wanted. */
  let granted: string[] | undefined;
  if (!isLost()) enable(gl!, optionalExtensions ?? []);

  /** Gives the extensions that the first context had and this one lacks. */
  function enable(context: WebGLContext, wanted: readonly string[]): string[] {
    enableExtensions(context, requiredExtensions, wanted);
    const supported = context.getSupportedExtensions();
    const lacks = (name: string): boolean => !supported?.includes(name);
    if (supported) granted ??= (optionalExtensions ?? supported).filter((name) => !lacks(name));
    return granted?.filter(lacks) ?? [];
  }

  function attach(context: WebGLContext): void {
    noteAlive(context);
    tap(context, 'getExtension', signal, (_, name) => asked.add(name!));
    tap(context, 'getError', signal, (error) => error === OUT_OF_MEMORY && signals.fault('out-of-memory'));
  }

  function prepare(context: WebGLContext): void {
    const restorer = context.getExtension('WEBGL_lose_context');
    if (restorer) restorers.set(context, restorer);
    renderer = rendererOf(context) ?? renderer;
  }

  function lose(): void {
    lossSeen = true;
    pulse = undefined;
    signals.lost(!gl ? 'blocked' : isFull() ? 'evicted' : 'unknown', '');
  }

  function requestRestore(): void {
    // Before the lost event, the browser refuses with a GL error.
    if (!lossSeen || !gl?.isContextLost() || isFull()) return;
    aliveAtRequest = countAlive();
    restorers.get(gl)?.restoreContext();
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
    pulse: () => (pulse ??= createPulse(gl!))(),
    watch(listener) {
      const { wake } = (signals = listener);

      // Captured, so that the app's own listeners cannot stop these.
      const listen = (type: string, heard: (event: Event) => void): void =>
        canvas.addEventListener(type, heard, { signal, capture: true });
      listen('webglcontextlost', allowRestore);
      listen('webglcontextlost', lose);
      listen('webglcontextrestored', () => {
        noteAlive(gl!, aliveAtRequest);
        aliveAtRequest = undefined;
        lossSeen = false;
        // After the listeners of an engine, which has to be up before anything draws with it.
        nextTask(wake);
      });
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
      const dropped = enable(gl, knowsAsked ? [...asked] : everyExtension(gl));
      const previous = renderer;
      prepare(gl);
      if (!isLost()) return { adapterChanged: !!previous && previous !== renderer, dropped };
    },
    adopt() {
      backend.native = gl;
      renewCanvas(canvas);
      // Calls with dead objects between the restore and the reset are part of the loss.
      tidy();
    },
    dispose() {
      controller.abort();
      if (!gl) return;
      freeSlot(gl);
      // A restore is refused while the lost event is being dispatched.
      if (lossSeen) nextTask(requestRestore);
      // The event is on its way, and without an answer to it the context is lost for good.
      else if (isLost()) canvas.addEventListener('webglcontextlost', allowRestore, { once: true });
    },
  };
  return backend;
}
