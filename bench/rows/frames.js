import { compare, median, round } from '../stats.js';
import { perApi } from './per-api.js';

const WARM_UP_FRAMES = 20;
/** By time and not by count, since a frame takes a software GPU anything from 30 to 250 ms. */
const MEASURING_MS = 12_000;
const FRAMES_A_ROUND = 5;

async function runLoop(open) {
  const tab = await open('run-loop');
  const sides = await tab.call('measure');
  const stretch = (frames) => frames.map(({ whole, scene }) => whole / scene);
  const [ours, bare] = sides.map((frames) =>
    round(1000 * median(frames.map(({ whole, scene }) => whole - scene))),
  );
  const scene = round(median(sides.flat().map(({ scene }) => scene)));
  return [
    {
      what: 'A frame under `run` against a bare loop',
      ...compare(...sides.map(stretch)),
      detail: `${ours} against ${bare} µs around a frame of ${scene} ms`,
      atMost: 1.01,
    },
  ];
}

async function compareTabs(tabs, when) {
  const takeTurns = (frames) => Promise.all(tabs.map((tab, seat) => tab.call('takeTurns', frames, seat)));
  const threadMs = () => Promise.all(tabs.map((tab) => tab.threadMs()));
  const thread = [[], []];
  const callback = [[], []];
  await takeTurns(WARM_UP_FRAMES);
  let before = await threadMs();
  for (const end = Date.now() + MEASURING_MS; Date.now() < end;) {
    const times = await takeTurns(FRAMES_A_ROUND);
    const after = await threadMs();
    for (const seat of [0, 1]) {
      thread[seat].push((after[seat] - before[seat]) / FRAMES_A_ROUND);
      callback[seat].push(...times[seat]);
    }
    before = after;
  }
  return [
    { what: `Main-thread CPU time, ${when}`, ...compare(...thread), atMost: 1.15 },
    { what: `The frame callback alone, ${when}`, ...compare(...callback), atMost: 1.15 },
  ];
}

async function managedFrame(open, api) {
  const managed = await open('frame', { api, managed: true });
  const native = await open('frame', { api });
  const before = await compareTabs([managed, native], 'managed against native');
  await native.close();
  await managed.call('crash');
  return [
    ...before,
    ...(await compareTabs([managed, await open('frame', { api })], 'the same after a crash')),
  ];
}

/** Two native tabs, which shows how far the method strays from 1 on this machine. */
async function noise(open, api) {
  const tabs = [await open('frame', { api }), await open('frame', { api })];
  const figures = await compareTabs(tabs, 'native against native');
  return figures.map((figure) => ({ ...figure, atMost: undefined }));
}

export const rows = [
  { name: 'run', run: runLoop },
  ...perApi('frame', managedFrame),
  ...perApi('noise', noise),
];
