import type { Frame } from './types.js';

export interface FrameLoop {
  /** Asks for a frame, unless one is due already. */
  wake(): void;
  /** The time until the next frame does not count. */
  pause(): void;
  stop(): void;
}

/** A loop that sleeps when `isReady` says no, until `wake`. `step` must not throw. */
export function createFrameLoop(isReady: () => boolean, step: (frame: Frame) => void): FrameLoop {
  let request = 0;
  let last: number | undefined;
  let time = 0;
  let delta = 0;
  let stopped = false;

  function wake(): void {
    if (!stopped) request ||= requestAnimationFrame(tick);
  }

  function pause(): void {
    last = undefined;
  }

  function tick(now: number): void {
    request = 0;
    if (!isReady() || stopped) return pause();
    // After a pause the step before it is taken again, so motion goes on evenly. A stall is not repeated.
    delta = last === undefined ? Math.min(delta, 50) : now - last;
    last = now;
    time += delta;
    wake();
    step({ time, delta });
  }

  return {
    wake,
    pause,
    stop() {
      stopped = true;
      cancelAnimationFrame(request);
    },
  };
}
