import { createTimers } from './async.js';
import { backOff } from './policy.js';

/** Starts the polling afresh, in a later task or `now`; or ends it, if nothing is needed any more. */
type Poll = (now?: boolean) => void;

/** Calls `ask` with a growing wait for as long as `isNeeded`, and never twice at once. `ask` must not reject. */
export function createPoller(isNeeded: () => boolean, ask: () => Promise<void>): Poll {
  const timers = createTimers();
  let polls = 0;
  let asking = false;

  function schedule(ms: number): void {
    timers.clear();
    if (isNeeded()) timers.after(ms, poll);
  }

  async function poll(): Promise<void> {
    if (asking || !isNeeded()) return;
    asking = true;
    await ask();
    asking = false;
    schedule(backOff(polls++));
  }

  return (now) => {
    schedule((polls = 0));
    if (now) void poll();
  };
}
