import { atNextOffer } from './spies.js';
import { loseDevice } from 'cooplevel/testing';
import { tileData, tileKits } from '../scenes/tiles.js';
import { interleave } from '../stats.js';
import { addCanvas, pictureOf, referencePicture, sleep } from './common.js';
import { configuration, openDevice } from './devices.js';

const data = Array.from({ length: 200 }, (_, index) => tileData(index, { size: 128, vertices: 384 }));
let sides;

/** Each side calls `onFrame(draw)` on every frame on which it could draw, and returns a way to lose its device. */
async function withReloaders(canvas, { api }, onFrame) {
  const kit = tileKits[api];
  const device = await openDevice(canvas, api);
  const program = device.register({ create: (native) => kit.createProgram(native, canvas) });
  const tiles = data.map((tile) =>
    device.register({
      dependsOn: [program],
      create: (native, { deps }) => kit.createTile(native, ...deps, tile),
    }),
  );
  const values = () => tiles.map(({ value }) => value);
  device.run((native) => onFrame(() => kit.draw(native, program.value, values())));
  return () => loseDevice(device);
}

const plainDevices = {
  webgl(canvas, build, forget) {
    const gl = canvas.getContext('webgl2');
    const extension = gl.getExtension('WEBGL_lose_context');
    canvas.addEventListener('webglcontextlost', (event) => {
      event.preventDefault();
      setTimeout(() => extension.restoreContext());
    });
    canvas.addEventListener('webglcontextrestored', () => build(gl));
    build(gl);
    return () => forget(extension.loseContext());
  },
  async webgpu(canvas, build, forget) {
    let device;
    async function open() {
      device = await (await navigator.gpu.requestAdapter()).requestDevice();
      device.lost.then(open);
      canvas.getContext('webgpu').configure({ device, ...configuration });
      build(device);
    }
    await open();
    return () => forget(device.destroy());
  },
};

function byHand(canvas, { api }, onFrame) {
  const kit = tileKits[api];
  let draw;
  function build(native) {
    const program = kit.createProgram(native, canvas);
    const tiles = data.map((tile) => kit.createTile(native, program, tile));
    draw = () => kit.draw(native, program, tiles);
  }
  requestAnimationFrame(function tick() {
    requestAnimationFrame(tick);
    if (draw) onFrame(draw);
  });
  return plainDevices[api](canvas, build, () => (draw = undefined));
}

async function createSide(open, setup) {
  const canvas = addCanvas();
  let wanted;
  // A side draws only when asked, so that it does not slow the other one down.
  const drawn = (read) =>
    new Promise((resolve) => {
      wanted = (draw) => {
        wanted = undefined;
        draw();
        resolve(read(canvas));
      };
    });
  const lose = await open(canvas, setup, (draw) => wanted?.(draw));
  const reference = await drawn(referencePicture);

  return async () => {
    // Or every loss would fall at the same point between two frames.
    await sleep(20 + Math.random() * 17);
    const offered = new Promise(atNextOffer);
    lose();
    const picture = await drawn(pictureOf);
    const now = performance.now();
    if (picture !== reference) throw new Error('The first frame after the rebuild is wrong.');
    return now - (await offered);
  };
}

export async function start(setup) {
  sides = [await createSide(withReloaders, setup), await createSide(byHand, setup)];
}

export async function measure() {
  await interleave(2, ...sides);
  return interleave(24, ...sides);
}
