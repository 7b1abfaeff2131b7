import {
  D3D_OK,
  D3DERR_DEVICELOST,
  D3DERR_DEVICENOTRESET,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_INVALIDCALL,
} from './codes.js';
import type { CooperativeLevel } from './results.js';

export const OK = 0;
export const LOST = 1;
export const NOT_RESET = 2;
export const RESETTING = 3;
export const FAILED = 4;
export const DISPOSED = 5;

export type State =
  typeof OK | typeof LOST | typeof NOT_RESET | typeof RESETTING | typeof FAILED | typeof DISPOSED;

/** Each state's level, and the states that can follow it. Only the app's own retry leads from `FAILED` to `LOST`. */
// prettier-ignore
export const machine: readonly (readonly [level: CooperativeLevel, ...next: State[]])[] = [
  /* OK */        [D3D_OK,                     DISPOSED, LOST, FAILED, RESETTING],
  /* LOST */      [D3DERR_DEVICELOST,          DISPOSED, LOST, FAILED, NOT_RESET],
  /* NOT_RESET */ [D3DERR_DEVICENOTRESET,      DISPOSED, LOST, FAILED, RESETTING],
  /* RESETTING */ [D3DERR_DEVICENOTRESET,      DISPOSED, LOST, FAILED, OK],
  /* FAILED */    [D3DERR_DRIVERINTERNALERROR, DISPOSED],
  /* DISPOSED */  [D3DERR_INVALIDCALL],
];
