import { patchMethod } from '../managed/patch.js';

export interface FrameGate {
  hold(): void;
  release(): void;
}

/** Makes the page's animation frames wait while the gate is held. Their ids stay good for cancelling. */
export function gateAnimationFrames(): FrameGate {
  /** By the id that the app has. `reissued` is the browser's id for a callback that has been let go. */
  const waiting = new Map<number, { run: FrameRequestCallback; reissued?: number }>();
  let request: typeof requestAnimationFrame;
  let isHeld = false;

  // A worker keeps these on a prototype.
  let scope: object | null = globalThis;
  while (scope && !Object.hasOwn(scope, 'requestAnimationFrame'))
    scope = Object.getPrototypeOf(scope) as object | null;

  patchMethod(scope ?? undefined, 'requestAnimationFrame', (original) => {
    request = original.bind(globalThis);
    return (callback: FrameRequestCallback) => {
      if (typeof callback !== 'function') return request(callback);
      const run: FrameRequestCallback = (time) => {
        if (isHeld) return void waiting.set(id, { run });
        waiting.delete(id);
        callback(time);
      };
      const id = request(run);
      return id;
    };
  });
  patchMethod(scope ?? undefined, 'cancelAnimationFrame', (cancel) => (...args: [number]) => {
    const reissued = waiting.get(args[0])?.reissued;
    waiting.delete(args[0]);
    cancel.apply(globalThis, reissued === undefined ? args : [reissued]);
  });

  return {
    hold() {
      isHeld = true;
    },
    release() {
      isHeld = false;
      for (const frame of waiting.values()) frame.reissued ??= request(frame.run);
    },
  };
}
