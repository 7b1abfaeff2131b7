import { atNextOffer } from './spies.js';
import { createWebGPUDevice } from 'cooplevel';
import { heapBytes, nextEvent, sleep, watchStalls } from './common.js';

export function start() {}

/** The reloaders do nothing, so that all the time is the runtime's. WebGPU, since its device comes without a stall. */
export async function recover(count, shape) {
  const native = await (await navigator.gpu.requestAdapter()).requestDevice();
  // Before the runtime's own handler, and so before its release of the resources.
  const lostAt = native.lost.then(() => performance.now());
  const device = await createWebGPUDevice(native);
  let created = 0;
  let released = 0;
  let releasedAt, previous;
  const release = () => ++released === count && (releasedAt = performance.now());
  for (let index = 0; index < count; index++) {
    const dependsOn = shape === 'chain' && previous ? [previous] : [];
    previous = device.register({ dependsOn, create: () => ++created, release });
  }
  await device.ready();
  heapBytes();
  await sleep(20);

  const restoredAt = nextEvent(device, 'restored').then(() => performance.now());
  const times = [lostAt, new Promise(atNextOffer), restoredAt];
  const stopWatching = watchStalls();
  native.destroy();
  const [lost, offered, restored] = await Promise.all(times);
  const stallMs = stopWatching();
  device.dispose();
  if (created !== 2 * count) throw new Error(`${created - count} of ${count} resources were rebuilt.`);
  return { ms: releasedAt - lost + (restored - offered), stallMs };
}
