import { createCrowd } from '../scenes/three-crowd.js';
import { addCanvas, drain, loadAuto, nextEvent, timed } from './common.js';

const canvas = addCanvas();
const baton = new BroadcastChannel('baton');
let pose = 0;
let turnsGiven = 0;
baton.onmessage = () => turnsGiven++;

// The tab gets animation frames only on its turn. Otherwise three.js would tick through the other tab's turns too.
const request = requestAnimationFrame;
const callbacks = new Map();
let lastId = 0;
window.requestAnimationFrame = (callback) => (callbacks.set(++lastId, callback), lastId);
window.cancelAnimationFrame = (id) => callbacks.delete(id);

export async function start({ api, managed }) {
  if (managed) await loadAuto();
  const crowd = await createCrowd(canvas, api);
  crowd.loop(() => (pose += 0.02));
}

const timeFrame = () =>
  new Promise((resolve) =>
    request((time) => {
      const due = [...callbacks.values()];
      const before = pose;
      callbacks.clear();
      resolve(timed(() => due.forEach((callback) => callback(time))));
      if (pose === before) throw new Error('The scene did not draw.');
    }),
  );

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
