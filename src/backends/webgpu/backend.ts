import { pause } from '../../core/async.js';
import { drawableSize, type Backend, type BackendSignals } from '../../core/backend.js';
import { InvalidCallError, messageOf, NotAvailableError } from '../../core/errors.js';
import { backOff } from '../../core/policy.js';
import { isPage } from '../../core/scope.js';
import type { Canvas, LossCause } from '../../core/types.js';
import { ensure } from '../../core/validate.js';
import { CANVAS_TAKEN, renewCanvas } from '../canvas.js';
import { tap } from '../tap.js';
import {
  identify,
  requestAdapter,
  requestDevice,
  requestLike,
  shortOf,
  type AdapterRequest,
} from './adapter.js';

interface BackendOptions extends AdapterRequest {
  configuration?: Partial<GPUCanvasConfiguration>;
}

interface WebGPUBackend extends Backend<GPUDevice> {
  readonly contexts: GPUCanvasContext[];
  readonly format: GPUTextureFormat;
}

/** Null adapters are usual just after a crash. This many in a row, some three seconds, mean that it is gone. */
const REFUSALS_IF_GONE = 8;

const RELAPSE_MS = 3000;

/** An `InvalidStateError` that is plainly not the GPU's: an image that is broken, or a call on another API. */
const UNRELATED = /decod|on '[^G]/;

/** In order: Direct3D 12 says "removed" of a hang too. */
const evidence: [RegExp, LossCause][] = [
  [/(\b|_)(h[au]ng|timed?.?out)/i, 'hung'],
  [/out.?of.*memory/i, 'out-of-memory'],
  [/removed/i, 'removed'],
];

const causeOf = ({ reason, message }: GPUDeviceLostInfo): LossCause =>
  evidence.find(([words]) => words.test(message))?.[1] ?? (reason === 'destroyed' ? reason : 'unknown');

async function requestFirst(request: AdapterRequest): Promise<GPUDevice> {
  // Start-up may fall just after a crash.
  for (let tries = 0; tries < 7; tries++) {
    if (tries) await pause(backOff(tries - 1));
    const adapter = await requestAdapter(request);
    const device = adapter && (await requestDevice(adapter, request));
    if (device) return device;
  }
  throw new NotAvailableError(
    'WebGPU is not available: no adapter. Turn on hardware acceleration, or try again.',
  );
}

export async function createWebGPUBackend(
  canvases: readonly Canvas[],
  existing: GPUDevice | undefined,
  wanted: BackendOptions,
): Promise<WebGPUBackend> {
  if (!globalThis.navigator?.gpu) {
    throw new NotAvailableError('WebGPU is not available. Use HTTPS, or another browser.');
  }
  const { configuration } = wanted;
  const request = existing ? requestLike(existing, wanted) : wanted;
  // The canvases come after the device, so that they are still free for a fallback if there is none.
  const first = existing ?? (await requestFirst(request));
  let newest = first;
  let contexts: GPUCanvasContext[];
  let format: GPUTextureFormat;
  let signals: BackendSignals;
  let watching: AbortController;
  let disposed = false;
  let dead = false;
  let busy = false;
  let refusals = 0;
  let lastSuspicion = -Infinity;

  /** `overrides` wins over what a canvas has, which the app may have changed. */
  function configure(overrides?: Partial<GPUCanvasConfiguration>): void {
    for (const context of contexts) {
      const current = context.getConfiguration?.();
      context.configure({
        ...configuration,
        ...current,
        ...overrides,
        format: overrides?.format ?? current?.format ?? format,
        device: newest,
      });
    }
  }

  try {
    contexts = canvases.map((canvas) => {
      const context = (canvas as HTMLCanvasElement).getContext('webgpu') as GPUCanvasContext | null;
      ensure(context, CANVAS_TAKEN);
      // What an earlier device left on the canvas is not this one's.
      if (!existing) context.unconfigure();
      return context;
    });
    format =
      configuration?.format ??
      contexts[0]?.getConfiguration?.()?.format ??
      navigator.gpu.getPreferredCanvasFormat();
    configure(configuration);
  } catch (error) {
    if (!existing) newest.destroy();
    throw new InvalidCallError(messageOf(error));
  }

  function lose(cause: LossCause, message: string): void {
    dead = true;
    watching.abort();
    signals.lost(cause, message);
  }

  function watch(device: GPUDevice): void {
    const { signal: current } = (watching = new AbortController());
    const notice = (error: GPUError | null): void => {
      if (error instanceof GPUOutOfMemoryError && !current.aborted) signals.fault('out-of-memory');
    };
    dead = busy = false;
    void device.lost.then((info) => current.aborted || lose(causeOf(info), info.message));
    device.addEventListener('uncapturederror', (event) => notice(event.error), { signal: current });
    tap(device, 'popErrorScope', current, (popped) => popped.then(notice, () => {}));
    // `lost` settles later, and by then the app may have taken a dead device's results for real.
    tap(device, 'destroy', current, () => (dead = true));
  }

  const backend: WebGPUBackend = {
    native: newest,
    canvases,
    contexts,
    format,
    // After a crash, Chromium gives none to a worker that has a transferred WebGPU canvas.
    stallsFrames: !isPage(),
    isLost: () => dead,
    size: () => drawableSize(canvases[0]?.width, canvases[0]?.height),
    watch(listener) {
      signals = listener;
      watch(newest);
    },
    async acquire() {
      const adapter = await requestAdapter(request);
      if (!adapter) {
        if (++refusals === REFUSALS_IF_GONE) signals.fault('removed');
        return;
      }

      refusals = 0;
      const device = await requestDevice(adapter, request);
      if (!device || disposed) return device?.destroy() as undefined;
      const adapterChanged = identify(newest) !== identify(device);
      watch((newest = device));
      return { adapterChanged, dropped: shortOf(device, first.features, first.limits) };
    },
    adopt() {
      backend.native = newest;
      canvases.forEach(renewCanvas);
      configure();
    },
    pulse() {
      if (busy) return false;
      const device = newest;
      const done = (): unknown => device === newest && (busy = false);
      device.queue.onSubmittedWorkDone().then(done, done);
      return (busy = true);
    },
    inspect(error: Error | undefined) {
      // Safari throws this from a dead device whose `lost` may never settle.
      if (dead || error?.name !== 'InvalidStateError' || UNRELATED.test(error.message)) return;
      const previous = lastSuspicion;
      lastSuspicion = performance.now();
      // If the replacement gives it too, it is the app's own error.
      if (lastSuspicion - previous < RELAPSE_MS) return;
      console.warn(error);
      newest.destroy();
      lose('unknown', error.message);
    },
    dispose() {
      disposed = true;
      watching.abort();
      if (newest !== existing) newest.destroy();
    },
  };
  return backend;
}
