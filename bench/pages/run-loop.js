import { createCrowd } from '../scenes/three-crowd.js';
import { interleave } from '../stats.js';
import { addCanvas, drain, timed } from './common.js';
import { openDevice } from './devices.js';

const FRAMES_A_BLOCK = 5;
const canvas = addCanvas();
let device, crowd;

export async function start() {
  device = openDevice(canvas, 'webgl');
  crowd = await createCrowd(canvas, 'webgl');
}

function bareLoop(frame) {
  let request = requestAnimationFrame(function tick(time) {
    request = requestAnimationFrame(tick);
    frame(device.native, { time });
  });
  return () => cancelAnimationFrame(request);
}

/** Times each animation-frame callback as a whole, and the scene inside it. */
function timeFrames(loop) {
  const request = requestAnimationFrame;
  const frames = [];
  let scene;
  return new Promise((resolve) => {
    window.requestAnimationFrame = (callback) =>
      request((time) => {
        const whole = timed(() => callback(time));
        drain(canvas);
        if (frames.push({ whole, scene }) < FRAMES_A_BLOCK) return;
        stop();
        window.requestAnimationFrame = request;
        resolve(frames);
      });
    const stop = loop((_, { time }) => void (scene = timed(() => crowd.draw(time / 1000))));
  });
}

export async function measure() {
  const sides = [device.run, bareLoop].map((loop) => () => timeFrames(loop));
  await interleave(2, ...sides);
  return (await interleave(8, ...sides)).map((blocks) => blocks.flat());
}
