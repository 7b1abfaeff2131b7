import { createWebGLDevice, createWebGPUDevice } from 'cooplevel';
import { equal, override } from './checks.js';
import { buildWebGLScene } from './webgl-scene.js';
import { buildWebGPUScene } from './webgpu-scene.js';

export const WEBGL = ['webgl1', 'webgl2'];
export const WEBGPU = ['webgpu'];
export const APIS = [...WEBGL, ...WEBGPU];

const texel = (x, y) => [20 + x * 60, 30 + y * 60, 250 - (x + y) * 30, 255];
const TEXELS = new Uint8Array(Array.from({ length: 16 }, (_, index) => texel(index % 4, index >> 2)).flat());

/** What a scene must show, worked out without a GPU. Each pass turns the channels round by one. */
function expectedPixel(x, y, { width, height }) {
  const [red, green, blue] = texel(Math.floor((x * 4) / width), Math.floor((y * 4) / height));
  return [blue, red, green, 255];
}

export const newCanvas = () => Object.assign(document.createElement('canvas'), { width: 16, height: 16 });

export const openDevice = async (api, canvas, options = {}) =>
  api === 'webgpu'
    ? createWebGPUDevice({ canvas, ...options })
    : createWebGLDevice(canvas, { version: Number(api.at(-1)), ...options });

/** Loses a context or device as other code would, without cooplevel's help. */
export function killNative(native) {
  if (native.destroy) native.destroy();
  else native.getExtension('WEBGL_lose_context').loseContext();
}

/** Makes the browser refuse a replacement, until the returned function is called. Call it before the loss. */
export function blockGpu(context, { device }) {
  return context.api === 'webgpu'
    ? override(context, navigator.gpu, 'requestAdapter', async () => null)
    : override(context, device.native.getExtension('WEBGL_lose_context'), 'restoreContext', () => {});
}

/**
 * Puts a two-pass picture on a device. `onLoad(signal)` can hold up its async reloader, and `onStep` hears
 * of steps inside the others.
 */
export function buildScene(api, device, { onLoad, onStep = () => {} } = {}) {
  const load = async (signal) => (await onLoad?.(signal), TEXELS);
  const { image, draw, readPixels, takeErrors } = (api === 'webgpu' ? buildWebGPUScene : buildWebGLScene)(
    device,
    {
      load,
      onStep,
    },
  );
  const events = [];
  const scene = {
    device,
    image,
    draw,
    events,
    canvas: device.canvases[0],
    /** Waits for the device, draws, and checks every pixel of every canvas and that the API saw no error. */
    async verify() {
      await device.ready();
      draw();
      for (const [nth, pixels] of (await readPixels()).entries()) {
        const canvas = device.canvases[nth];
        for (let index = 0; index < pixels.length / 4; index++) {
          const [x, y] = [index % canvas.width, Math.floor(index / canvas.width)];
          equal(
            [...pixels.subarray(index * 4, index * 4 + 4)],
            expectedPixel(x, y, canvas),
            `Pixel ${x},${y}`,
          );
        }
      }
      equal(await takeErrors(), [], 'Errors of the API');
    },
  };
  for (const type of ['lost', 'restored', 'failed']) {
    device.addEventListener(type, (event) => {
      event.preventDefault();
      events.push(type);
      scene.report = event.detail;
    });
  }
  return scene;
}
