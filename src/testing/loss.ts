import { deferred } from '../core/async.js';
import type { Backend } from '../core/backend.js';
import { D3DERR_DEVICELOST, D3DERR_INVALIDCALL } from '../core/codes.js';
import { NotAvailableError } from '../core/errors.js';
import { internalsOf, type Internals } from '../core/internals.js';
import type { Device } from '../core/types.js';
import { check, ensure, type Rule } from '../core/validate.js';
import { intercept } from './intercept.js';

type Native = Pick<WebGLRenderingContext, 'getExtension'> | { destroy(): void };

const aCountOrZero: Rule = [
  'a whole number, 0 or more',
  (value) => value === Infinity || (Number.isInteger(value) && (value as number) >= 0),
];

export const isDisposed = ({ recovery }: Internals): boolean => recovery.level === D3DERR_INVALIDCALL;

export function liveInternals(device: Device, caller: string): Internals {
  const internals = internalsOf(device, caller);
  ensure(!isDisposed(internals), `${caller} was given a disposed device. Create a new one.`);
  return internals;
}

function kill(native: Native): void {
  if ('destroy' in native) return native.destroy();
  const extension = native.getExtension('WEBGL_lose_context');
  if (!extension)
    throw new NotAvailableError('Forcing a loss needs WEBGL_lose_context. Use another browser.');
  extension.loseContext();
}

/** Firefox stops painting for good if a device is destroyed with a frame on its way. Copying the canvas waits for that. */
function finishPresenting({ canvases }: Backend<unknown>): void {
  for (const canvas of canvases)
    if (canvas.width && canvas.height) new OffscreenCanvas(1, 1).getContext('2d')!.drawImage(canvas, 0, 0);
}

function killNewest(backend: Backend<unknown>): void {
  const current = backend.native;
  if ('contexts' in backend && navigator.userAgent.includes('Firefox/')) finishPresenting(backend);
  if (current) kill(current as Native);
  if (backend.isLost()) return;
  // A replacement is waiting for its reset, and only adopting it brings it within reach.
  backend.adopt();
  const replacement = backend.native;
  backend.native = current;
  kill(replacement as Native);
}

/** Loses the device now. Resolves once it has heard of the loss; recovery then runs as usual. */
export function loseDevice(device: Device): Promise<void> {
  const internals = liveInternals(device, 'loseDevice()');
  const { backend, recovery, watchers } = internals;
  const { losses } = recovery;
  if (!backend.isLost()) killNewest(backend);
  else if (device.outage) return Promise.resolve();

  const heard = deferred<void>();
  watchers.add(function watcher() {
    if (recovery.losses === losses && !isDisposed(internals)) return;
    watchers.delete(watcher);
    heard.resolve();
  });
  return heard.promise;
}

/** Loses the device now and keeps it lost. Returns the function that lets it recover. */
export function holdLoss(device: Device): () => void {
  const internals = liveInternals(device, 'holdLoss()');
  const { backend, recovery, watchers } = internals;
  void loseDevice(device);

  const released = deferred<void>();
  // The poll waits instead of failing, so that recovery starts on release and not after a back-off.
  const stopHolding = intercept(backend, 'acquire', async (acquire) => {
    await released.promise;
    return isDisposed(internals) ? undefined : acquire();
  });
  // A request that was under way before the hold can still bring a replacement.
  const keepLost = (): void => {
    if (isDisposed(internals)) release();
    else if (recovery.level !== D3DERR_DEVICELOST && !backend.isLost()) killNewest(backend);
  };
  const release = (): void => {
    watchers.delete(keepLost);
    stopHolding();
    released.resolve();
  };
  watchers.add(keepLost);
  return release;
}

/**
 * Answers the device's next `count` requests for an adapter or a context with nothing, as a browser
 * does after a crash. Returns a function that cancels the refusals that are left.
 */
export function refuseAdapters(device: Device, count: number): () => void {
  const { backend } = liveInternals(device, 'refuseAdapters()');
  check('The count of refusals', count, aCountOrZero);
  const cancel = intercept(backend, 'acquire', async () => {
    if (--count === 0) cancel();
    return undefined;
  });
  if (!count) cancel();
  return cancel;
}
