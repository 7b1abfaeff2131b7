import type { Frame } from './types.js';

/** `wake` asks for a frame, unless one is due already. `sleep` takes that back, and stops the clock. */
export type FrameLoop = [wake: () => void, sleep: () => void];

/** A loop that sleeps when `isReady` says no. `step` must not throw. */
export function createFrameLoop(isReady: () => boolean, step: (frame: Frame) => void): FrameLoop {
  let request = 0;
  let last: number | undefined;
  let time = 0;
  let delta = 0;

  function wake(): void {
    request ||= requestAnimationFrame(tick);
  }

  function sleep(): void {
    cancelAnimationFrame(request);
    request = 0;
    last = undefined;
  }

  function tick(now: number): void {
    request = requestAnimationFrame(tick);
    // `isReady` may rebuild resources, and a reloader may stop the loop.
    if (!isReady() || !request) return sleep();
    // After a pause the step before it is taken again, so motion goes on evenly. A stall is not repeated.
    delta = last === undefined ? Math.min(delta, 50) : now - last;
    last = now;
    time += delta;
    step({ time, delta });
  }

  return [wake, sleep];
}
