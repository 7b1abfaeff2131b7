import { createTimers, deferred, isThenable, type Deferred } from './async.js';
import type { Backend } from './backend.js';
import { D3D_OK, D3DERR_DEVICELOST, D3DERR_DEVICENOTRESET, D3DERR_INVALIDCALL } from './codes.js';
import { createConditions } from './conditions.js';
import type { Display } from './display.js';
import { InvalidCallError, NotAvailableError, surface } from './errors.js';
import { createFrameLoop } from './frame-loop.js';
import { INTERNALS, type Internals } from './internals.js';
import { GRACE_MS, policyOf } from './policy.js';
import { createRecovery } from './recovery.js';
import type { CooperativeLevel } from './results.js';
import type { Canvas, Device, DeviceOptions, Reloader, Resource } from './types.js';
import { aFunction, check, ensure } from './validate.js';

export type DisplayFactory = (canvases: readonly Canvas[], changed: () => void) => Display;

const DISPOSED = 'The device is disposed. Create a new one.';

/** The public face of a recovery loop. Its methods are closures, so they work unbound. */
export function createDevice<Native>(
  backend: Backend<Native>,
  openDisplay: DisplayFactory,
  options: DeviceOptions,
): Device<Native> {
  const policy = policyOf(options);
  const target = new EventTarget();
  const watchers = new Set<() => void>();
  const suspects = createTimers();
  let readiness: Deferred<void> | undefined;
  /** Until its first resources have been seen built, a device is starting, which is a reset like any other. */
  let starting = true;

  const display = openDisplay(backend.canvases, () => recovery.refresh());
  const conditions = createConditions(backend, display, policy);
  const recovery = createRecovery(backend, conditions, policy, {
    emit: (type, detail) => target.dispatchEvent(new CustomEvent(type, { detail, cancelable: true })),
    changed: () => watchers.forEach((watcher) => watcher()),
  });
  const { pool } = recovery;
  const isDisposed = (): boolean => recovery.level === D3DERR_INVALIDCALL;
  const isReady = (): boolean => testCooperativeLevel() === D3D_OK && pool.isComplete();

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

  function takeUpResize(): void {
    if (policy.autoReset && pool.isResized()) recovery.refresh();
  }

  function settleReadiness(): void {
    if (!readiness) return;
    const error = isDisposed() ? new InvalidCallError(DISPOSED) : recovery.failure;
    if (error) readiness.reject(error);
    else if (isReady()) readiness.resolve();
    else return;
    readiness = undefined;
  }
  watchers.add(settleReadiness);

  /** An error is the user's only if no loss turns up to explain it. */
  function blame(error: unknown, losses: number): void {
    if (isDisposed()) return surface(error);
    backend.inspect?.(error);
    suspects.after(GRACE_MS, () => {
      if (losses === recovery.losses && !backend.isLost()) surface(error);
    });
  }

  const members: Omit<Device<Native>, keyof EventTarget> & { [INTERNALS]: Internals<Native> } = {
    get native() {
      if (!backend.native)
        throw new NotAvailableError('The GPU is blocked for now. Wait for device.ready().');
      return backend.native;
    },
    get generation() {
      return recovery.generation;
    },
    get outage() {
      return recovery.report();
    },
    get failure() {
      return recovery.failure;
    },
    canvases: backend.canvases,
    testCooperativeLevel,
    reset: recovery.reset,
    checkDeviceState(element) {
      ensure(
        element == null || element.nodeType === 1,
        'checkDeviceState() takes an element, null or nothing.',
      );
      return isDisposed() ? D3DERR_INVALIDCALL : conditions.check(recovery.isDown(), element);
    },
    present() {
      const level = testCooperativeLevel();
      takeUpResize();
      return level === D3D_OK || level === D3DERR_INVALIDCALL ? level : D3DERR_DEVICELOST;
    },
    register<Value>(reloader: Reloader<Native, Value, never>) {
      ensure(!isDisposed(), DISPOSED);
      return pool.register(reloader as Reloader<unknown, unknown>) as Resource<Value>;
    },
    ready() {
      takeUpResize();
      const { promise } = (readiness ??= deferred());
      settleReadiness();
      return promise;
    },
    run(frame) {
      check('A frame', frame, aFunction);
      ensure(!isDisposed(), DISPOSED);
      const loop = createFrameLoop(
        () => (takeUpResize(), isReady()),
        (timing) => {
          const { losses } = recovery;
          try {
            const result = frame(backend.native!, timing);
            if (isThenable(result)) result.then(undefined, (error) => blame(error, losses));
          } catch (error) {
            blame(error, losses);
          }
        },
      );
      const stop = (): void => {
        watchers.delete(follow);
        loop.stop();
      };
      const follow = (): void => {
        if (isDisposed()) return stop();
        const isUp = recovery.level === D3D_OK;
        if (!isUp || conditions.display.read().hidden) loop.pause();
        if (isUp) loop.wake();
      };
      watchers.add(follow);
      follow();
      return stop;
    },
    dispose,
    [Symbol.dispose]: dispose,
    [INTERNALS]: { backend, conditions, recovery, watchers },
  };

  function dispose(): void {
    suspects.clear();
    recovery.dispose();
  }

  // A device made while fullscreen has to know that it had it.
  conditions.isAway();
  return Object.defineProperties(target, Object.getOwnPropertyDescriptors(members)) as Device<Native>;
}
