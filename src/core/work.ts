import { nextTask } from './async.js';

export type Job = () => unknown;

/**
 * Runs jobs in order, one at a time, and yields to input between slices. Push to `jobs`, then call `run`.
 * With `forGood`, it runs all that is left at once and never yields again. A job must not throw.
 */
type WorkQueue = [jobs: Job[], run: (forGood?: boolean) => void];

const SLICE_MS = 4;

export function createWorkQueue(drained: () => void): WorkQueue {
  const jobs: Job[] = [];
  let head = 0;
  let busy = false;
  let closed = false;
  let deadline = 0;
  /** A slice lasts until this is answered, or a chain of async jobs would never leave the microtask queue. */
  let port: MessagePort | undefined;

  function hasTime(): boolean {
    if (!port) {
      deadline = performance.now() + SLICE_MS;
      port = nextTask(() => {
        port = undefined;
        run();
      });
    }
    return performance.now() < deadline;
  }

  function run(forGood?: boolean): void {
    if (forGood) {
      port?.close();
      closed = true;
    } else if (busy) return;
    busy = true;
    while (jobs[head] && (closed || hasTime())) jobs[head++]!();
    busy = false;
    if (jobs[head]) return;
    jobs.length = head = 0;
    drained();
  }

  return [jobs, run];
}
