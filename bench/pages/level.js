import { holdLoss } from 'cooplevel/testing';
import { interleave } from '../stats.js';
import { addCanvas, heapBytes, nextEvent, timed } from './common.js';
import { openDevice } from './devices.js';

const TIMED_CALLS = 100_000;
/** Few enough that no collection falls among them. */
const COUNTED_CALLS = 10_000;

let device, gl;

export async function start({ api }) {
  device = await openDevice(addCanvas(), api);
  gl = addCanvas().getContext('webgl2');
  device.register({ create: () => ({}) });
  await device.ready();
}

function pollDevice() {
  for (let call = 0; call < TIMED_CALLS; call++) if (device.testCooperativeLevel()) throw new Error('Lost.');
}

function pollContext() {
  for (let call = 0; call < TIMED_CALLS; call++) if (gl.isContextLost()) throw new Error('Lost.');
}

export async function time() {
  const sides = [pollDevice, pollContext].map((poll) => () => (timed(poll) * 1e6) / TIMED_CALLS);
  await interleave(50, ...sides);
  return interleave(150, ...sides);
}

function bytesPerCall(call) {
  const growth = (calls) => {
    const before = heapBytes();
    while (calls--) call();
    return performance.memory.usedJSHeapSize - before;
  };
  // Whole bytes: the smallest object has eight, and the meter itself wavers by a few hundred in all.
  return Array.from({ length: 5 }, () =>
    Math.abs(Math.round((growth(COUNTED_CALLS) - growth(0)) / COUNTED_CALLS)),
  );
}

export async function allocate() {
  if (Math.min(...bytesPerCall(() => ({}))) < 8) throw new Error('The meter misses a known allocation.');
  const healthy = bytesPerCall(device.testCooperativeLevel);
  const heard = nextEvent(device, 'lost');
  const release = holdLoss(device);
  await heard;
  const lost = bytesPerCall(device.testCooperativeLevel);
  release();
  await device.ready();
  return { healthy, lost, recovered: bytesPerCall(device.testCooperativeLevel) };
}
