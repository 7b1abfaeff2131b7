import { createWebGLDevice, createWebGPUDevice } from 'cooplevel';
import { createManagedWebGLDevice, createManagedWebGPUDevice } from 'cooplevel/managed';
import { sleep } from '../../runtime/page/checks.ts';
import { advance, isSame, noise, SIDE } from './model.js';
import { webgl } from './webgl.js';
import { configuration, webgpu } from './webgpu.js';

const creators = {
  explicit: [createWebGLDevice, createWebGPUDevice],
  managed: [createManagedWebGLDevice, createManagedWebGPUDevice],
};

/** Longer than the page takes to hear of a crash. */
const NOTICE_MS = 1000;

function openDevice(api, mode, canvas, options) {
  const [createWebGL, createWebGPU] = creators[mode];
  if (api === 'webgpu') return createWebGPU({ canvas, configuration, ...options });
  // WebGL's first row is at the bottom.
  canvas.style.scale = '1 -1';
  return createWebGL(canvas, { version: Number(api.at(-1)), attributes: { antialias: false }, ...options });
}

/**
 * A small app that runs the model on a device. With reloaders, it uploads the model's state after a loss and draws
 * only while ready. On a managed device it uploads the state once, and draws right through each outage.
 */
export async function openApp({ api, mode, random, options }) {
  const canvas = Object.assign(document.createElement('canvas'), { width: SIDE, height: SIDE });
  const device = await openDevice(api, mode, canvas, { maxLosses: Infinity, ...options });
  document.body.append(canvas);
  const gpu = api === 'webgpu' ? webgpu : webgl;
  const isManaged = mode === 'managed';
  let state = noise(random);

  const make = (reloader) =>
    isManaged ? { value: reloader.create(device.native) } : device.register(reloader);
  const program = make({ name: 'program', create: gpu.compile });
  const download = !isManaged && make({ name: 'download', create: () => sleep(random() * 5) });
  const targets = make({
    name: 'targets',
    dependsOn: [program, download],
    create: (native) => [gpu.upload(native, state), gpu.upload(native, state)],
    release: (images, native) => images.forEach((image) => gpu.free(native, image)),
  });

  const app = {
    name: `${mode} ${api}`,
    device,
    canvas,
    gpu,
    recoveries: 0,
    notRestored: [],
    expected: () => state,
    step() {
      if (targets.isLost) return;
      const { native } = device;
      const pixels = noise(random);
      const [from, to] = targets.value.reverse();
      const feed = gpu.upload(native, pixels);
      gpu.draw(native, program.value, [from, feed, to], canvas);
      gpu.free(native, feed);
      state = advance(state, pixels);
    },
    /** Waits for the device, takes a step, and checks every pixel of the canvas. */
    async verify() {
      await device.ready();
      const { recoveries } = app;
      app.step();
      const expected = state;
      const pixels = await gpu.readCanvas(device.native, canvas).catch(() => []);
      if (isSame(pixels, expected)) return;
      // A dead GPU gives nothing, and the page may not know of it yet.
      await sleep(NOTICE_MS);
      if (device.outage || app.recoveries > recoveries) return app.verify();
      const lost = JSON.stringify(app.notRestored);
      throw new Error(`${app.name} drew wrong pixels after ${recoveries} recoveries. Not restored: ${lost}`);
    },
    /** Uploads the state, which leaves a managed device with no history. */
    reload: () => targets.value.forEach((image) => gpu.write(device.native, image, state)),
  };
  device.addEventListener('restored', ({ detail }) => {
    app.recoveries++;
    app.last = detail;
    app.notRestored.push(...(detail.notRestored ?? []));
  });
  return app;
}
