import { readbacks } from './spies.js';
import { createCrowd } from '../scenes/three-crowd.js';
import { addCanvas, referencePicture } from './common.js';
import { createPeakMeter, openManagedDevice } from './managed.js';

const [EARLY, LATE] = [300, 3000];
/** Memory rises and falls between the pool's clean-ups, so each reading is the peak of this many frames. */
const WINDOW = 30;

const canvas = addCanvas();
let device, crowd;

export async function start({ api }) {
  device = await openManagedDevice(canvas, api);
  crowd = await createCrowd(canvas, api, { meshes: 24, shadows: true, native: device.native });
}

export function measure() {
  const [early, late] = [createPeakMeter(device), createPeakMeter(device)];
  let frame = 0;
  return new Promise((resolve) => {
    const stop = device.run(() => {
      crowd.draw(++frame / 50);
      if (frame > EARLY - WINDOW && frame <= EARLY) early.sample();
      if (frame > LATE - WINDOW) late.sample();
      if (frame < LATE) return;
      stop();
      const result = {
        early: early.peak,
        late: late.peak,
        checkpoints: device.memory.checkpoints,
        readbacks,
      };
      resolve(referencePicture(canvas).then(() => result));
    });
  });
}
