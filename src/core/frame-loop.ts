import type { Frame } from './types.js';

/** `wake` asks for a frame, unless one is due already. `sleep` takes that back, and stops the clock. */
type FrameLoop = [wake: () => void, sleep: () => void];

/** How long a frame that may never come is waited for. */
const BACKUP_MS = 50;

/** A loop that sleeps when `isReady` says no, and falls back on a timer while `mayStall`. `step` must not throw. */
export function createFrameLoop(
  isReady: () => boolean,
  mayStall: () => unknown,
  step: (frame: Frame) => void,
): FrameLoop {
  let request = 0;
  let backup: ReturnType<typeof setTimeout> | undefined;
  let last: number | undefined;
  let time = 0;
  let delta = 0;

  function wake(): void {
    if (request) return;
    request = requestAnimationFrame(tick);
    if (mayStall()) backup = setTimeout(tick, BACKUP_MS);
  }

  function sleep(): void {
    cancelAnimationFrame(request);
    clearTimeout(backup);
    request = 0;
    last = undefined;
  }

  function tick(now = performance.now()): void {
    const previous = last;
    // Takes back whichever of the frame and the timer did not come.
    sleep();
    wake();
    last = now;
    // `isReady` may rebuild resources, and a reloader may stop the loop.
    if (!isReady() || !request) return sleep();
    // After a pause the step before it is taken again, so motion goes on evenly. A stall is not repeated.
    delta = previous === undefined ? Math.min(delta, 50) : Math.max(now - previous, 0);
    time += delta;
    step({ time, delta });
  }

  return [wake, sleep];
}
