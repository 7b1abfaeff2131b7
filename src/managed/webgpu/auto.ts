import { createWebGPUDevice } from '../../backends/webgpu/index.js';
import { pause } from '../../core/async.js';
import { UNMANAGED } from '../../core/backend.js';
import { backOff } from '../../core/policy.js';
import { splitOptions } from '../options.js';
import { patchMethod } from '../patch.js';
import type { AutoHost } from '../pool.js';
import { copyDictionary } from './descriptors.js';
import { patchInterfaces, prototypeOf } from './interfaces.js';
import { openPool, runPool } from './manage.js';
import type { Loose } from './shadow.js';

/** How often a null adapter is asked for again: for most of a second, or for longer than an origin block lasts. */
const TRIES = { ifNeverSeen: 6, ifSeen: 75 };

/** An adapter that is refused a device this often, fresh each time, is not merely stale. */
const DEVICE_TRIES = 3;

async function manage(
  host: AutoHost,
  handle: GPUDevice,
  adapterOptions: GPURequestAdapterOptions,
): Promise<void> {
  const [managed, rest] = splitOptions(host.options());
  const optionalLimits: Record<string, number> = {};
  for (const name in handle.limits) optionalLimits[name] = (handle.limits as Loose)[name];
  const optionalFeatures = [...handle.features] as GPUFeatureName[];
  const pool = openPool(handle, managed);
  const options = { ...rest, adapterOptions, optionalFeatures, optionalLimits, hangMs: Infinity };
  const facade = pool.watched;
  host.adopt(runPool(pool, await createWebGPUDevice(facade, options), facade, false));
}

/** Manages every device that the page requests from now on. */
export function manageAllWebGPU(host: AutoHost): void {
  /** The page's own adapters, and what each was asked for with. */
  const adapters = new WeakMap<GPUAdapter, GPURequestAdapterOptions>();
  /** How many requests for a device each has that have not failed. Some browsers refuse a second. */
  const uses = new WeakMap<GPUAdapter, number>();
  /** The kinds of request that have had an adapter. If one of those has none, a crash is the reason. */
  const granted = new Set<string>();
  let request: (options?: GPURequestAdapterOptions) => Promise<GPUAdapter | null>;

  async function requestPatiently(options: Loose, first = request(options)): Promise<GPUAdapter | null> {
    const kind = [options?.featureLevel ?? 'core', !!options?.forceFallbackAdapter].join();
    let adapter = await first;
    for (let tries = 1; !adapter && tries < TRIES[granted.has(kind) ? 'ifSeen' : 'ifNeverSeen']; tries++) {
      await pause(backOff(tries - 1));
      adapter = await request(options);
    }
    if (adapter) granted.add(kind);
    return adapter;
  }

  patchInterfaces();
  patchMethod(prototypeOf('GPU'), 'requestAdapter', (original) => {
    request = (options) => original.call(navigator.gpu, options);
    return async function (this: GPU, given?: Loose) {
      if (given?.[UNMANAGED]) return original.call(this, given);
      const options = copyDictionary(given);
      const adapter = await requestPatiently(options, original.call(this, options));
      if (adapter) adapters.set(adapter, options ?? {});
      return adapter;
    };
  });

  patchMethod(prototypeOf('GPUAdapter'), 'requestDevice', (original) => {
    return async function (this: GPUAdapter, given?: GPUDeviceDescriptor) {
      const options = adapters.get(this);
      if (!options) return original.call(this, given);
      const descriptor = copyDictionary(given);
      const earlierUses = uses.get(this) ?? 0;
      uses.set(this, earlierUses + 1);
      let attempt: Promise<GPUDevice> = original.call(this, descriptor);
      for (let tries = 1; ; tries++) {
        try {
          const handle = await attempt;
          await manage(host, handle, options);
          return handle;
        } catch (error) {
          // An adapter from before a crash refuses, in the same way as one that is asked for too much.
          const isFinal = earlierUses || (error as Error).name !== 'OperationError' || tries === DEVICE_TRIES;
          const fresh = !isFinal && (await requestPatiently(options));
          if (!fresh) {
            uses.set(this, uses.get(this)! - 1);
            throw error;
          }
          attempt = original.call(fresh, descriptor);
        }
      }
    };
  });
}
