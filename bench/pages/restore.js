import { atNextOffer } from './spies.js';
import { createCrowd as babylon } from '../scenes/babylon-crowd.js';
import { createCrowd as three } from '../scenes/three-crowd.js';
import { addCanvas, drain, loadAuto, pictureOf, referencePicture, watchStalls } from './common.js';

const canvas = addCanvas();
let reference, afterFrame;
let pose = 1;

/** Resolves with the first truthy result of `look`, which runs just after each frame. */
const frameWhere = (look) =>
  new Promise((resolve) => {
    afterFrame = () => {
      const result = look();
      if (!result) return;
      afterFrame = undefined;
      resolve(result);
    };
  });

export async function start({ engine, api, managed }) {
  if (managed) await loadAuto();
  const crowd = await { three, babylon }[engine](canvas, api);
  crowd.loop(
    () => pose,
    () => afterFrame?.(),
  );
  await frameWhere(() => true);
  reference = await frameWhere(() => referencePicture(canvas));
}

export async function crash() {
  // The correct frame has another pose than the last one before the crash, so a stale picture cannot pass.
  pose = 0;
  await frameWhere(() => true);
  await drain(canvas);
  let stallMs;
  const recovered = new Promise((resolve) =>
    atNextOffer((offeredAt) => {
      const stopWatching = watchStalls();
      const stop = () => (stallMs ??= stopWatching());
      addEventListener('cooplevel:restored', stop, { once: true });
      pose = 1;
      const correct = frameWhere(() => pictureOf(canvas) === reference && performance.now());
      resolve(correct.then((now) => ({ ms: now - offeredAt, stallMs: stop() })));
    }),
  );
  await globalThis.crashGpu();
  return recovered;
}
