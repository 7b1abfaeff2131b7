import { D3DERR_DEVICENOTRESET, D3DERR_INVALIDCALL } from 'cooplevel';
import { assert, equal, gate, override, sleep, until } from '../checks.js';
import { blockGpu, buildScene, killNative, openDevice, WEBGL, WEBGPU } from '../scene.js';

/** Gives a function that lists the timers, frames and listeners made from now on that are still there. */
function watchLeftovers(context) {
  const live = new Map();
  for (const [start, stop] of [
    ['setTimeout', 'clearTimeout'],
    ['setInterval', 'clearInterval'],
    ['requestAnimationFrame', 'cancelAnimationFrame'],
  ]) {
    const [realStart, realStop] = [globalThis[start], globalThis[stop]];
    override(context, globalThis, start, (callback, ms) => {
      const id = realStart(
        (time) => (start === 'setInterval' || live.delete(start + id), callback(time)),
        ms,
      );
      live.set(start + id, start);
      return id;
    });
    override(context, globalThis, stop, (id) => (live.delete(start + id), realStop(id)));
  }
  const { addEventListener, removeEventListener } = EventTarget.prototype;
  override(context, EventTarget.prototype, 'addEventListener', function (type, listener, options) {
    // Listeners on the device and on signals go when those do.
    if (this.reset || this instanceof AbortSignal)
      return addEventListener.call(this, type, listener, options);
    const forget = () => live.delete(listener);
    live.set(listener, type);
    options?.signal?.addEventListener('abort', forget);
    addEventListener.call(this, type, listener, options);
    if (options?.once) addEventListener.call(this, type, forget, options);
  });
  override(context, EventTarget.prototype, 'removeEventListener', function (type, listener, options) {
    live.delete(listener);
    removeEventListener.call(this, type, listener, options);
  });
  return () => [...live.values()];
}

const notReset = ({ device }) => until(() => device.testCooperativeLevel() === D3DERR_DEVICENOTRESET);

/** Each brings a scene into a state. One that returns a function wants it called after the dispose. */
const states = {
  working() {},
  'dead but not yet told': (_, { device }) => killNative(device.native),
  async lost(context, scene) {
    const unblock = blockGpu(context, scene);
    await context.lose(scene);
    return unblock;
  },
  'inside its lost listener'({ lose }, scene) {
    scene.device.addEventListener('lost', scene.device.dispose);
    return lose(scene);
  },
  'not reset': ({ lose }, scene) => lose(scene).then(() => notReset(scene)),
  async resetting({ lose }, scene) {
    await lose(scene);
    await notReset(scene);
    const { passed, open } = gate();
    scene.device.register({ create: () => passed });
    void scene.device.reset();
    return open;
  },
  async 'given up'(_, { device }) {
    device.register({ create: () => Promise.reject(new Error('404')) });
    await until(() => device.failure);
  },
};

const disposeWhile = (enter) => ({
  async run(context) {
    const leftovers = watchLeftovers(context);
    const scene = await context.open({ autoReset: false, maxAttempts: 1 });
    const { device, canvas, events } = scene;
    device.run(scene.draw);
    const entering = enter(context, scene);
    const afterwards = entering && (await entering);
    device.dispose();
    const heard = [...events];
    device.addEventListener('levelchange', () => events.push('levelchange'));
    afterwards?.();
    await sleep(30);
    equal(leftovers(), [], 'What is left running');
    equal(device.testCooperativeLevel(), D3DERR_INVALIDCALL, 'Level');
    assert(
      !['getError', 'destroy', 'popErrorScope'].some((name) => Object.hasOwn(device.native, name)),
      'no method stays wrapped',
    );

    const next = buildScene(context.api, context.own(await openDevice(context.api, canvas)));
    await next.verify();
    await context.lose(next);
    await next.verify();
    equal(events, heard, "The disposed device's events");
  },
});

export const disposeCases = {
  ...Object.fromEntries(
    Object.entries(states).map(([state, enter]) => [
      `leaves nothing running, and the canvas usable, when disposed while ${state}`,
      disposeWhile(enter),
    ]),
  ),

  'gives the context back when disposed inside its lost listener': {
    apis: WEBGL,
    async run(context) {
      const scene = await context.open();
      await states['inside its lost listener'](context, scene);
      await until(() => !scene.device.native.isContextLost());
    },
  },

  'destroys a device that arrives after dispose()': {
    apis: WEBGPU,
    async run(context) {
      const scene = await context.open();
      const { requestDevice } = GPUAdapter.prototype;
      let late;
      override(context, GPUAdapter.prototype, 'requestDevice', async function (descriptor) {
        const made = await requestDevice.call(this, descriptor);
        scene.device.dispose();
        void made.lost.then(({ reason }) => (late = reason));
        return made;
      });
      await context.lose(scene);
      await until(() => late);
      equal([late, scene.events], ['destroyed', ['lost']], 'Its fate, and the events');
    },
  },
};
