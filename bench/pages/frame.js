import { createCrowd } from '../scenes/three-crowd.js';
import { addCanvas, drain, loadAuto, nextEvent, timed } from './common.js';

const canvas = addCanvas();
const baton = new BroadcastChannel('baton');
let crowd;
let pose = 0;
let turnsGiven = 0;
baton.onmessage = () => turnsGiven++;

export async function start({ api, managed }) {
  if (managed) await loadAuto();
  crowd = await createCrowd(canvas, api);
}

const timeFrame = () =>
  new Promise((resolve) => requestAnimationFrame(() => resolve(timed(() => crowd.draw((pose += 0.02))))));

async function awaitTurn() {
  if (!turnsGiven) await nextEvent(baton, 'message');
  turnsGiven--;
}

/** Draws frames in turn with the other tab, seat 0 first. Gives the time of each. */
export async function takeTurns(frames, seat) {
  const times = [];
  while (times.length < frames) {
    if (seat === 1) await awaitTurn();
    times.push(await timeFrame());
    await drain(canvas);
    baton.postMessage(0);
    if (seat === 0) await awaitTurn();
  }
  return times;
}

export async function crash() {
  await Promise.all([nextEvent(window, 'cooplevel:restored'), globalThis.crashGpu()]);
}
