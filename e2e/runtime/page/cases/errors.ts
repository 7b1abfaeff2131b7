import {
  codeName,
  D3D_OK,
  D3DERR_DEVICELOST,
  D3DERR_DRIVERINTERNALERROR,
  createWebGPUDevice,
} from 'cooplevel';
import { assert, equal, gate, refuses, sleep, until } from '../checks.js';
import { buildScene, killNative, newCanvas, WEBGPU } from '../scene.js';

/** Runs the scene's loop with a first frame that calls `first`, and waits for later frames. */
async function runWithFirstFrame({ device, draw }, first) {
  let frames = 0;
  const stop = device.run((native) => (frames++ ? draw() : first(native)));
  await until(() => frames > 2);
  stop();
}

const safariError = () => {
  throw new DOMException('The object is in an invalid state.', 'InvalidStateError');
};

export const errorCases = {
  "hands a frame's own error to the page, and goes on": {
    async run({ open, uncaught }) {
      const scene = await open();
      await runWithFirstFrame(scene, () => JSON.parse('{'));
      await until(() => uncaught.length);
      assert(/SyntaxError/.test(uncaught.pop()), 'the error is the one thrown');
      equal(scene.events, [], 'Events');
    },
  },

  'recovers once from an InvalidStateError whose loss is signalled late or never, and from later losses': {
    apis: WEBGPU,
    async run({ api, own, lose, errorsToSurface }) {
      const first = await (await navigator.gpu.requestAdapter()).requestDevice();
      const signal = gate();
      Object.defineProperty(first, 'lost', { value: signal.passed });
      const scene = buildScene(api, own(await createWebGPUDevice(first, { canvas: newCanvas() })));
      await runWithFirstFrame(scene, safariError);
      equal(scene.events, ['lost', 'restored'], 'Events with no signal');
      signal.open({ reason: 'unknown', message: '' });
      await errorsToSurface();
      equal(
        [scene.device.generation, scene.events.length],
        [2, 2],
        "Generation and events after the old device's signal",
      );
      await lose(scene);
      await scene.verify();
      equal(scene.device.generation, 3, 'Generation');
    },
  },

  'keeps a working device when the InvalidStateError is that of a broken image': {
    apis: WEBGPU,
    async run({ open }) {
      const { device, events } = await open({ maxAttempts: 1 });
      device.register({ name: 'photo', create: () => createImageBitmap(new Blob(['Not found'])) });
      await refuses(device.ready, 'RecoveryError', /"photo" keeps failing/);
      equal([device.failure.cause.name, events], ['InvalidStateError', ['failed']], 'Error and events');
    },
  },

  'takes the RangeError of a small mapped buffer on a dying device for a loss, not for lack of memory': {
    apis: WEBGPU,
    async run({ open, errorsToSurface }) {
      const scene = await open();
      const states = [];
      scene.device.addEventListener('lost', () => states.push(codeName(scene.device.checkDeviceState())));
      await runWithFirstFrame(scene, (gpu) => {
        setTimeout(() => gpu.destroy(), 30);
        throw new RangeError(
          'createBuffer failed, size (672) is too large for the implementation when mappedAtCreation == true',
        );
      });
      await errorsToSurface();
      await scene.verify();
      equal(states, ['D3DERR_DEVICELOST'], 'States at a loss');
    },
  },

  'lets no shader error surface when the device is lost just after a compile': {
    async run({ open, lose, errorsToSurface }) {
      let isArmed = false;
      const onStep = (step) => {
        if (!isArmed || step !== 'compiled') return;
        isArmed = false;
        killNative(scene.device.native);
      };
      const scene = await open({ maxAttempts: 1 }, { onStep });
      isArmed = true;
      await lose(scene);
      await scene.verify();
      await errorsToSurface();
      equal([scene.events, scene.device.generation], [['lost', 'restored'], 3], 'Events and generation');
    },
  },

  'names the second of three reloaders when it keeps failing, and a later reset succeeds': {
    async run({ open, lose }) {
      const scene = await open({ maxAttempts: 2 });
      const { device } = scene;
      let isBroken = false;
      const resources = ['first', 'second', 'third'].map((name) =>
        device.register({
          name,
          create: async () => (isBroken && name === 'second' ? Promise.reject(new Error('404')) : name),
        }),
      );
      await device.ready();
      isBroken = true;
      await lose(scene);
      await refuses(device.ready, 'RecoveryError', /"second" keeps failing: 404/);
      equal(device.testCooperativeLevel(), D3DERR_DRIVERINTERNALERROR, 'Level');
      equal(
        resources.map(({ isLost }) => isLost),
        [false, true, false],
        'Lost resources',
      );
      isBroken = false;
      equal(await device.reset(), D3D_OK, 'The retry');
      await scene.verify();
    },
  },

  'gives up on a crash loop, says so, and recovers on reset()': {
    crash: true,
    async run({ open, lose }) {
      const scene = await open({ maxLosses: 2, stableMs: 60_000 });
      await lose(scene);
      await scene.verify();
      await lose(scene);
      await refuses(scene.device.ready, 'RecoveryError', /Crash loop.*2 times/);
      await sleep(100);
      equal(
        [scene.report.failure.reason, scene.device.generation],
        ['crash-loop', 2],
        'Reason and generation',
      );
      // After a real crash the replacement can take longer than reset() waits. Recovery goes on regardless.
      assert([D3D_OK, D3DERR_DEVICELOST].includes(await scene.device.reset()), 'the retry is under way');
      await scene.verify();
    },
  },
};
