import type { WebGLContext } from '../../backends/webgl/context.js';
import { createWebGLDevice } from '../../backends/webgl/index.js';
import { UNMANAGED } from '../../core/backend.js';
import { isPage } from '../../core/scope.js';
import type { Canvas, Device } from '../../core/types.js';
import { splitOptions } from '../options.js';
import { patchMethod } from '../patch.js';
import { managePool, type AutoHost } from '../pool.js';
import { homeMade } from './contents/presentation.js';
import type { Context } from './context.js';
import { createDriver, manageContext } from './driver.js';
import * as GL from './enums.js';
import { patchInterface } from './install.js';

const LOST = 'webglcontextlost';
const RESTORED = 'webglcontextrestored';

/** What auto knows of a canvas. */
interface Charge {
  readonly c: Context;
  /** Stands in for the canvas, and gets its events. */
  readonly events: EventTarget;
  /** The browser has said that the context is lost, and the app has not been told. */
  hasHiddenLoss: boolean;
  /** The app was told of a loss late, and did not ask for a restore. The browser had been asked by then. */
  isAbandoned: boolean;
}

const charges = new WeakMap<EventTarget, Charge>();

/** As much of a context as a device needs. The page holds every device, so nothing here may hold the context. */
function facadeOf(ref: WeakRef<Context>, canvas: EventTarget): WebGLContext {
  const restorer = {
    loseContext: () => ref.deref()?.invoke('loseContext', []),
    restoreContext: () => ref.deref()?.invoke('restoreContext', []),
  };
  return {
    canvas,
    isContextLost: () => ref.deref()?.raw.isContextLost() ?? true,
    // Any other would be turned on for the app too.
    getExtension: (name: string) => (name === 'WEBGL_lose_context' ? restorer : null),
    getSupportedExtensions: () => ref.deref()?.raw.getSupportedExtensions() ?? null,
    getParameter: (name: number) => ref.deref()?.raw.getParameter(name) as unknown,
    getError: () => GL.NO_ERROR,
  } as unknown as WebGLContext;
}

/** The pool has ended in an outage, so the app gets the signal that was kept from it. */
function tellApp(c: Context, wasOut: boolean): void {
  const { canvas } = c.gl;
  const charge = charges.get(canvas)!;
  if (wasOut && !c.raw.isContextLost()) c.invoke('loseContext', []);
  else if (charge.hasHiddenLoss) {
    charge.isAbandoned = true;
    setTimeout(
      () => (charge.isAbandoned = canvas.dispatchEvent(new WebGLContextEvent(LOST, { cancelable: true }))),
    );
  }
}

/** Nothing else tells a worker's own canvas from one that the page shows. */
function noteHomeMadeCanvases(): void {
  OffscreenCanvas.prototype.constructor = globalThis.OffscreenCanvas = new Proxy(OffscreenCanvas, {
    construct(...args) {
      const canvas = Reflect.construct(...args) as object;
      homeMade.add(canvas);
      return canvas;
    },
  });
}

/** Manages every WebGL context that the page or worker opens from now on. */
export function manageAllWebGL(host: AutoHost): void {
  const types = [globalThis.WebGLRenderingContext, globalThis.WebGL2RenderingContext].filter(Boolean);
  /** Contexts, and events, which pass a guard on each of the canvas's ancestors. */
  const seen = new WeakSet<object>();
  const dropped = new FinalizationRegistry<Device>((device) => device.dispose());

  function manage(gl: WebGLContext): void {
    const [managed, rest] = splitOptions(host.options());
    const c = manageContext(gl, managed);
    const ref = new WeakRef(c);
    const events = new EventTarget();
    const facade = facadeOf(ref, events);
    const core = createWebGLDevice(facade, { ...rest, optionalExtensions: [], hangMs: Infinity });
    const device = managePool(core, createDriver(ref, facade, c.journal, tellApp));
    charges.set(gl.canvas, { c, events, hasHiddenLoss: false, isAbandoned: false });
    c.onDeliberateLoss = device.dispose;
    dropped.register(c, device);
    guard(gl.canvas);
    host.adopt(device);
  }

  function intercept(event: Event): void {
    const charge = event.isTrusted ? charges.get(event.target!) : undefined;
    if (!charge || seen.has(event)) return;
    seen.add(event);
    const { c, events } = charge;
    const isLoss = event.type === LOST;
    if (!isLoss) charge.hasHiddenLoss = false;
    // The device may end on hearing it, and then the app gets this very event.
    if (!c.isClosed) events.dispatchEvent(new Event(event.type));
    if (!c.isClosed) {
      charge.hasHiddenLoss = isLoss;
      event.preventDefault();
      event.stopImmediatePropagation();
    } else if (charge.isAbandoned) {
      event.stopImmediatePropagation();
      if (!isLoss) c.invoke('loseContext', []);
    } else if (!isLoss) manage(c.gl);
  }

  let listen: EventTarget['addEventListener'];

  /** Listeners run in the order in which they were added, so this goes in ahead of each of the app's. */
  function guard(target: EventTarget): void {
    for (const type of [LOST, RESTORED]) listen.call(target, type, intercept, true);
  }

  patchMethod(EventTarget.prototype, 'addEventListener', (original) => {
    listen = original;
    return function (this: EventTarget | undefined, ...args: unknown[]) {
      if (args[0] === LOST || args[0] === RESTORED) guard(this ?? globalThis);
      return original.apply(this, args) as unknown;
    };
  });
  guard(globalThis);

  if (!isPage() && globalThis.OffscreenCanvas) noteHomeMadeCanvases();
  for (const { prototype } of types) patchInterface(prototype);
  for (const type of [globalThis.HTMLCanvasElement, globalThis.OffscreenCanvas]) {
    patchMethod(type?.prototype, 'getContext', (original) => {
      return function (this: Canvas, ...args: [string, { [UNMANAGED]?: boolean }?]) {
        const gl = original.apply(this, args) as WebGLContext;
        if (!types.some((kind) => gl instanceof kind) || seen.has(gl)) return gl;
        seen.add(gl);
        // One that is in use was opened before this script ran, and its past is unknown.
        const isUsed = [GL.CURRENT_PROGRAM, GL.ARRAY_BUFFER_BINDING].some((name) => gl.getParameter(name));
        if (!args[1]?.[UNMANAGED] && !isUsed) manage(gl);
        return gl;
      };
    });
  }
}
