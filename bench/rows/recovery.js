import { compare, interleave, round, summarise } from '../stats.js';
import { perApi } from './per-api.js';

const CRASHES_A_TAB = 3;

const timesOf = (recoveries) => recoveries.map(({ ms }) => ms);

function longestTask(what, recoveries) {
  const stalls = recoveries.map(({ stallMs }) => stallMs);
  const detail = `the worst of ${stalls.length} recoveries: ${round(Math.max(...stalls))} ms`;
  return { what, ...summarise(stalls), unit: 'ms', under: 50, detail };
}

async function reloaders(open, api) {
  const tab = await open('reloaders', { api });
  const what = 'Offer to first correct frame, against a hand-written rebuild';
  return [{ what, ...compare(...(await tab.call('measure'))), atMost: 1.1 }];
}

/** A crash hits every tab, so only one side is open at a time. */
async function againstEngine(open, engine, api) {
  const side = (managed) => async () => {
    const tab = await open('restore', { engine, api, managed });
    const recoveries = [];
    while (recoveries.length < CRASHES_A_TAB) recoveries.push(await tab.call('crash'));
    await tab.close();
    return recoveries;
  };
  const [pool, own] = (await interleave(2, side(true), side(false))).map((tabs) => tabs.flat());
  return [
    {
      what: "Offer to first correct frame, against the engine's own restore",
      ...compare(timesOf(pool), timesOf(own)),
      atMost: 1,
    },
    {
      what: 'Offer to the last picture replayed, against the same',
      ...compare(
        pool.map(({ replayMs }) => replayMs),
        timesOf(own),
      ),
    },
    longestTask('Longest task of the replay', pool),
  ];
}

async function scale(open, shape) {
  const tab = await open('scale');
  const side = (count) => () => tab.call('recover', count, shape);
  await interleave(1, side(100_000), side(10_000));
  const [many, few] = await interleave(7, side(100_000), side(10_000));
  return [
    { what: '100,000 resources against 10,000', ...compare(timesOf(many), timesOf(few)), atMost: 12 },
    longestTask('Longest task with 100,000', many),
  ];
}

export const rows = [
  ...perApi('reloaders', reloaders),

  // three.js does not restore itself on WebGPU.
  { name: 'restore-three-webgl', run: (open) => againstEngine(open, 'three', 'webgl') },
  ...perApi('restore-babylon', (open, api) => againstEngine(open, 'babylon', api)),
  ...['flat', 'chain'].map((shape) => ({ name: `scale-${shape}`, run: (open) => scale(open, shape) })),
];
