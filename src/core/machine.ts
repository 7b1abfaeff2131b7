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

type Row = readonly [level: CooperativeLevel, transitions: Partial<Record<Input, State>>];

const live = { lose: 'lost', giveUp: 'failed', dispose: 'disposed' } as const;

// prettier-ignore
const table: Record<State, Row> = {
  ok:        [D3D_OK,                     { ...live, reset: 'resetting' }],
  lost:      [D3DERR_DEVICELOST,          { ...live, offer: 'notReset' }],
  notReset:  [D3DERR_DEVICENOTRESET,      { ...live, reset: 'resetting' }],
  resetting: [D3DERR_DEVICENOTRESET,      { ...live, finish: 'ok' }],
  failed:    [D3DERR_DRIVERINTERNALERROR, { retry: 'lost', dispose: 'disposed' }],
  disposed:  [D3DERR_INVALIDCALL,         {}],
};

/** Nothing, if the input has no meaning in that state. */
export const nextState = (state: State, input: Input): State | undefined => table[state][1][input];

export const levelOf = (state: State): CooperativeLevel => table[state][0];
