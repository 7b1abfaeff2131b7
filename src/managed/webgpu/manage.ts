import type { WebGPUDevice } from '../../backends/webgpu/index.js';
import { internalsOf } from '../../core/internals.js';
import { ensure } from '../../core/validate.js';
import { managePool, type Driver } from '../pool.js';
import type { ManagedDevice, ManagedOptions } from '../types.js';
import { dispose, drain, giveUp, prepare, resume, suspend, watchErrors } from './driver.js';
import { patchInterfaces } from './interfaces.js';
import { Pool } from './pool.js';
import { inside, SHADOW, shadowOf } from './shadow.js';

/*
 * The page keeps a recovery loop alive. So the loop reaches its pool only weakly, and a device that the app drops
 * can be collected. Each function here that makes closures is given nothing but the weak reference.
 */

/** The first device as the back end must see it: with its true `lost`, and a `destroy` that is a loss. */
function facadeOf(ref: WeakRef<Pool>): GPUDevice {
  const use = <Result>(run: (device: GPUDevice) => Result): Result | undefined => {
    const handle = ref.deref()?.device.handle;
    return handle && inside(() => run(handle));
  };
  return {
    ...use(({ lost, features, limits, adapterInfo }) => ({ lost, features, limits, adapterInfo })),
    queue: { onSubmittedWorkDone: async () => use(({ queue }) => queue.onSubmittedWorkDone()) },
    addEventListener: (...args: [string, EventListener, AddEventListenerOptions]) =>
      use((device) => device.addEventListener(...args)),
    popErrorScope: () => use((device) => device.popErrorScope()),
    destroy: () => use((device) => device.destroy()),
    // For `configure`, which takes it for the handle.
    get [SHADOW]() {
      return ref.deref()?.device;
    },
  } as unknown as GPUDevice;
}

/** Makes `handle` a managed device. Its `watched` is what to give to `createWebGPUDevice`. */
export function openPool(handle: GPUDevice, options: ManagedOptions): Pool {
  ensure(
    !shadowOf(handle),
    'This device is managed already. Use it as it is, or leave out the option "device".',
  );
  patchInterfaces();
  const pool = new Pool(handle, options);
  const ref = new WeakRef(pool);
  pool.watched = facadeOf(ref);
  watchErrors(handle, ref);
  return pool;
}

function driverOf(
  ref: WeakRef<Pool>,
  handle: GPUDevice,
  device: WebGPUDevice,
  isOwned: boolean,
): Driver<GPUDevice> {
  const withPool =
    <Args extends unknown[], Result>(run: (pool: Pool, ...args: Args) => Result) =>
    (...args: Args): Result | undefined => {
      const pool = ref.deref();
      return pool && run(pool, ...args);
    };
  const giveUpIfLost = withPool(
    (pool) =>
      pool.isLive ||
      giveUp(
        pool,
        inside(() => pool.raw.lost),
      ),
  );
  device.addEventListener('failed', giveUpIfLost);
  return {
    handle,
    journal: ref.deref()!.journal,
    suspend: withPool(suspend),
    prepare: withPool(prepare),
    canYield: () => true,
    resume: withPool(resume),
    drain: async () => withPool(drain)() ?? [],
    dispose: withPool((pool) => dispose(pool, pool.isDestroyed || (isOwned && pool.isLive))),
  };
}

const dropped = /* @__PURE__ */ new FinalizationRegistry<WebGPUDevice>((device) => device.dispose());

/** Runs a pool on its device. `native` is what the result shows, and keeps alive. */
export function runPool(
  pool: Pool,
  device: WebGPUDevice,
  native: GPUDevice,
  isOwned: boolean,
): ManagedDevice<WebGPUDevice> {
  pool.backend = internalsOf(device, 'A managed pool').backend;
  pool.dispose = device.dispose;
  dropped.register(pool, device);
  return managePool(device, driverOf(new WeakRef(pool), native, device, isOwned));
}
