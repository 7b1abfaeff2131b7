import {
  createWebGLDevice,
  createWebGPUDevice,
  D3D_OK,
  D3DERR_DEVICEREMOVED,
  D3DERR_OUTOFVIDEOMEMORY,
} from 'cooplevel';
import { refuseAdapters } from 'cooplevel/testing';
import { assert, equal, override, refuses } from '../checks.js';
import { buildScene, newCanvas, WEBGL, WEBGPU } from '../scene.js';

/** Something optional that this GPU has, the options that ask for it, and a way to take it away. */
async function findAbility(context) {
  if (context.api === 'webgpu') {
    const { features } = await navigator.gpu.requestAdapter();
    const name = [...features].find((feature) =>
      /timestamp-query|depth-clip|float32-filterable/.test(feature),
    );
    const request = navigator.gpu.requestAdapter.bind(navigator.gpu);
    const weaker = async (options) =>
      Object.defineProperty(await request(options), 'features', {
        value: new Set([...features].filter((each) => each !== name)),
      });
    return {
      name,
      optional: { optionalFeatures: [name] },
      required: { requiredFeatures: [name] },
      has: (gpu) => gpu.features.has(name),
      remove: () => override(context, navigator.gpu, 'requestAdapter', weaker),
    };
  }
  const name = 'EXT_texture_filter_anisotropic';
  return {
    name,
    optional: { optionalExtensions: [name] },
    required: { requiredExtensions: [name] },
    has: (gl) => !!gl.getExtension(name),
    remove(gl) {
      const supported = gl.getSupportedExtensions().filter((each) => each !== name);
      const get = gl.getExtension.bind(gl);
      const undos = [
        override(context, gl, 'getExtension', (each) => (each === name ? null : get(each))),
        override(context, gl, 'getSupportedExtensions', () => (gl.isContextLost() ? null : supported)),
      ];
      return () => undos.forEach((undo) => undo());
    },
  };
}

export const adapterCases = {
  'recovers after three refusals': {
    async run(context) {
      const scene = await context.open();
      if (context.api === 'webgpu') {
        let refusals = 3;
        const undo = override(
          context,
          navigator.gpu,
          'requestAdapter',
          async () => (--refusals || undo(), null),
        );
      } else refuseAdapters(scene.device, 3);
      await context.lose(scene);
      await scene.verify();
      assert(scene.report.polls > 3, `it asked again after the refusals: ${scene.report.polls} polls`);
    },
  },

  'waits out devices that arrive lost, and takes them for no crash loop': {
    apis: WEBGPU,
    async run(context) {
      const scene = await context.open({ maxLosses: 2 });
      const { requestDevice } = GPUAdapter.prototype;
      let duds = 3;
      override(context, GPUAdapter.prototype, 'requestDevice', async function (descriptor) {
        const device = await requestDevice.call(this, descriptor);
        if (duds-- > 0) await (device.destroy(), device.lost);
        return device;
      });
      await context.lose(scene);
      await scene.verify();
      equal([scene.events, duds], [['lost', 'restored'], -1], 'Events, and devices left');
    },
  },

  'takes the cause of a loss from its message': {
    apis: WEBGPU,
    async run(context) {
      const causes = {
        'DXGI_ERROR_DEVICE_HUNG: the device was removed': 'hung',
        'The watchdog timed out': 'hung',
        'The runtime out of memory': 'out-of-memory',
        DXGI_ERROR_DEVICE_REMOVED: 'removed',
        'The instance has changed': 'unknown',
      };
      for (const [message, cause] of Object.entries(causes)) {
        const native = await (await navigator.gpu.requestAdapter()).requestDevice();
        override(
          context,
          native,
          'lost',
          native.lost.then(() => ({ reason: 'unknown', message })),
        );
        const scene = buildScene(
          context.api,
          context.own(await createWebGPUDevice(native, { canvas: newCanvas() })),
        );
        await context.lose(scene);
        await scene.verify();
        equal(scene.report.cause, cause, message);
      }
    },
  },

  "takes getError()'s OUT_OF_MEMORY as OUTOFVIDEOMEMORY until a reset": {
    apis: WEBGL,
    async run(context) {
      const gl = newCanvas().getContext(context.api === 'webgl1' ? 'webgl' : 'webgl2');
      const errors = [gl.OUT_OF_MEMORY];
      override(context, gl, 'getError', () => errors.pop() ?? gl.NO_ERROR);
      const device = context.own(createWebGLDevice(gl));
      equal(
        [gl.getError(), device.checkDeviceState(null)],
        [gl.OUT_OF_MEMORY, D3DERR_OUTOFVIDEOMEMORY],
        'Error and state',
      );
      equal([await device.reset(), device.checkDeviceState(null)], [D3D_OK, D3D_OK], 'Reset and state');
    },
  },

  'drops and reports what is optional when a weaker adapter comes back': {
    async run(context) {
      const ability = await findAbility(context);
      const scene = await context.open(ability.optional);
      assert(ability.has(scene.device.native), `the first device has ${ability.name}`);
      const giveBack = ability.remove(scene.device.native);
      for (const dropped of [[ability.name], []]) {
        await context.lose(scene);
        await scene.verify();
        equal(
          [scene.report.dropped, ability.has(scene.device.native)],
          [dropped, !dropped.length],
          'Dropped, and present',
        );
        giveBack();
      }
    },
  },

  'names what is required when a weaker adapter comes back, and recovers once a better one does': {
    async run(context) {
      const ability = await findAbility(context);
      const scene = await context.open(ability.required);
      const giveBack = ability.remove(scene.device.native);
      await context.lose(scene);
      await refuses(scene.device.ready, 'RecoveryError', new RegExp(`lacks ${ability.name}`));
      equal(
        [scene.report.failure.reason, scene.device.checkDeviceState()],
        ['adapter', D3DERR_DEVICEREMOVED],
        'Reason and state',
      );
      giveBack();
      equal(await scene.device.reset(), D3D_OK, 'The retry');
      await scene.verify();
    },
  },

  'takes an optional limit as far as the replacement goes': {
    apis: WEBGPU,
    async run(context) {
      const scene = await context.open({ optionalLimits: { maxBufferSize: 2 ** 50 } });
      const maxBufferSize = scene.device.native.limits.maxBufferSize / 2;
      const request = navigator.gpu.requestAdapter.bind(navigator.gpu);
      const weaker = async () =>
        Object.defineProperty(await request(), 'limits', { value: { maxBufferSize } });
      override(context, navigator.gpu, 'requestAdapter', weaker);
      await context.lose(scene);
      await scene.verify();
      equal(
        [scene.report.dropped, scene.device.native.limits.maxBufferSize],
        [['maxBufferSize'], maxBufferSize],
        'Dropped, and the limit',
      );
    },
  },

  'starts lost while the origin is blocked, and builds once the block lifts': {
    apis: WEBGL,
    async run(context) {
      const unblock = override(context, HTMLCanvasElement.prototype, 'getContext', function () {
        const statusMessage = 'Web page caused context loss and was blocked';
        this.dispatchEvent(new WebGLContextEvent('webglcontextcreationerror', { statusMessage }));
        return null;
      });
      const scene = await context.start();
      await refuses(() => scene.device.native, 'NotAvailableError', /blocked/);
      equal([scene.device.generation, scene.device.outage.cause], [0, 'blocked'], 'Generation and cause');
      unblock();
      await scene.verify();
      await context.lose(scene);
      await scene.verify();
    },
  },
};
