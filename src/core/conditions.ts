import type { Backend, Fault } from './backend.js';
import {
  D3D_OK,
  D3DERR_DEVICEHUNG,
  D3DERR_DEVICELOST,
  D3DERR_DEVICEREMOVED,
  D3DERR_OUTOFVIDEOMEMORY,
  S_PRESENT_MODE_CHANGED,
  S_PRESENT_OCCLUDED,
} from './codes.js';
import type { Display } from './display.js';
import type { DeviceState } from './results.js';
import type { DeviceOptions, LossCause } from './types.js';

/** The evidence behind the finer codes. It changes no state of the machine by itself. */
export interface Conditions {
  display: Display;
  exclusive: boolean;
  /** Fullscreen needs a gesture, so an exclusive device counts as windowed until it first has it. */
  hadFullscreen?: boolean;
  /** Stays until a reset. */
  fault?: Fault;
  /** Whether the heartbeat finds the GPU stuck at present. */
  stalled?: boolean;
  /** Whether an exclusive device has lost fullscreen or visibility. */
  isAway(): boolean;
  /** How often the display mode has been seen to change. */
  countModeChanges(): number;
  /** Stays true until a reset. */
  isModeChanged(): boolean;
  /** Keeps what a loss shows, and gives its cause. */
  explain(cause: LossCause): LossCause;
  /** A reset starts. */
  clear(): void;
  check(isDown: boolean, element?: Element | null): DeviceState;
  dispose(): void;
}

const faultCodes = {
  hung: D3DERR_DEVICEHUNG,
  removed: D3DERR_DEVICEREMOVED,
  'out-of-memory': D3DERR_OUTOFVIDEOMEMORY,
} as const;

/** Beats are counted, not timed, so that a machine that slept has missed one at most. */
const BEATS_PER_HANG = 4;

export function createConditions(
  backend: Backend<unknown>,
  display: Display,
  { exclusive = false, hangMs = 3000 }: DeviceOptions,
): Conditions {
  let mode = display.read().mode;
  let modeChanges = 0;
  let modeChangesAtReset = 0;
  let missedBeats = 0;

  function countModeChanges(): number {
    const before = mode;
    mode = conditions.display.read().mode;
    // A worker knows no mode until its page tells it.
    return before && before !== mode ? ++modeChanges : modeChanges;
  }

  function beat(): void {
    const alive = backend.isLost() || backend.pulse();
    // A hidden tab's work can be put off for any length of time, so it proves nothing.
    if (alive) missedBeats = 0;
    else if (!conditions.display.read().hidden) missedBeats++;
    conditions.stalled = missedBeats >= BEATS_PER_HANG;
  }
  const heartbeat = hangMs < 2 ** 31 ? setInterval(beat, hangMs / BEATS_PER_HANG) : undefined;

  const conditions: Conditions = {
    display,
    exclusive,
    isAway() {
      const { hidden, fullscreen } = conditions.display.read();
      const isOwn = fullscreen === 'own';
      conditions.hadFullscreen = conditions.exclusive && (conditions.hadFullscreen || isOwn);
      return conditions.hadFullscreen && (hidden || !isOwn);
    },
    countModeChanges,
    isModeChanged: () => countModeChanges() > modeChangesAtReset,
    explain(cause) {
      if (cause === 'unknown' && conditions.stalled) cause = 'hung';
      if (cause in faultCodes) conditions.fault = cause as Fault;
      conditions.stalled = false;
      missedBeats = 0;
      return cause;
    },
    clear() {
      modeChangesAtReset = countModeChanges();
      conditions.fault = undefined;
    },
    check(isDown, element) {
      if (conditions.stalled) return D3DERR_DEVICEHUNG;
      if (conditions.fault) return faultCodes[conditions.fault];
      if (isDown) return D3DERR_DEVICELOST;
      const { hidden, fullscreen } = conditions.display.read();
      const isUnseen =
        element !== null && (hidden || conditions.isAway() || conditions.display.isCovered(element));
      if (fullscreen === 'other' || isUnseen) return S_PRESENT_OCCLUDED;
      return conditions.isModeChanged() ? S_PRESENT_MODE_CHANGED : D3D_OK;
    },
    dispose() {
      clearInterval(heartbeat);
      conditions.display.dispose();
    },
  };
  return conditions;
}
