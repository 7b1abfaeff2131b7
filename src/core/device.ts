import { deferred, isThenable, type Deferred } from './async.js';
import type { Backend } from './backend.js';
import { D3D_OK, D3DERR_DEVICELOST, D3DERR_DEVICENOTRESET, D3DERR_INVALIDCALL } from './codes.js';
import { createConditions } from './conditions.js';
import type { Display } from './display.js';
import { InvalidCallError, NotAvailableError, surface, type RecoveryError } from './errors.js';
import { createEmitter } from './events.js';
import { createFrameLoop } from './frame-loop.js';
import { INTERNALS, type Internals } from './internals.js';
import { createRecovery } from './recovery.js';
import type { CooperativeLevel, DeviceState, Outcome } from './results.js';
import type { Canvas, Device, DeviceOptions, RecoveryReport, Reloader, Resource } from './types.js';
import { aFunction, check, ensure } from './validate.js';

type DisplayFactory = (canvases: readonly Canvas[], changed: () => void) => Display;

const DISPOSED = 'The device is disposed. Use a new one.';

/** The public face of a recovery loop. Its methods never use `this`, so they work unbound. */
export function createDevice<Native>(
  backend: Backend<Native>,
  openDisplay: DisplayFactory,
  options: DeviceOptions,
): Device<Native> {
  const watchers = new Set<() => void>([settleReadiness]);
  let readiness: Deferred<void> | undefined;
  /** Until its first resources have been seen built, a device is starting, which is a reset like any other. */
  let starting = true;

  const isDisposed = (): boolean => recovery.level === D3DERR_INVALIDCALL;
  const emit = createEmitter((event) => !isDisposed() && device.dispatchEvent(event));
  const display = openDisplay(backend.canvases, () => recovery.refresh());
  const conditions = createConditions(backend, display, options);
  const recovery = createRecovery(backend, conditions, options, emit, () => {
    watchers.forEach((watcher) => watcher());
    if (isDisposed()) watchers.clear();
  });
  const { pool } = recovery;
  const isBuilt = (): boolean => testCooperativeLevel() === D3D_OK && pool.isComplete();

  function testCooperativeLevel(): CooperativeLevel {
    const { level } = recovery;
    if (level !== D3D_OK && level !== D3DERR_DEVICENOTRESET) return level;
    // The flag flips some milliseconds before the event.
    if (backend.isLost()) return D3DERR_DEVICELOST;
    if (starting && level === D3D_OK) {
      if (!pool.isComplete()) return D3DERR_DEVICENOTRESET;
      starting = pool.isEmpty();
    }
    return level;
  }

  /** Takes up a resize first, since an OffscreenCanvas tells nobody of one. */
  function isReady(): boolean {
    if (isBuilt() && recovery.isResized()) recovery.refresh();
    return isBuilt();
  }

  function settleReadiness(): void {
    if (!readiness) return;
    const isUp = isReady();
    const error = isDisposed() ? new InvalidCallError(DISPOSED) : recovery.failure;
    if (error) readiness?.reject(error);
    else if (isUp) readiness?.resolve();
    else return;
    readiness = undefined;
  }

  function run(frame: Parameters<Device<Native>['run']>[0]): () => void {
    check('A frame', frame, aFunction);
    ensure(!isDisposed(), DISPOSED);
    const mayStall = (): unknown =>
      backend.stallsFrames && recovery.losses && !conditions.display.read().hidden;
    const [wake, sleep] = createFrameLoop(isReady, mayStall, (timing) => {
      const { losses } = recovery;
      const blame = (error: unknown): void => {
        if (losses === recovery.losses) (isDisposed() ? surface : pool.blame)(error, surface);
      };
      try {
        const result = frame(backend.native!, timing);
        if (isThenable(result)) result.then(undefined, blame);
      } catch (error) {
        blame(error);
      }
    });
    const follow = (): void => {
      const isUp = recovery.level === D3D_OK;
      if (!isUp || conditions.display.read().hidden) sleep();
      if (isUp) wake();
    };
    watchers.add(follow);
    follow();
    return () => {
      watchers.delete(follow);
      sleep();
    };
  }

  const device = new (class extends EventTarget {
    get native(): Native {
      if (backend.native) return backend.native;
      throw new NotAvailableError('The GPU is blocked. Wait for device.ready().');
    }
    get generation(): number {
      return recovery.generation;
    }
    get outage(): RecoveryReport | undefined {
      return recovery.report();
    }
    get failure(): RecoveryError | undefined {
      return recovery.failure;
    }
    checkDeviceState(element?: Element | OffscreenCanvas | null): DeviceState {
      // An OffscreenCanvas is no element, and is all that a worker has to pass.
      ensure(
        element == null || (element as Element).nodeType || backend.canvases.includes(element as Canvas),
        'checkDeviceState() takes an element, null or nothing.',
      );
      // The two levels differ while the first resources load.
      const isDown = recovery.isDown() || recovery.level !== testCooperativeLevel();
      return isDisposed() ? D3DERR_INVALIDCALL : conditions.check(isDown, element as Element);
    }
    present(): Outcome {
      const level = testCooperativeLevel();
      isReady();
      return level === D3D_OK || level === D3DERR_INVALIDCALL ? level : D3DERR_DEVICELOST;
    }
    register(reloader: Reloader<Native, unknown>): Resource {
      ensure(!isDisposed(), DISPOSED);
      return pool.register(reloader as Reloader<unknown, unknown>);
    }
    ready(): Promise<void> {
      const { promise } = (readiness ??= deferred());
      settleReadiness();
      return promise;
    }
    canvases = backend.canvases;
    testCooperativeLevel = testCooperativeLevel;
    run = run;
    reset = recovery.reset;
    dispose = recovery.dispose;
    [Symbol.dispose] = recovery.dispose;
    [INTERNALS]: Internals<Native> = { backend, conditions, recovery, watchers };
  })();

  // A device made while fullscreen has to know that it had it.
  conditions.isAway();
  return device as Device<Native>;
}
