import { createTimers } from '../core/async.js';
import { seededRandom } from '../core/random.js';
import type { Device } from '../core/types.js';
import { checkOptions, ensure, type Rule } from '../core/validate.js';
import { holdLoss, isDisposed, liveInternals } from './loss.js';

export interface ChaosOptions {
  /** The same seed gives the same losses. By default a random one, to be read from the result. */
  seed?: number;
  /** The shortest time from the end of one hold to the next loss. Default 100. */
  minGapMs?: number;
  /** The longest such time. Default 8000. */
  maxGapMs?: number;
  /** Each loss is held for up to this long. Default 500. */
  maxHoldMs?: number;
}

export interface ChaosLoss {
  /** When it was due, counted from the start. */
  readonly atMs: number;
  readonly holdMs: number;
}

export interface Chaos {
  readonly seed: number;
  /** The losses so far. */
  readonly losses: readonly ChaosLoss[];
  /** Also releases a loss that is being held. Disposing of the device does this too. */
  stop(): void;
}

const aDelay: Rule = [
  'a number of milliseconds, 0 or more',
  (value) => typeof value === 'number' && value >= 0 && value < 2 ** 31,
];

/** Loses the device again and again at random moments, which may fall inside a recovery. */
export function startChaos(device: Device, options: ChaosOptions = {}): Chaos {
  const internals = liveInternals(device, 'startChaos()');
  checkOptions(options, {
    seed: ['a whole number', Number.isSafeInteger],
    minGapMs: aDelay,
    maxGapMs: aDelay,
    maxHoldMs: aDelay,
  });
  const {
    seed = Math.floor(Math.random() * 2 ** 32),
    maxGapMs = Math.max(8000, options.minGapMs ?? 0),
    minGapMs = Math.min(100, maxGapMs),
    maxHoldMs = 500,
  } = options;
  ensure(minGapMs <= maxGapMs, 'Option "minGapMs" must not be above "maxGapMs".');

  const random = seededRandom(seed);
  const between = (least: number, most: number): number => Math.round(least + random() * (most - least));
  const timers = createTimers();
  const losses: ChaosLoss[] = [];
  let release: (() => void) | undefined;

  function planNext(fromMs: number): void {
    const gapMs = between(minGapMs, maxGapMs);
    const loss = { atMs: fromMs + gapMs, holdMs: between(0, maxHoldMs) };
    timers.after(gapMs, () => {
      losses.push(loss);
      release = holdLoss(device);
      timers.after(loss.holdMs, () => {
        release?.();
        planNext(loss.atMs + loss.holdMs);
      });
    });
  }

  function stop(): void {
    internals.watchers.delete(stopIfDisposed);
    timers.clear();
    release?.();
  }

  function stopIfDisposed(): void {
    if (isDisposed(internals)) stop();
  }

  internals.watchers.add(stopIfDisposed);
  planNext(0);
  return { seed, losses, stop };
}
