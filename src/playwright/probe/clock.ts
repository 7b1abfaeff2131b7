import type { Kit } from './types.js';

export interface Clock {
  isHeld(): boolean;
  /** What `performance.now()` gives the page. */
  now(): number;
  hold(at: number): void;
  release(): void;
  isScheduled(): boolean;
  /** Moves on by `ms` and runs the timers that fall due. */
  advance(ms: number): Promise<void>;
  /** Runs the animation frame callbacks, and gives how many there were. */
  runFrame(): Promise<number>;
  hasFrame(): boolean;
  expedite(withinMs: number): boolean;
  /** Runs the timers that may be polling, without moving on. */
  runPollers(): Promise<number>;
  /** While on, new timers run in real time, because they are most likely part of a recovery. */
  setOutage(on: boolean): void;
  realTimers(): Pick<Timer, 'delay' | 'repeats'>[];
}

interface Timer {
  run(): void;
  delay: number;
  repeats: boolean;
  /** On the page's clock. */
  due: number;
  /** The browser's id, while it runs in real time. */
  real?: number;
}

/** The page's timers and animation frames. They pass through to the browser until the clock is held. */
export function installClock(kit: Kit, work: () => number): Clock {
  const timers = new Map<number, Timer>();
  const frames = new Map<number, FrameRequestCallback>();
  const cancelRealInterval = globalThis.clearInterval.bind(globalThis);
  const setRealInterval = globalThis.setInterval.bind(globalThis) as unknown as Kit['setTimeout'];
  const requestRealFrame = globalThis.requestAnimationFrame?.bind(globalThis);
  let lastId = 0;
  let held = false;
  let time = 0;
  /** How far stepping has put the page ahead of real time, which must never seem to run backwards. */
  let lead = 0;
  let reads = 0;
  let outage = false;
  let inSteppedTimer = false;

  function now(): number {
    if (!held) return kit.now() + lead;
    // A loop that waits for the time to pass would never end.
    if (++reads > 50_000) time += 0.01;
    return time;
  }

  function stopReal(timer: Timer): void {
    if (timer.real !== undefined) cancelRealInterval(timer.real);
    timer.real = undefined;
  }

  function fire(id: number, timer: Timer): void {
    if (!timers.has(id)) return;
    if (timer.repeats) timer.due = now() + Math.max(timer.delay, 4);
    else timers.delete(id);
    const [workBefore, idBefore] = [work(), lastId];
    try {
      timer.run();
    } finally {
      // A timer that draws is the app's loop, started again, and belongs on the stepped clock.
      if (outage && work() !== workBefore) {
        for (const [other, made] of timers) if (other === id || other > idBefore) stopReal(made);
      }
    }
  }

  function startReal(id: number, timer: Timer, firstDelay: number): void {
    timer.real = (timer.repeats ? setRealInterval : kit.setTimeout)(
      () => fire(id, timer),
      timer.repeats ? timer.delay : firstDelay,
    );
  }

  function addTimer(repeats: boolean, [handler, wanted, ...args]: unknown[]): number {
    const delay = Math.max(Number(wanted) | 0, 0);
    const run = (): unknown =>
      typeof handler === 'function' ? handler.apply(globalThis, args) : globalThis.eval(String(handler));
    const timer = { run, delay, repeats, due: now() + Math.max(delay, inSteppedTimer ? 4 : 0) };
    timers.set(++lastId, timer);
    if (!held || (outage && !inSteppedTimer)) startReal(lastId, timer, delay);
    return lastId;
  }

  function removeTimer(id: unknown): void {
    const timer = timers.get(Number(id));
    if (timer) stopReal(timer);
    timers.delete(Number(id));
  }

  function callFrame(id: number, timestamp: number): void {
    const callback = frames.get(id);
    frames.delete(id);
    callback?.(timestamp);
  }

  function startRealFrame(id: number): void {
    requestRealFrame((timestamp) => held || callFrame(id, timestamp + lead));
  }

  kit.wrap(globalThis, 'setTimeout', (_, __, args) => addTimer(false, args));
  kit.wrap(globalThis, 'setInterval', (_, __, args) => addTimer(true, args));
  kit.wrap(globalThis, 'clearTimeout', (_, __, [id]) => removeTimer(id));
  kit.wrap(globalThis, 'clearInterval', (_, __, [id]) => removeTimer(id));
  kit.wrap(globalThis, 'requestAnimationFrame', (proceed, _, [callback]) => {
    if (typeof callback !== 'function') return proceed();
    frames.set(++lastId, callback as FrameRequestCallback);
    if (!held) startRealFrame(lastId);
    return lastId;
  });
  kit.wrap(globalThis, 'cancelAnimationFrame', (_, __, [id]) => void frames.delete(Number(id)));
  kit.wrap(performance, 'now', now);

  /** Soonest first. */
  const stepped = (): [number, Timer][] =>
    [...timers].filter(([, { real }]) => real === undefined).sort(([, a], [, b]) => a.due - b.due);

  async function runStepped([id, timer]: [number, Timer]): Promise<void> {
    await kit.inTask(() => {
      inSteppedTimer = true;
      fire(id, timer);
    });
    inSteppedTimer = false;
  }

  return {
    now,
    isHeld: () => held,
    isScheduled: () => frames.size + timers.size > 0,
    hasFrame: () => frames.size > 0,
    realTimers: () => [...timers.values()].filter(({ real }) => real),
    hold(at) {
      held = true;
      time = at;
      timers.forEach(stopReal);
    },
    release() {
      lead = Math.max(lead, time - kit.now());
      for (const [id, timer] of stepped()) startReal(id, timer, timer.due - time);
      for (const id of frames.keys()) startRealFrame(id);
      held = outage = false;
    },
    async advance(ms) {
      const end = time + ms;
      reads = 0;
      for (let next; (next = stepped()[0]) && next[1].due <= end;) {
        time = Math.max(time, next[1].due);
        await runStepped(next);
      }
      time = Math.max(time, end);
    },
    async runFrame() {
      const ids = [...frames.keys()];
      const timestamp = time;
      const calls = ids.map((id) => () => callFrame(id, timestamp));
      // While the GPU process is away, real frames can stop for as long as the outage lasts.
      if (outage) for (const call of calls) await kit.inTask(call);
      else if (calls.length) await kit.inFrame(calls);
      return calls.length;
    },
    expedite(withinMs) {
      const [, timer] = stepped().find(([, { delay, repeats }]) => !repeats && delay > 100) ?? [];
      if (!timer || timer.due > time + withinMs) return false;
      timer.due = time;
      return true;
    },
    async runPollers() {
      const pollers = stepped().filter(([, { delay }]) => delay <= 1000);
      for (const poller of pollers) await runStepped(poller);
      return pollers.length;
    },
    setOutage(on) {
      outage = on;
      if (!on && held) timers.forEach(stopReal);
    },
  };
}
