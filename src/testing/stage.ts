import type { Fault } from '../core/backend.js';
import {
  D3DERR_DEVICEHUNG,
  D3DERR_DEVICELOST,
  D3DERR_DEVICEREMOVED,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_OUTOFVIDEOMEMORY,
  DDERR_EXCLUSIVEMODEALREADYSET,
  DDERR_NOEXCLUSIVEMODE,
  DDERR_WRONGMODE,
  S_PRESENT_MODE_CHANGED,
  S_PRESENT_OCCLUDED,
} from '../core/codes.js';
import { NotAvailableError } from '../core/errors.js';
import type { Internals } from '../core/internals.js';
import { codeName } from '../core/results.js';
import type { Device } from '../core/types.js';
import { ensure } from '../core/validate.js';
import { intercept } from './intercept.js';
import { holdLoss, isDisposed, liveInternals, loseDevice } from './loss.js';

export type StagedCode =
  | typeof D3DERR_DEVICELOST
  | typeof D3DERR_DRIVERINTERNALERROR
  | typeof D3DERR_DEVICEHUNG
  | typeof D3DERR_DEVICEREMOVED
  | typeof D3DERR_OUTOFVIDEOMEMORY
  | typeof S_PRESENT_OCCLUDED
  | typeof S_PRESENT_MODE_CHANGED
  | typeof DDERR_WRONGMODE
  | typeof DDERR_NOEXCLUSIVEMODE
  | typeof DDERR_EXCLUSIVEMODEALREADYSET;

/** Plants the evidence for a code, and gives the function that takes it away. */
type Stage = (internals: Internals, device: Device) => () => void;

function stageFault({ conditions }: Internals, fault: Fault): () => void {
  conditions.fault = fault;
  return () => {
    if (conditions.fault === fault) conditions.fault = undefined;
  };
}

const stageModeChange: Stage = ({ conditions }) => {
  // The first reading is what later ones are compared with.
  conditions.isModeChanged();
  const undo = intercept(conditions.display, 'read', (read) => ({
    ...read(),
    mode: `${read().mode} staged`,
  }));
  return () => {
    const { fault } = conditions;
    undo();
    conditions.clear();
    conditions.fault = fault;
  };
};

const stages: Record<StagedCode, Stage> = {
  [D3DERR_DEVICELOST]: (_, device) => holdLoss(device),
  [D3DERR_DRIVERINTERNALERROR]({ backend }, device) {
    void loseDevice(device);
    return intercept(backend, 'acquire', () =>
      Promise.reject(new NotAvailableError('A test has staged a GPU that is too weak.')),
    );
  },
  [D3DERR_DEVICEHUNG]: (internals) => stageFault(internals, 'hung'),
  [D3DERR_DEVICEREMOVED]: (internals) => stageFault(internals, 'removed'),
  [D3DERR_OUTOFVIDEOMEMORY]: (internals) => stageFault(internals, 'out-of-memory'),
  [S_PRESENT_OCCLUDED]: ({ conditions }) => intercept(conditions.display, 'isCovered', () => true),
  [S_PRESENT_MODE_CHANGED]: stageModeChange,
  [DDERR_WRONGMODE]: stageModeChange,
  [DDERR_NOEXCLUSIVEMODE]: ({ conditions }) => intercept(conditions, 'isAway', () => true),
  [DDERR_EXCLUSIVEMODEALREADYSET]: ({ conditions }) =>
    intercept(conditions.display, 'read', (read) => ({ ...read(), fullscreen: 'other' as const })),
};

/**
 * Makes the device see the condition behind `code`, with the consequences of the real one.
 * Returns a function that ends the condition.
 */
export function stageCode(device: Device, code: StagedCode): () => void {
  const internals = liveInternals(device, 'stageCode()');
  const names = Object.keys(stages).map((key) => codeName(Number(key) as StagedCode));
  ensure(typeof code === 'number' && code in stages, `stageCode() takes one of ${names.join(', ')}.`);
  let undo: (() => void) | undefined = stages[code](internals, device);
  internals.recovery.refresh();
  return () => {
    if (!undo) return;
    undo();
    undo = undefined;
    if (!isDisposed(internals)) internals.recovery.refresh();
  };
}
