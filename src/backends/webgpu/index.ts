import { createDevice } from '../../core/device.js';
import { deviceRules } from '../../core/policy.js';
import type { Canvas, Device, DeviceOptions } from '../../core/types.js';
import { anObject, aStringList, checkOptions, ensure, type Rule } from '../../core/validate.js';
import { openDisplay } from '../../display/page.js';
import { isCanvas } from '../canvas.js';
import type { AdapterRequest } from './adapter.js';
import { createWebGPUBackend } from './backend.js';

export interface WebGPUDeviceOptions extends DeviceOptions, AdapterRequest {
  /** None for a device that only computes. */
  canvas?: Canvas | readonly Canvas[];
  /** A device to start with. Its features and limits are required of each replacement, unless listed as optional. */
  device?: GPUDevice;
  /** For each canvas. The format defaults to the browser's preferred one. */
  configuration?: Partial<Omit<GPUCanvasConfiguration, 'device'>>;
}

export interface WebGPUDevice extends Device<GPUDevice> {
  /** One for each canvas, configured again after each loss. */
  readonly contexts: readonly GPUCanvasContext[];
  /** The format that the canvases were given. */
  readonly format: GPUTextureFormat;
}

export const isDevice = (value: unknown): value is GPUDevice => !!(value as GPUDevice | undefined)?.queue;

const limits: Rule = [
  'an object of numbers',
  (value) =>
    anObject[1](value) && Object.values(value as object).every((limit) => limit === undefined || limit >= 0),
];

/** The options among the arguments of either form. */
export function optionsOf<Options extends object>(first: GPUDevice | Options, second?: Options): Options {
  if (isDevice(first)) return second ?? ({} as Options);
  // A canvas, an adapter or a promise would pass for no options at all.
  const tag = (first as Partial<Promise<never>> | null)?.[Symbol.toStringTag];
  ensure(!(second || tag), 'Pass a GPUDevice, or options such as { canvas }.');
  return first;
}

/** Requests a device, or takes one over. */
export function createWebGPUDevice(options?: WebGPUDeviceOptions): Promise<WebGPUDevice>;
export function createWebGPUDevice(
  device: GPUDevice,
  options?: Omit<WebGPUDeviceOptions, 'device'>,
): Promise<WebGPUDevice>;
export async function createWebGPUDevice(
  first: GPUDevice | WebGPUDeviceOptions = {},
  second?: WebGPUDeviceOptions,
): Promise<WebGPUDevice> {
  const options = optionsOf(first, second);
  checkOptions(options, {
    ...deviceRules,
    canvas: ['a canvas or an array of them', (value) => [value].flat().every(isCanvas)],
    device: ['a GPUDevice', isDevice],
    configuration: anObject,
    adapterOptions: anObject,
    requiredFeatures: aStringList,
    optionalFeatures: aStringList,
    requiredLimits: limits,
    optionalLimits: limits,
  });
  const canvases = [options.canvas ?? []].flat();
  const backend = await createWebGPUBackend(canvases, isDevice(first) ? first : options.device, {
    ...options,
  });
  const { contexts, format } = backend;
  return Object.assign(createDevice(backend, openDisplay, options), { contexts, format });
}
