import { atNextOffer } from './spies.js';
import { createCrowd as babylon } from '../scenes/babylon-crowd.js';
import { createCrowd as three } from '../scenes/three-crowd.js';
import { addCanvas, drain, loadAuto, pictureOf, referencePicture, watchStalls } from './common.js';

const canvas = addCanvas();
let reference, afterFrame;
let pose = 1;

/** Runs `look` just after the next frame, while its picture can still be read. */
const afterNextFrame = (look = () => {}) =>
  new Promise((resolve) => {
    afterFrame = () => {
      afterFrame = undefined;
      resolve(look());
    };
  });

/** Resolves with the time at which a frame is first seen to be correct. Every frame is looked at. */
const firstCorrectFrame = () =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(reject, 10_000, new Error('No correct frame within 10 s of the offer.'));
    const look = async () => {
      if ((await pictureOf(canvas)) !== reference || afterFrame !== look) return;
      afterFrame = undefined;
      clearTimeout(timer);
      resolve(performance.now());
    };
    afterFrame = look;
  });

export async function start({ engine, api, managed }) {
  if (managed) await loadAuto();
  const crowd = await { three, babylon }[engine](canvas, api);
  crowd.loop(
    () => pose,
    () => afterFrame?.(),
  );
  await afterNextFrame();
  reference = await afterNextFrame(() => referencePicture(canvas));
}

async function timeRecovery(offeredAt) {
  const stopWatching = watchStalls();
  let replay;
  const hear = () => (replay = { stallMs: stopWatching(), replayMs: performance.now() - offeredAt });
  addEventListener('cooplevel:restored', hear, { once: true });
  pose = 1;
  const ms = (await firstCorrectFrame()) - offeredAt;
  stopWatching();
  return { ms, ...replay };
}

export async function crash() {
  // The correct frame has another pose than the last one before the crash, so a stale picture cannot pass.
  pose = 0;
  await afterNextFrame();
  await drain(canvas);
  const recovered = new Promise((resolve) => atNextOffer((offeredAt) => resolve(timeRecovery(offeredAt))));
  await globalThis.crashGpu();
  return recovered;
}
