import { tileData, tileKits } from '../scenes/tiles.js';
import { addCanvas, heapBytes, sleep } from './common.js';
import { createPeakMeter, openManagedDevice } from './managed.js';

const TILES = 200;
/** Long enough for the pool to take any checkpoint that it is going to take. */
const SETTLE_MS = 3000;

const canvas = addCanvas();
let device, kit;

export async function start({ api }) {
  device = await openManagedDevice(canvas, api);
  kit = tileKits[api];
}

export async function measure() {
  const { native } = device;
  const program = kit.createProgram(native, canvas);
  const { peak, sample } = createPeakMeter(device, heapBytes());
  let bytes = 0;
  const tiles = Array.from({ length: TILES }, (_, index) => {
    // From 4 kB to 1 MB of pixels, and from 3 kB to 100 kB of vertices.
    const data = tileData(index, { size: 32 << (index % 5), vertices: 384 << (index % 6) });
    bytes += data.pixels.byteLength + data.vertices.byteLength;
    return kit.createTile(native, program, data);
  });
  const stop = device.run(() => kit.draw(native, program, tiles));
  await sleep(SETTLE_MS);
  sample();
  stop();
  return { retained: peak, bytes };
}
