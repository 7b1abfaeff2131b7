import fc from 'fast-check';
import { expect, test } from 'vitest';
import { D3D_OK, D3DERR_DEVICELOST, D3DERR_DRIVERINTERNALERROR, D3DERR_INVALIDCALL } from './codes.js';
import {
  expectNothingRunning,
  mockDevice,
  pass,
  resetWorld,
  useFakeWorld,
  world,
} from './mock.test-support.js';

useFakeWorld();

const index = fc.nat(7);
const step = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });
const often = (weight, arbitrary) => ({ weight, arbitrary });

const PLAIN = ['die', 'reset', 'block', 'unblock', 'weaken', 'resize', 'away', 'back', 'ready'];
const register = (fields) =>
  step('register', {
    deps: fc.array(index, { maxLength: 2 }),
    delay: fc.constantFrom(undefined, undefined, 0, 30, 400),
    failures: fc.constantFrom(0, 0, 0, 1, 5),
    sizeDependent: fc.boolean(),
    ...fields,
  });
const leaf = fc.oneof(
  often(6, step('lose')),
  often(12, fc.constantFrom(...PLAIN).chain(step)),
  often(2, step('remove', { index })),
  often(1, step('dispose')),
  often(2, register()),
);
/** What a listener or a handler does, once, from inside the runtime's call. */
const reaction = fc.option(leaf, { nil: undefined, freq: 2 });
const command = fc.oneof(
  often(5, leaf),
  often(4, step('wait', { ms: fc.constantFrom(0, 1, 30, 300, 3500) })),
  often(3, register({ onCreate: reaction, onRelease: reaction, onAbort: reaction })),
  often(
    2,
    step('listen', { event: fc.constantFrom('lost', 'restored', 'progress', 'failed', 'levelchange'), leaf }),
  ),
);
const options = fc.record({
  autoReset: fc.boolean(),
  exclusive: fc.boolean(),
  maxLosses: fc.constantFrom(2, 10),
  maxAttempts: fc.constantFrom(1, 3),
});

/** Plays commands on a device, and notes each broken rule, since a throw inside a handler would be caught. */
function createPlayer(deviceOptions) {
  const { device, gpu, heard, resize, show } = mockDevice(deviceOptions);
  const [resources, values, violations, promises] = [[], [], [], new Set()];
  const hold = (rule, isKept) => isKept || violations.push(rule);
  const track = (promise) =>
    promises.add(promise) && promise.catch(() => {}).then(() => promises.delete(promise));
  const isFresh = (value) => value.native === device.native && !value.releases && value.deps.every(isFresh);
  const once = (action) => () => {
    const next = action;
    action = undefined;
    if (next) play(next);
  };
  let [width, isHealed, level] = [4, false, D3D_OK];

  function add({ deps, delay, failures, sizeDependent, onCreate, onRelease, onAbort }) {
    const alive = resources.filter(({ isDisposed }) => !isDisposed());
    const parents = alive.length ? deps.map((dep) => alive[dep % alive.length]) : [];
    const [created, released, aborted] = [onCreate, onRelease, onAbort].map(once);
    const item = { sizeDependent, isDisposed: () => item.removed || parents.some((dep) => dep.isDisposed()) };
    item.resource = device.register({
      sizeDependent,
      dependsOn: parents.map(({ resource }) => resource),
      create(native, { deps, size, signal }) {
        hold('builds on a live device from fresh values', !native.dead && deps.every(isFresh));
        signal.onabort = aborted;
        created();
        const make = () => {
          if (!isHealed && failures-- > 0) throw new Error('planned');
          return values[values.push({ native, deps, size, releases: 0 }) - 1];
        };
        return delay === undefined ? make() : new Promise((resolve) => setTimeout(resolve, delay)).then(make);
      },
      release(value, native) {
        hold('releases on the device that made the value', value.native === native);
        value.releases++;
        released();
      },
    });
    resources.push(item);
  }

  const actions = {
    lose: () => gpu.lose(),
    die: () => (gpu.die(), setTimeout(gpu.lose, 5)),
    reset: () => track(device.reset().catch(() => hold('reset() never rejects', false))),
    ready: () => track(device.ready().then(() => {})),
    block: () => (gpu.available = false),
    unblock: () => (
      (gpu.available = true),
      (gpu.replacement = { adapterChanged: false, dropped: [] }),
      gpu.wake()
    ),
    weaken: () => (gpu.replacement = new Error('weak')),
    resize: () => resize(++width),
    away: () => show({ fullscreen: 'none' }),
    back: () => show({ fullscreen: 'own' }),
    dispose: device.dispose,
    register: (spec) => device.testCooperativeLevel() === D3DERR_INVALIDCALL || add(spec),
    listen: ({ event, leaf }) => device.addEventListener(event, once(leaf)),
    remove({ index }) {
      const item = resources[index];
      if (!item) return;
      item.removed = true;
      item.resource.dispose();
    },
    wait: ({ ms }) => pass(ms),
  };

  function audit() {
    if (device.testCooperativeLevel() !== D3D_OK) return;
    for (const { resource } of resources) {
      if (!resource.isLost) hold('shows no stale value with D3D_OK', isFresh(resource.value));
    }
  }

  function play(next) {
    if (isHealed) return;
    const result = actions[next.type](next);
    audit();
    return next.type === 'wait' && result;
  }

  device.addEventListener('levelchange', ({ detail }) => {
    hold('announces each level after the one before', detail.previous === level && detail.level !== level);
    level = detail.level;
  });
  const live = () => resources.filter(({ isDisposed }) => !isDisposed());
  const isComplete = () => live().every(({ resource }) => !resource.isLost && isFresh(resource.value));
  device.run(() => hold('draws only with every resource fresh', isComplete()));

  /** Takes every obstacle away and lets the device come to rest. */
  async function heal() {
    isHealed = true;
    actions.unblock();
    actions.back();
    await pass(4000);
    hold('does not stay lost', device.testCooperativeLevel() !== D3DERR_DEVICELOST);
    const isUp = device.testCooperativeLevel() === D3D_OK;
    if (deviceOptions.autoReset) hold('recovers unasked or gives up', isUp || device.failure || gpu.disposed);
    hold(
      'fails with a reason',
      !!device.failure === (device.testCooperativeLevel() === D3DERR_DRIVERINTERNALERROR),
    );
    if (!isUp || !deviceOptions.autoReset) actions.reset();
    await pass(4000);
    if (gpu.disposed) return;
    hold('settles at D3D_OK with everything built', level === D3D_OK && !device.outage && isComplete());
    const sized = live().filter(({ sizeDependent, resource }) => sizeDependent && !resource.isLost);
    hold(
      'ends at the newest size',
      sized.every(({ resource }) => resource.value.size.width === width),
    );
    hold(
      'pairs lost with restored',
      /^((lost|failed) (failed |lost (?<=failed lost ))*restored )*$/.test([...heard(), ''].join(' ')),
    );
  }

  return { device, play, heal, values, violations, promises };
}

test.each([1, 2, 3])('settles, never shows a stale value and releases each value once (seed %i)', (seed) =>
  fc.assert(
    fc.asyncProperty(
      options,
      fc.array(command, { maxLength: 30, size: 'max' }),
      async (deviceOptions, commands) => {
        resetWorld();
        const { device, play, heal, values, violations, promises } = createPlayer(deviceOptions);
        for (const next of commands) await play(next);
        await heal();
        expect(promises.size).toBe(0);
        device.dispose();
        expectNothingRunning();
        expect(violations).toEqual([]);
        expect(world.surfaced).toEqual([]);
        expect(values.filter(({ releases }) => releases !== 1)).toEqual([]);
      },
    ),
    { seed, numRuns: Number(process.env.PROPERTY_RUNS ?? 200) },
  ),
);
