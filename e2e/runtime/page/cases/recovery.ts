import { codeName, D3D_OK, D3DERR_DEVICELOST, D3DERR_DEVICENOTRESET } from 'cooplevel';
import { loseDevice } from 'cooplevel/testing';
import { assert, equal, gate, refuses, sleep, until } from '../checks.js';
import { blockGpu, killNative, newCanvas, openDevice, buildScene, WEBGL } from '../scene.js';

/** Hooks that hold the scene's nth load until `open()`, and keep the signal of each load. */
function holdLoad(nth) {
  const { passed, open } = gate();
  const signals = [];
  return { signals, open, onLoad: (signal) => signals.push(signal) === nth && passed };
}

export const recoveryCases = {
  'brings the picture back after three losses in a row, with a frame loop running': {
    crash: true,
    async run({ open, lose }) {
      const scene = await open();
      scene.device.run(scene.draw);
      for (let generation = 2; generation <= 4; generation++) {
        await lose(scene);
        await scene.verify();
        equal(scene.report.generation, generation, 'Generation');
        const outcomes = scene.report.resources.map(({ name, outcome }) => `${name} ${outcome}`).sort();
        equal(
          outcomes,
          ['image restored', 'passes restored', 'program restored', 'target restored'],
          'Report',
        );
      }
      equal(scene.events.join(' '), 'lost restored lost restored lost restored', 'Events');
    },
  },

  "drops a reloader's late result when the device is lost again, and runs it again": {
    crash: true,
    async run({ open, lose }) {
      const hooks = holdLoad(2);
      const scene = await open({}, hooks);
      await lose(scene);
      await until(() => hooks.signals.length === 2);
      await lose(scene);
      await scene.verify();
      const image = scene.image.value;
      hooks.open();
      await sleep(20);
      equal(
        hooks.signals.map(({ aborted }) => aborted),
        [false, true, false],
        'Aborted loads',
      );
      assert(scene.image.value === image, 'the late result is not installed');
      equal(scene.events, ['lost', 'restored'], 'Events');
      await scene.verify();
    },
  },

  'ends start-up well when the device is lost before the first load resolves': {
    crash: true,
    async run({ start, lose }) {
      const hooks = holdLoad(1);
      const scene = await start({}, hooks);
      const started = scene.device.ready();
      await lose(scene);
      hooks.open();
      await started;
      equal(scene.device.generation, 2, 'Generation');
      await scene.verify();
    },
  },

  'recovers with nothing registered': {
    async run({ api, own, lose }) {
      const device = own(await openDevice(api, newCanvas()));
      await lose({ device });
      await device.ready();
      await buildScene(api, device).verify();
    },
  },

  'leaves the reset to the classic loop, which sees each code in turn': {
    crash: true,
    async run({ open, lose }) {
      const scene = await open({ autoReset: false });
      const { device } = scene;
      const seen = [];
      device.addEventListener('levelchange', () =>
        seen.push([device.testCooperativeLevel(), device.present()].map(codeName).join()),
      );
      await lose(scene);
      await until(() => device.testCooperativeLevel() === D3DERR_DEVICENOTRESET);
      await sleep(50);
      equal(device.generation, 1, 'Generation before the reset');
      equal(await device.reset(), D3D_OK, 'reset()');
      equal(
        seen,
        ['D3DERR_DEVICELOST,D3DERR_DEVICELOST', 'D3DERR_DEVICENOTRESET,D3DERR_DEVICELOST', 'D3D_OK,D3D_OK'],
        'Codes',
      );
      await scene.verify();
    },
  },

  'recovers from a loss that other code forces just as from a simulated one': {
    async run({ open }) {
      const stories = [];
      for (const force of [(device) => killNative(device.native), loseDevice]) {
        const scene = await open();
        void force(scene.device);
        equal(scene.device.testCooperativeLevel(), D3DERR_DEVICELOST, 'Level before any signal');
        await scene.verify();
        stories.push([scene.events, scene.report.cause, scene.report.generation, scene.report.attempts]);
      }
      equal(stories[0], stories[1], 'The two recoveries');
    },
  },

  'puts off a reset that the lost listener asks for, and it succeeds': {
    async run({ open, lose }) {
      const scene = await open({ autoReset: false });
      let result;
      scene.device.addEventListener('lost', () => (result = scene.device.reset()));
      await lose(scene);
      equal(await result, D3D_OK, 'reset()');
      await scene.verify();
    },
  },

  'brings targets back at the newest size after a resize while lost, and never at zero': {
    async run(context) {
      const sizes = [];
      const scene = await context.open(
        {},
        { onStep: (step, size) => step === 'sized' && sizes.push([size.width, size.height]) },
      );
      const unblock = blockGpu(context, scene);
      await context.lose(scene);
      scene.canvas.width = 0;
      await sleep(10);
      Object.assign(scene.canvas, { width: 32, height: 8 });
      unblock();
      await scene.verify();
      scene.canvas.width = 0;
      await scene.device.ready();
      equal(sizes.slice(0, 2).join(' '), '16,16 32,8', 'Sizes');
      assert(
        sizes.length === 3 && sizes[2].every(Boolean),
        `an empty canvas gives a usable size: ${sizes[2]}`,
      );
    },
  },

  'takes every call in every lost state, and shows the edits afterwards': {
    async run(context) {
      const hooks = holdLoad(2);
      const scene = await context.open({ autoReset: false, maxLosses: 2, stableMs: 60_000 }, hooks);
      const { device } = scene;
      const [levels, added] = [[], []];
      function callEverything() {
        levels.push(codeName(device.testCooperativeLevel()));
        assert(
          device.present() && device.checkDeviceState() && device.checkDeviceState(null),
          'the codes are failures',
        );
        assert(
          device.native && device.generation && device.outage && scene.image.isLost,
          'the getters answer',
        );
        device.run(() => {})();
        device.ready().catch(() => {});
        device.register({ create() {} }).dispose();
        added.push(device.register({ create: () => device.generation }));
      }
      const unblock = blockGpu(context, scene);
      await context.lose(scene);
      callEverything();
      equal(await device.reset(), D3DERR_DEVICELOST, 'reset() while lost');
      unblock();
      await until(() => device.testCooperativeLevel() === D3DERR_DEVICENOTRESET);
      callEverything();
      void device.reset();
      await until(() => hooks.signals.length === 2);
      callEverything();
      await context.lose(scene);
      callEverything();
      equal(
        levels.join().replaceAll('D3DERR_', ''),
        'DEVICELOST,DEVICENOTRESET,DEVICENOTRESET,DRIVERINTERNALERROR',
        'States',
      );
      equal(await device.reset(), D3D_OK, 'The retry');
      equal(
        added.map(({ value }) => value),
        [3, 3, 3, 3],
        'Generations of the added resources',
      );
      await scene.verify();
    },
  },

  'signals one pause and one resume, tells how long it has waited, and leaves the gap out of the time step': {
    async run(context) {
      const scene = await context.open();
      const { device } = scene;
      const frames = [];
      device.run((_, frame) => frames.push(frame));
      await until(() => frames.length > 1);
      const unblock = blockGpu(context, scene);
      await context.lose(scene);
      const count = frames.length;
      await until(() => device.outage.downMs > 300);
      equal(frames.length, count, 'Frames while lost');
      unblock();
      await until(() => frames.length > count);
      const { time, delta } = frames[count];
      assert(
        delta <= 50 && time === frames[count - 1].time + delta,
        `the step of ${delta} ms leaves out the gap`,
      );
      equal(scene.events, ['lost', 'restored'], 'Events');
    },
  },

  'makes handles and unbound methods from before the loss act on the new generation, or fail loudly': {
    async run({ open, lose }) {
      const hooks = holdLoad(2);
      const scene = await open({}, hooks);
      const { register, ready, present, testCooperativeLevel } = scene.device;
      const old = scene.image.value;
      await lose(scene);
      await until(() => hooks.signals.length === 2);
      await refuses(() => scene.image.value, 'ResourceLostError', /"image"/);
      hooks.open();
      await ready();
      assert(scene.image.value !== old, 'the handle gives the new value');
      assert(
        register({ create: (native) => native }).value === scene.device.native,
        'register builds on the new device',
      );
      equal([present(), testCooperativeLevel()], [D3D_OK, D3D_OK], 'Codes');
    },
  },

  'renews a cache that skips repeat binds, if it is a resource': {
    apis: WEBGL,
    async run({ open, lose }) {
      const scene = await open();
      const gl = scene.device.native;
      const { useProgram } = Object.getPrototypeOf(gl);
      // Keyed by name, as engines do, so that a stale entry would skip the bind and leave the canvas blank.
      const bound = scene.device.register({ create: () => new Set() });
      let binds = 0;
      gl.useProgram = (program) => {
        if (bound.value.has('scene')) return;
        bound.value.add('scene');
        binds++;
        useProgram.call(gl, program);
      };
      await scene.verify();
      await scene.verify();
      await lose(scene);
      await scene.verify();
      equal(binds, 2, 'Binds that went through');
    },
  },

  'has extensions on again before any reloader runs, though the app asked only once': {
    apis: WEBGL,
    crash: true,
    async run({ api, own, lose }) {
      const device = own(await openDevice(api, newCanvas()));
      const isFirst = api === 'webgl1';
      assert(
        device.native.getExtension(isFirst ? 'OES_vertex_array_object' : 'EXT_color_buffer_float'),
        'it is supported',
      );
      // Each call is an INVALID_ENUM while its extension is off.
      const probe = device.register({
        create(gl) {
          const VERTEX_ARRAY_BINDING_OES = 0x85b5;
          gl.bindRenderbuffer(gl.RENDERBUFFER, gl.createRenderbuffer());
          if (isFirst) gl.getParameter(VERTEX_ARRAY_BINDING_OES);
          else gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA32F, 1, 1);
          return [device.generation, gl.getError()];
        },
      });
      const scene = buildScene(api, device);
      await lose(scene);
      await scene.verify();
      equal(probe.value, [2, 0], 'Generation and GL error');
    },
  },
};
