import { isCanvas } from '../../backends/canvas.js';
import type { WebGLContext } from '../../backends/webgl/context.js';
import { createWebGLDevice, type WebGLDeviceOptions } from '../../backends/webgl/index.js';
import { NotAvailableError } from '../../core/errors.js';
import type { Canvas, Device } from '../../core/types.js';
import { ensure } from '../../core/validate.js';
import { splitOptions } from '../options.js';
import { managePool } from '../pool.js';
import type { ManagedDevice, ManagedOptions } from '../types.js';
import { createDriver, manageContext } from './driver.js';
import { contexts } from './tags.js';

export interface ManagedWebGLDeviceOptions extends WebGLDeviceOptions, ManagedOptions {}

/** An ordinary device checks the options and says why there is no context, if there is none. */
function open(canvas: Canvas, options: WebGLDeviceOptions): WebGLContext {
  const opener = createWebGLDevice(canvas, options);
  try {
    if (!opener.generation)
      throw new NotAvailableError('The GPU is blocked after repeated crashes. Try again in two minutes.');
    return opener.native;
  } finally {
    opener.dispose();
  }
}

/** Opens a device on a canvas. Its `native` is a context whose objects, contents and state outlive every loss. */
export function createManagedWebGLDevice(
  canvas: Canvas,
  options: ManagedWebGLDeviceOptions & { version: 2 },
): ManagedDevice<Device<WebGL2RenderingContext>>;
export function createManagedWebGLDevice(
  canvas: Canvas,
  options: ManagedWebGLDeviceOptions & { version: 1 },
): ManagedDevice<Device<WebGLRenderingContext>>;
export function createManagedWebGLDevice(
  canvas: Canvas,
  options?: ManagedWebGLDeviceOptions,
): ManagedDevice<Device<WebGLContext>>;
export function createManagedWebGLDevice(
  canvas: Canvas,
  options: ManagedWebGLDeviceOptions = {},
): ManagedDevice<Device<WebGLContext>> {
  ensure(
    isCanvas(canvas),
    'createManagedWebGLDevice() needs a canvas or an OffscreenCanvas, since it has to see every call.',
  );
  ensure(
    contexts.get(canvas)?.isClosed !== false,
    'This canvas is managed already. Dispose of its device, or use a new canvas.',
  );
  const [managed, rest] = splitOptions(options);
  const gl = open(canvas, rest);
  const c = manageContext(gl, managed);
  const { requiredExtensions = [], optionalExtensions = [] } = rest;
  const device = createWebGLDevice(c.raw as WebGLContext, { ...rest, optionalExtensions });
  for (const name of [...requiredExtensions, ...optionalExtensions]) gl.getExtension(name);

  // An engine that heard of the loss would tear down what the pool is about to restore.
  const controller = new AbortController();
  for (const type of ['webglcontextlost', 'webglcontextrestored'])
    canvas.addEventListener(type, (event) => event.stopImmediatePropagation(), {
      capture: true,
      signal: controller.signal,
    });
  return managePool(
    device,
    createDriver(new WeakRef(c), gl, c.journal, () => controller.abort()),
  );
}
