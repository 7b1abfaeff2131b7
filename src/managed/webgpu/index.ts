import {
  createWebGPUDevice,
  isDevice,
  optionsOf,
  type WebGPUDevice,
  type WebGPUDeviceOptions,
} from '../../backends/webgpu/index.js';
import { check } from '../../core/validate.js';
import { splitOptions } from '../options.js';
import type { ManagedDevice, ManagedOptions } from '../types.js';
import { openPool, runPool } from './manage.js';
import { ignore } from './shadow.js';

export interface ManagedWebGPUDeviceOptions extends WebGPUDeviceOptions, ManagedOptions {}

/** Lets an ordinary device check the options and make the request, and takes its `GPUDevice` from it. */
async function requestFirst(options: WebGPUDeviceOptions): Promise<GPUDevice> {
  const starter = await createWebGPUDevice({ ...options, canvas: undefined });
  const { native } = starter;
  native.destroy = ignore as () => undefined;
  starter.dispose();
  Reflect.deleteProperty(native, 'destroy');
  return native;
}

/** Requests a device, or takes over one that has made nothing yet. Its objects and their contents outlive a loss. */
export function createManagedWebGPUDevice(
  options?: ManagedWebGPUDeviceOptions,
): Promise<ManagedDevice<WebGPUDevice>>;
export function createManagedWebGPUDevice(
  device: GPUDevice,
  options?: Omit<ManagedWebGPUDeviceOptions, 'device'>,
): Promise<ManagedDevice<WebGPUDevice>>;
export async function createManagedWebGPUDevice(
  first: GPUDevice | ManagedWebGPUDeviceOptions = {},
  second?: ManagedWebGPUDeviceOptions,
): Promise<ManagedDevice<WebGPUDevice>> {
  const [managed, options] = splitOptions(optionsOf(first, second));
  const existing = isDevice(first) ? (first as GPUDevice) : options.device;
  if (existing !== undefined) check('Option "device"', existing, ['a GPUDevice', isDevice]);
  const handle = existing ?? (await requestFirst(options));
  const pool = openPool(handle, managed);
  try {
    return runPool(pool, await createWebGPUDevice(pool.watched, options), handle, !existing);
  } catch (error) {
    pool.abandon();
    if (!existing) handle.destroy();
    throw error;
  }
}
