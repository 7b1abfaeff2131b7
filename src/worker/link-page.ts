import { tap } from '../backends/tap.js';
import { D3D_OK, D3DERR_INVALIDCALL } from '../core/codes.js';
import { internalsOf } from '../core/internals.js';
import { isPage } from '../core/scope.js';
import type { Device } from '../core/types.js';
import { check, ensure } from '../core/validate.js';
import { holdLifeLock } from './life-lock.js';
import { aPort, openChannel, type PageView, type ToPage, type ToWorker } from './protocol.js';
import { warnOfDeadCanvas } from './relayed.js';

/** A worker's side of the link. It ends by itself when the device is disposed. */
export interface PageLink {
  /** If the worker linked first, transfer this to the page, for `linkWorker`. */
  readonly port: MessagePort;
  /** Ends the link. The device goes on, and takes the page to be visible. */
  dispose(): void;
  [Symbol.dispose](): void;
}

const FORWARDED = ['lost', 'progress', 'restored', 'failed'] as const;

const linked = new WeakSet<Device>();

/** Links a worker's device to its page. `port` is that of the page's link, if the page linked first. */
export function linkPage(device: Device, port?: MessagePort): PageLink {
  const { conditions, recovery, watchers } = internalsOf(device, 'linkPage()');
  if (port !== undefined) check('The second argument of linkPage()', port, aPort);
  ensure(!isPage(), 'linkPage() is for the worker. On the page, call linkWorker().');
  ensure(recovery.level !== D3DERR_INVALIDCALL, 'The device is disposed. Link a new one.');
  ensure(!linked.has(device), 'The device is linked already. Dispose of that link first.');
  linked.add(device);

  const { own, other } = openChannel(port);
  const link = new AbortController();
  const { signal } = link;
  const life = new AbortController();
  const send = (message: ToPage): void => own.postMessage(message);
  let view: PageView = { ...conditions.display.read(), covered: false, sizes: [] };

  function takeUp(next: PageView): void {
    view = next;
    device.canvases.forEach((canvas, index) => {
      const size = view.sizes[index];
      // Setting a size clears the picture, even if it is the same.
      if (size && (size.width !== canvas.width || size.height !== canvas.height)) Object.assign(canvas, size);
    });
    recovery.refresh();
    // With `autoReset: false` nothing would tell the app of a size that it did not set itself.
    if (recovery.level === D3D_OK && recovery.pool.isResized() && !conditions.isModeChanged())
      void device.reset();
  }

  function dispose(): void {
    if (signal.aborted) return;
    link.abort();
    linked.delete(device);
    watchers.delete(followDevice);
    send({ kind: 'unlink' });
    conditions.hadFullscreen = false;
    // Nothing would ever lift these again. The mode stays, since another would count as a change.
    takeUp({ mode: view.mode, fullscreen: 'none', hidden: false, covered: false, sizes: [] });
  }

  function followDevice(): void {
    if (recovery.level === D3DERR_INVALIDCALL) dispose();
  }

  own.onmessage = ({ data }: MessageEvent<ToWorker>) => {
    if (data.kind === 'unlink') {
      dispose();
      // Not before the page has stopped waiting for the lock, or it would take this for a death.
      life.abort();
      own.close();
    } else if (!signal.aborted) takeUp(data.view);
  };
  conditions.display = { read: () => view, isCovered: () => view.covered, dispose() {} };
  watchers.add(followDevice);
  device.addEventListener('levelchange', ({ detail }) => send({ kind: 'level', level: detail.level }), {
    signal,
  });
  for (const type of FORWARDED) {
    device.addEventListener(type, ({ detail }) => send({ kind: 'event', type, detail }), { signal });
  }

  warnOfDeadCanvas(device, signal);

  send({ kind: 'hello', level: recovery.level });
  const { outage, failure } = device;
  if (outage) send({ kind: 'event', type: 'lost', detail: outage });
  if (failure) send({ kind: 'event', type: 'failed', detail: failure.report });
  holdLifeLock(life.signal, (name) => send({ kind: 'lock', name }));
  // For a worker that closes before it gets the lock, or has no locks.
  if ('close' in globalThis) tap(globalThis, 'close', signal, () => send({ kind: 'closing' }));

  return { port: other, dispose, [Symbol.dispose]: dispose };
}
