import { createDevice } from '../../core/device.js';
import { deviceRules } from '../../core/policy.js';
import type { Canvas, Device, DeviceOptions } from '../../core/types.js';
import { anObject, aStringList, checkOptions, ensure } from '../../core/validate.js';
import { openDisplay } from '../../display/page.js';
import { isCanvas } from '../canvas.js';
import { createWebGLBackend } from './backend.js';
import type { ContextOptions, WebGLContext } from './context.js';

export interface WebGLDeviceOptions extends DeviceOptions, ContextOptions {}

/** Opens a device on a canvas, or takes over a context. */
export function createWebGLDevice<Context extends WebGLContext>(
  context: Context,
  options?: WebGLDeviceOptions,
): Device<Context>;
export function createWebGLDevice(
  canvas: Canvas,
  options: WebGLDeviceOptions & { version: 2 },
): Device<WebGL2RenderingContext>;
export function createWebGLDevice(
  canvas: Canvas,
  options: WebGLDeviceOptions & { version: 1 },
): Device<WebGLRenderingContext>;
export function createWebGLDevice(
  source: Canvas | WebGLContext,
  options?: WebGLDeviceOptions,
): Device<WebGLContext>;
export function createWebGLDevice(
  source: Canvas | WebGLContext,
  options: WebGLDeviceOptions = {},
): Device<WebGLContext> {
  ensure(
    isCanvas(source) || (source as WebGLContext | undefined)?.getSupportedExtensions,
    'createWebGLDevice() needs a canvas, an OffscreenCanvas or a WebGL context.',
  );
  checkOptions(options, {
    ...deviceRules,
    version: ['1 or 2', (value) => value === 1 || value === 2],
    attributes: anObject,
    requiredExtensions: aStringList,
    optionalExtensions: aStringList,
  });
  return createDevice(createWebGLBackend(source, { ...options }), openDisplay, options);
}
