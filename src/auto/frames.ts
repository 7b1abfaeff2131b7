import { patchMethod } from '../managed/patch.js';

export interface FrameGate {
  hold(): void;
  release(): void;
  /** From now on a timer stands in for an animation frame that does not come. */
  distrustFrames(): void;
}

/** A callback that has yet to run, with the browser's ids for whatever may run it. */
interface Pending {
  callback: FrameRequestCallback;
  frame?: number;
  timer?: ReturnType<typeof setTimeout>;
}

const LATE_FRAME_MS = 50;

/** Makes the page's animation frames wait while the gate is held. Their ids stay good for cancelling. */
export function gateAnimationFrames(): FrameGate {
  const pending = new Map<number, Pending>();
  let request: typeof requestAnimationFrame;
  let cancel: typeof cancelAnimationFrame;
  let isHeld = false;
  let isDistrusted = false;

  function unschedule(entry: Pending): void {
    if (entry.frame) cancel(entry.frame);
    if (entry.timer) clearTimeout(entry.timer);
    entry.frame = entry.timer = undefined;
  }

  function run(id: number, time: number): void {
    const entry = pending.get(id);
    if (!entry) return;
    // Only a timer can have come before the frame.
    if (entry.timer) unschedule(entry);
    entry.frame = undefined;
    if (isHeld) return;
    pending.delete(id);
    const { callback } = entry;
    callback(time);
  }

  function schedule(entry: Pending, id: number): void {
    entry.frame ??= request((time) => run(id, time));
    if (isDistrusted) entry.timer ??= setTimeout(() => run(id, performance.now()), LATE_FRAME_MS);
  }

  // A worker keeps these on a prototype.
  let scope: object | undefined = globalThis;
  while (scope && !Object.hasOwn(scope, 'requestAnimationFrame')) {
    scope = (Object.getPrototypeOf(scope) as object | null) ?? undefined;
  }

  patchMethod(scope, 'requestAnimationFrame', (original) => {
    request = original.bind(globalThis);
    return (callback: FrameRequestCallback) => {
      if (typeof callback !== 'function') return request(callback);
      const id = request((time) => run(id, time));
      const entry = { callback, frame: id, timer: undefined };
      pending.set(id, entry);
      if (isDistrusted) schedule(entry, id);
      return id;
    };
  });
  patchMethod(scope, 'cancelAnimationFrame', (original) => {
    cancel = original.bind(globalThis);
    return (...args: [number]) => {
      const entry = pending.get(args[0]);
      if (!entry) return cancel(...args);
      unschedule(entry);
      pending.delete(args[0]);
    };
  });

  return {
    hold() {
      isHeld = true;
    },
    release() {
      isHeld = false;
      pending.forEach(schedule);
    },
    distrustFrames() {
      isDistrusted = true;
    },
  };
}
