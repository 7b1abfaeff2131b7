import { createWebGLDevice, createWebGPUDevice } from 'cooplevel';
import { assert, override, refuses } from '../checks.js';
import { buildScene, newCanvas, openDevice, WEBGL, WEBGPU } from '../scene.js';

const nonsense = {
  all: [
    [{ autoreset: false }, /Unknown option "autoreset".*autoReset/],
    [{ autoReset: 'no' }, /"autoReset" must be true or false/],
    [{ maxAttempts: 1.5 }, /"maxAttempts" must be a whole number/],
    [{ maxLosses: 0 }, /"maxLosses" must be a whole number above 0/],
    [{ hangMs: NaN }, /"hangMs" must be a number above 0/],
  ],
  webgl: [
    [{ version: 3 }, /"version" must be 1 or 2/],
    [{ requiredExtensions: 'OES_texture_float' }, /must be an array of strings/],
    [{ attributes: { powerPreference: 'fast' } }, /powerPreference|PowerPreference|[Tt]ype error/],
  ],
  webgpu: [
    [{ canvas: '#game' }, /"canvas" must be a canvas/],
    [{ device: {} }, /"device" must be a GPUDevice/],
    [{ requiredLimits: { maxBindGroups: -1 } }, /"requiredLimits" must be/],
    [{ adapterOptions: { powerPreference: 'fast' } }, /powerPreference|PowerPreference|[Tt]ype error/],
    [{ configuration: { format: 'rgb' } }, /rgb/],
  ],
};

export const inputCases = {
  'refuses nonsense options by name, and leaves the canvas usable': {
    async run({ api, own }) {
      const canvas = newCanvas();
      for (const [options, message] of [...nonsense.all, ...(nonsense[api] ?? nonsense.webgl)]) {
        await refuses(() => openDevice(api, canvas, options), 'InvalidCallError', message);
      }
      await buildScene(api, own(await openDevice(api, canvas))).verify();
    },
  },

  'refuses what is no canvas, context or device': {
    async run({ api }) {
      const create = api === 'webgpu' ? createWebGPUDevice : createWebGLDevice;
      const wrong = api === 'webgpu' ? newCanvas() : newCanvas().getContext('2d');
      for (const source of [null, '#game', 7, wrong]) {
        await refuses(() => create(source), 'InvalidCallError', /canvas|must be an object/);
      }
    },
  },

  'refuses a canvas that has another kind of context, or was transferred': {
    async run({ api }) {
      const [painted, transferred] = [newCanvas(), newCanvas()];
      painted.getContext('2d');
      transferred.transferControlToOffscreen();
      await refuses(
        () => openDevice(api, painted),
        'InvalidCallError',
        /another kind of context. Use a new one/,
      );
      await refuses(() => openDevice(api, transferred), 'InvalidCallError', /./);
    },
  },

  'names what is required and missing from the start': {
    async run({ api }) {
      const options = { [api === 'webgpu' ? 'requiredFeatures' : 'requiredExtensions']: ['ray-tracing'] };
      await refuses(
        () => openDevice(api, newCanvas(), options),
        'NotAvailableError',
        /lacks ray-tracing. Make that optional/,
      );
    },
  },

  'says so when the browser has no WebGL': {
    apis: WEBGL,
    async run(context) {
      override(context, HTMLCanvasElement.prototype, 'getContext', () => null);
      await refuses(
        () => openDevice(context.api, newCanvas()),
        'NotAvailableError',
        /WebGL \d is not available. Turn on/,
      );
    },
  },

  'says so when the browser has WebGL, but not on an OffscreenCanvas': {
    apis: WEBGL,
    async run(context) {
      override(context, OffscreenCanvas.prototype, 'getContext', () => null);
      const open = () => openDevice(context.api, new OffscreenCanvas(1, 1));
      await refuses(open, 'NotAvailableError', /WebGL \d is not available/);
    },
  },

  'says so when the browser has no WebGPU or no adapter, and leaves the canvas free for a fallback': {
    apis: WEBGPU,
    async run(context) {
      const canvas = newCanvas();
      override(context, navigator.gpu, 'requestAdapter', async () => null);
      await refuses(() => createWebGPUDevice({ canvas }), 'NotAvailableError', /no adapter/);
      override(context, navigator, 'gpu', undefined);
      await refuses(
        () => createWebGPUDevice({ canvas }),
        'NotAvailableError',
        /WebGPU is not available.*HTTPS/,
      );
      assert(canvas.getContext('2d'), 'the canvas is free');
    },
  },

  'refuses a resource of another or a disposed device in dependsOn, and registers nothing': {
    async run({ open }) {
      const [scene, other] = [await open(), await open()];
      const register = () =>
        scene.device.register({
          dependsOn: [scene.image, other.image],
          create: () => assert(false, 'it never runs'),
        });
      await refuses(register, 'InvalidCallError', /"image" in dependsOn belongs to another device/);
      other.device.dispose();
      await refuses(register, 'InvalidCallError', /"image" in dependsOn is disposed/);
      await refuses(() => other.device.register({ create() {} }), 'InvalidCallError', /device is disposed/);
      await scene.verify();
    },
  },
};
