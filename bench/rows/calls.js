import { compare, summarise } from '../stats.js';
import { perApi } from './per-api.js';

async function levelCost(open, api) {
  const tab = await open('level', { api });
  const what = '`testCooperativeLevel()` against `isContextLost()`';
  return [{ what, ...compare(...(await tab.call('time')), 'ns'), atMost: 1.5 }];
}

async function levelGarbage(open, api) {
  const tab = await open('level', { api });
  const states = Object.entries(await tab.call('allocate'));
  return states.map(([state, bytes]) => ({
    what: `Allocated by a call, ${state}`,
    ...summarise(bytes),
    unit: 'B',
    atMost: 0,
  }));
}

export const rows = [
  ...perApi('level', levelCost),
  // Called once a frame it is not optimised, and the optimiser could hide an allocation.
  ...perApi('garbage', levelGarbage, { jsFlags: '--max-opt=1' }),
];
