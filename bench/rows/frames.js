import { compare, median, round } from '../stats.js';
import { perApi } from './per-api.js';

const WARM_UP_FRAMES = 20;
/** By time and not by count, since a frame takes a software GPU anything from 30 to 250 ms. */
const MEASURING_MS = 12_000;
const FRAMES_A_ROUND = 5;
/** Two tabs with the same code differ by a few per cent, as their compilers make different choices. */
const PAIRS = 4;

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

/** Adds to the samples of each seat: the thread's time for a frame in each round, and the round's fastest callback. */
async function sampleTabs(tabs, { thread, callback }) {
  const takeTurns = (frames) => Promise.all(tabs.map((tab, seat) => tab.call('takeTurns', frames, seat)));
  const threadMs = () => Promise.all(tabs.map((tab) => tab.threadMs()));
  await takeTurns(WARM_UP_FRAMES);
  let before = await threadMs();
  for (const end = Date.now() + MEASURING_MS; Date.now() < end;) {
    const times = await takeTurns(FRAMES_A_ROUND);
    const after = await threadMs();
    for (const seat of [0, 1]) {
      thread[seat].push((after[seat] - before[seat]) / FRAMES_A_ROUND);
      // The GPU process often takes the core away in the middle of a frame.
      callback[seat].push(Math.min(...times[seat]));
    }
    before = after;
  }
}

const noSamples = () => ({ thread: [[], []], callback: [[], []] });

const figuresOf = ({ thread, callback }, when, atMost) => [
  { what: `Main-thread CPU time, ${when}`, ...compare(...thread), atMost },
  { what: `The frame callback alone, ${when}`, ...compare(...callback), atMost },
];

async function againstNative(open, api, tab, samples) {
  const native = await open('frame', { api });
  await sampleTabs([tab, native], samples);
  await native.close();
}

async function managedFrame(open, api) {
  const [before, after] = [noSamples(), noSamples()];
  for (let pair = 0; pair < PAIRS; pair++) {
    const managed = await open('frame', { api, managed: true });
    await againstNative(open, api, managed, before);
    await managed.call('crash');
    await againstNative(open, api, managed, after);
    await managed.close();
  }
  return [
    ...figuresOf(before, 'managed against native', 1.15),
    ...figuresOf(after, 'the same after a crash', 1.15),
  ];
}

/** Two native tabs, which shows how far the method strays from 1 on this machine. */
async function noise(open) {
  const samples = noSamples();
  for (let pair = 0; pair < PAIRS; pair++) {
    const tab = await open('frame', { api: 'webgl' });
    await againstNative(open, 'webgl', tab, samples);
    await tab.close();
  }
  return figuresOf(samples, 'native against native');
}

export const rows = [
  { name: 'run', run: runLoop },
  ...perApi('frame', managedFrame),
  { name: 'noise', run: noise },
];
