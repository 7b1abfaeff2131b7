import {
  D3D_OK,
  D3DERR_DEVICELOST,
  D3DERR_DEVICENOTRESET,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_INVALIDCALL,
} from './codes.js';
import type { CooperativeLevel } from './results.js';

export type State = 'ok' | 'lost' | 'notReset' | 'resetting' | 'failed' | 'disposed';
export type Input = 'lose' | 'offer' | 'reset' | 'finish' | 'giveUp' | 'retry' | 'dispose';

type Transitions = Partial<Record<Input, State>>;

const live = { lose: 'lost', giveUp: 'failed', dispose: 'disposed' } as const;

/** Each state's level, and where each input leads from it. An input that is missing has no meaning there. */
// prettier-ignore
export const machine: Record<State, readonly [level: CooperativeLevel, next: Transitions]> = {
  ok:        [D3D_OK,                     { ...live, reset: 'resetting' }],
  lost:      [D3DERR_DEVICELOST,          { ...live, offer: 'notReset' }],
  notReset:  [D3DERR_DEVICENOTRESET,      { ...live, reset: 'resetting' }],
  resetting: [D3DERR_DEVICENOTRESET,      { ...live, finish: 'ok' }],
  failed:    [D3DERR_DRIVERINTERNALERROR, { retry: 'lost', dispose: 'disposed' }],
  disposed:  [D3DERR_INVALIDCALL,         {}],
};
