import type { Chance } from './chance.js';
import type { Clock } from './clock.js';
import type { Gpus } from './gpus.js';
import type { Pending } from './pending.js';
import type { Kit, Probe, Status } from './types.js';

/**
 * Moves a page frame by frame. One frame falls into each outage, as in real life, since that is where
 * loops die. If the app sits that frame out, it is offered again after the recovery with the same
 * timestamp, so a paused app and an undisturbed one have drawn the same frames.
 */
export function createStepper(
  kit: Kit,
  clock: Clock,
  gpus: Gpus,
  pending: Pending,
  chance: Chance,
  isRepeatable: boolean,
): Omit<Probe, 'mark' | 'unmark'> {
  let drawsInFrames = false;
  let owed = false;
  let outageFrames = 0;
  /** Settles once the outage's own frame has run. */
  let outage: Promise<void> | undefined;
  let isArmed = false;
  let isOutageFrameDue = false;
  let outageStepMs = 0;

  const status = (): Status => {
    const state = gpus.status();
    return {
      ...state,
      pending: pending.count() + Number(isOutageFrameDue && state.reached),
      timers: clock.realTimers().filter(({ delay }) => delay <= 5000).length,
      waits: clock.realTimers().filter(({ delay, repeats }) => !repeats && delay > 1000).length,
      scheduled: clock.isScheduled(),
      owed,
      outageFrames,
    };
  };

  /** Gives whether the frame did any work on the GPU. */
  async function runFrame(): Promise<boolean> {
    const before = gpus.work();
    chance.reseed(1);
    if ((await clock.runFrame()) && isArmed) outageFrames++;
    return gpus.work() !== before;
  }

  async function advance(ms: number): Promise<void> {
    chance.reseed(0);
    await clock.advance(ms);
    // An endless CSS animation can size a canvas, and would run on the real clock.
    for (const animation of (isRepeatable && kit.page?.getAnimations()) || []) {
      if (animation.effect?.getComputedTiming().endTime !== Infinity) continue;
      animation.pause();
      animation.currentTime = clock.now();
    }
  }

  async function awaitLoss(): Promise<void> {
    while (isArmed && !gpus.status().reached) await kit.sleep(5);
    if (!isArmed) return;
    // The flag flips before the events.
    await kit.sleep(10);
    await advance(outageStepMs);
    owed = !(await runFrame()) && (drawsInFrames || !clock.hasFrame());
    isOutageFrameDue = false;
  }

  return {
    status,
    lose: gpus.lose,
    expedite: clock.expedite,
    hold: () => clock.hold(clock.now()),
    release() {
      isArmed = false;
      if (clock.isHeld()) clock.release();
    },
    async step(ms) {
      // Messages from other threads belong to the frame before.
      await kit.inTask();
      const before = gpus.work();
      // A frame or worker that the loss never reached is one step behind.
      if (isOutageFrameDue) {
        isOutageFrameDue = false;
        await advance(outageStepMs);
        await runFrame();
      }
      await advance(ms);
      // A canvas is cleared when it is presented, so that must happen at the same points in every run.
      if (gpus.work() !== before && !clock.hasFrame()) await kit.inFrame();
      if (await runFrame()) drawsInFrames = true;
      await pending.drain();
      return status();
    },
    arm(ms) {
      gpus.arm();
      clock.setOutage(true);
      isArmed = isOutageFrameDue = true;
      outageStepMs = ms;
      outageFrames = 0;
      outage = awaitLoss();
    },
    async nudge(force) {
      if (isOutageFrameDue) return status();
      if (force && (await clock.runPollers())) outageFrames++;
      if ((owed || force) && (await runFrame())) owed = false;
      return status();
    },
    async disarm() {
      isArmed = owed = false;
      await outage;
      clock.setOutage(false);
    },
  };
}
