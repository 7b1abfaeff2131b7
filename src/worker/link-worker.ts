import { tap } from '../backends/tap.js';
import { D3DERR_DEVICENOTRESET, D3DERR_DRIVERINTERNALERROR, D3DERR_INVALIDCALL } from '../core/codes.js';
import type { CooperativeLevel } from '../core/results.js';
import { isPage } from '../core/scope.js';
import type { DeviceEventMap, TypedEventTarget } from '../core/types.js';
import { aBoolean, checkOptions, ensure } from '../core/validate.js';
import { openDisplay } from '../display/page.js';
import { awaitLifeLock } from './life-lock.js';
import { aPort, openChannel, type ToPage, type ToWorker } from './protocol.js';
import { watchSizes } from './sizes.js';

export interface WorkerLinkOptions {
  /** The port of the worker's link, if the worker linked first. */
  port?: MessagePort;
  /** Keep each drawing buffer as large as its element, in device pixels. Default `true`. */
  resize?: boolean;
}

export interface WorkerLinkEventMap extends DeviceEventMap {
  /** The worker ended or never loaded, and the link with it. */
  died: CustomEvent<{ message: string }>;
}

/** A page's side of the link. It hears the device's events, but only the worker may use the device. */
export interface WorkerLink extends TypedEventTarget<WorkerLinkEventMap> {
  /** Transfer this to the worker, for `linkPage`. */
  readonly port: MessagePort;
  /**
   * The level that the worker last told of: `D3DERR_DEVICENOTRESET` until it links, `D3DERR_DRIVERINTERNALERROR` if it
   * died, and `D3DERR_INVALIDCALL` once either side is disposed.
   */
  readonly level: CooperativeLevel;
  testCooperativeLevel(): typeof D3DERR_INVALIDCALL;
  checkDeviceState(element?: Element | null): typeof D3DERR_INVALIDCALL;
  present(): typeof D3DERR_INVALIDCALL;
  reset(): Promise<typeof D3DERR_INVALIDCALL>;
  /** Ends the link. The worker and its device go on. */
  dispose(): void;
  [Symbol.dispose](): void;
}

const refuse = (): typeof D3DERR_INVALIDCALL => D3DERR_INVALIDCALL;

/** Links a page to the device of a worker. `canvas` is the element, or elements, that the device draws to, if any. */
export function linkWorker(
  worker: Worker,
  canvas?: HTMLCanvasElement | readonly HTMLCanvasElement[] | null,
  options: WorkerLinkOptions = {},
): WorkerLink {
  ensure(isPage(), 'linkWorker() is for the page. In the worker, call linkPage().');
  ensure(typeof worker?.terminate === 'function', 'linkWorker() needs a Worker as its first argument.');
  const canvases = [canvas ?? []].flat();
  ensure(
    canvases.every((element) => element?.localName === 'canvas'),
    'linkWorker() needs the canvas element as its second argument, not the OffscreenCanvas.',
  );
  checkOptions(options, { port: aPort, resize: aBoolean });

  const target = new EventTarget();
  const controller = new AbortController();
  const { signal } = controller;
  const { own, other } = openChannel(options.port);
  const display = openDisplay(canvases, sendView);
  const sizes = watchSizes(options.resize === false ? [] : canvases, sendView);
  let level: CooperativeLevel = D3DERR_DEVICENOTRESET;
  let isHeard = false;
  let lastView = '';

  const send = (message: ToWorker): void => own.postMessage(message);
  const emit = (type: string, detail: unknown): unknown =>
    target.dispatchEvent(new CustomEvent(type, { detail }));

  function sendView(): void {
    // Queued views would be stale by the time that the worker links, and pass for changes.
    if (!isHeard) return;
    const view = { ...display.read(), covered: display.isCovered(), sizes: sizes.read() };
    const text = JSON.stringify(view);
    if (text !== lastView) send({ kind: 'view', view });
    lastView = text;
  }

  function setLevel(next: CooperativeLevel): void {
    const previous = level;
    level = next;
    if (level !== previous) emit('levelchange', { level, previous });
  }

  function close(): void {
    if (signal.aborted) return;
    controller.abort();
    display.dispose();
    sizes.dispose();
    send({ kind: 'unlink' });
    own.close();
  }

  function die(message: string): void {
    if (signal.aborted) return;
    close();
    setLevel(D3DERR_DRIVERINTERNALERROR);
    emit('died', { message });
  }

  function receive({ data }: MessageEvent<ToPage>): void {
    switch (data.kind) {
      case 'hello':
        isHeard = true;
        sendView();
        return setLevel(data.level);
      case 'level':
        return setLevel(data.level);
      case 'event':
        return void emit(data.type, data.detail);
      case 'lock':
        return awaitLifeLock(data.name, signal, () => die('The worker ended.'));
      case 'closing':
        return die('The worker closed itself.');
      case 'unlink':
        close();
        return setLevel(D3DERR_INVALIDCALL);
    }
  }

  function dispose(): void {
    close();
    level = D3DERR_INVALIDCALL;
  }

  own.addEventListener('message', receive, { signal });
  own.start();
  // The lock is not there until the worker has linked.
  tap(worker, 'terminate', signal, () => die('The worker was terminated.'));
  // An error with a message is an uncaught exception, which a worker survives.
  worker.addEventListener(
    'error',
    (event) => 'message' in (event as Event) || die('The worker did not load.'),
    {
      signal,
    },
  );

  const members: Omit<WorkerLink, keyof EventTarget | 'level'> = {
    port: other,
    testCooperativeLevel: refuse,
    checkDeviceState: refuse,
    present: refuse,
    reset: async () => refuse(),
    dispose,
    [Symbol.dispose]: dispose,
  };
  return Object.defineProperty(Object.assign(target, members), 'level', { get: () => level }) as WorkerLink;
}
