import { OLD_TICKS, TICK_MS } from './checkpoints.js';

/** A page that records nothing ages too, after a pause that no frame is likely to take, and then the timers stop. */
const QUIET_MS = 1000;
const QUIET_TICKS = 52;

const SLOW_TICK_MS = 400;

type Timer = ReturnType<typeof setTimeout> | undefined;

/** Time passes a tick at a time while steps are recorded, and in longer strides once they stop. */
export class Ticker {
  /** Makes ticks longer. Waking up costs a frame a few per cent, which is wasted while no history builds up. */
  isSlow = false;
  private busy: Timer = undefined;
  /** Not set anew for each tick, since that would cost each frame three more calls. */
  private quiet: Timer = undefined;
  private quietFrom = 0;
  private quietTicks = 0;

  /** `isLast` says that no more will pass until the next `stir`. */
  constructor(private readonly pass: (ticks: number, isLast: boolean) => void) {}

  /** A step has begun. */
  stir(): void {
    this.busy ??= setTimeout(this.tick, this.isSlow ? SLOW_TICK_MS : TICK_MS);
  }

  stop(): void {
    clearTimeout(this.busy);
    clearTimeout(this.quiet);
  }

  private readonly tick = (): void => {
    this.busy = undefined;
    this.quietFrom = performance.now() + QUIET_MS;
    this.quietTicks = 0;
    this.quiet ??= setTimeout(this.stride, QUIET_MS);
    this.pass(1, false);
  };

  private readonly stride = (): void => {
    this.quiet = undefined;
    if (this.busy) return;
    const rest = this.quietFrom - performance.now();
    if (rest >= 1) return void (this.quiet = setTimeout(this.stride, rest));
    const isLast = (this.quietTicks += OLD_TICKS) >= QUIET_TICKS;
    if (!isLast) this.quiet = setTimeout(this.stride, OLD_TICKS * TICK_MS);
    this.pass(OLD_TICKS, isLast);
  };
}
