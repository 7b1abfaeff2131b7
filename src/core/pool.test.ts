import { describe, expect, test, vi } from 'vitest';
import { deferred } from './async.js';
import { D3D_OK, D3DERR_DRIVERINTERNALERROR, S_PRESENT_MODE_CHANGED } from './codes.js';
import { InvalidCallError, ResourceLostError } from './errors.js';
import { logging, mockDevice, pass, useFakeWorld, world } from './mock.test-support.js';

useFakeWorld();

const slowly = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

describe('order', () => {
  test('releases dependents first and builds dependencies first', async () => {
    const { device, gpu } = mockDevice();
    const log = [];
    const a = device.register(logging(log, 'a'));
    device.register(logging(log, 'b', { dependsOn: [a, a] }));
    gpu.lose();
    await pass();
    a.dispose();
    expect(log.join(' ')).toBe('+a@1 +b@1 -b@1 -a@1 +a@2 +b@2 -b@2 -a@2');
  });

  test('gives a signal that can be spread and replaced, and that is aborted however late it is read', async () => {
    const { device, gpu } = mockDevice();
    const contexts = [];
    device.register({ create: (_, context) => slowly(1000, contexts.push(context)) });
    gpu.lose();
    await pass(100);
    expect(contexts.map((context) => ({ ...context }).signal.aborted)).toEqual([true, false]);
    contexts[1].signal = contexts[0].signal;
    expect(contexts[1].signal.aborted).toBe(true);
  });

  test('runs independent reloaders at the same time, and hands a dependent their values', async () => {
    const { device } = mockDevice();
    const progress = [];
    device.addEventListener('progress', ({ detail }) => progress.push(`${detail.done}/${detail.total}`));
    const dependsOn = ['a', 'b'].map((name) => device.register({ create: () => slowly(100, name) }));
    const both = device.register({ dependsOn, create: (_, { deps }) => deps.join('') });
    await pass(110);
    expect([both.value, progress]).toEqual(['ab', ['1/3', '2/3', '3/3']]);
  });

  test('keeps a value readable from the loss until the reset, and then throws its name', async () => {
    const { device, gpu } = mockDevice({ autoReset: false });
    const atlas = device.register({ name: 'atlas', create: ({ id }) => (id === 1 ? id : slowly(50, id)) });
    gpu.lose();
    await pass();
    expect([atlas.isLost, atlas.value]).toEqual([true, 1]);
    void device.reset();
    expect(() => atlas.value).toThrow(ResourceLostError);
    expect(() => atlas.value).toThrow(/"atlas".*dependsOn/);
    await pass(60);
    expect([atlas.isLost, atlas.value]).toEqual([false, 2]);
  });

  test('lets a release handler read its dependencies at a resize, a loss and a dispose', async () => {
    const { device, gpu, resize } = mockDevice();
    const seen = [];
    const base = device.register({
      sizeDependent: true,
      create: ({ id }, { size }) => [id, size.width].join(),
    });
    device.register({ dependsOn: [base], create() {}, release: () => seen.push(base.value) });
    resize(8);
    gpu.lose();
    await pass();
    device.dispose();
    expect(seen).toEqual(['1,4', '1,8', '2,8']);
  });

  test('never builds on a value that is about to be released', () => {
    const { device, resize } = mockDevice();
    const base = device.register({ sizeDependent: true, create: (_, { size }) => size.width });
    let late;
    const release = () => (late ??= device.register({ dependsOn: [base], create: (_, { deps }) => deps[0] }));
    device.register({ dependsOn: [base], create() {}, release });
    resize(8);
    expect(late.value).toBe(8);
  });
});

describe('late results', () => {
  test.each(['a loss', 'a resize of its dependency', 'its dispose'])(
    'aborts a reloader at %s and releases what it makes, on the device it was made for',
    async (event) => {
      const { device, gpu, resize } = mockDevice();
      const gate = deferred();
      const contexts = [];
      const release = vi.fn();
      const resource = device.register({
        dependsOn: [device.register({ sizeDependent: true, create() {} })],
        create: (_, context) => (contexts.push(context) === 1 ? gate.promise : 'fresh'),
        release,
      });
      const first = device.native;
      if (event === 'a loss') gpu.lose();
      else if (event === 'its dispose') resource.dispose();
      else resize(8);
      await pass();
      gate.resolve('stale');
      await pass();
      expect(release).toHaveBeenCalledExactlyOnceWith('stale', first);
      expect(contexts[0].signal.aborted).toBe(true);
      if (event !== 'its dispose')
        expect([resource.value, contexts[1].signal.aborted]).toEqual(['fresh', false]);
    },
  );

  test('releases a result that comes after the device was disposed', async () => {
    const { device } = mockDevice();
    const log = [];
    device.register(logging(log, 'a', { create: () => slowly(50, 'late') }));
    device.dispose();
    await pass(50);
    expect(log).toEqual(['-late']);
  });
});

describe('errors', () => {
  const error = new Error('404');

  test('retries a failing reloader, and warns of each failure', async () => {
    const { device, heard } = mockDevice();
    const create = vi.fn().mockRejectedValueOnce(error).mockRejectedValueOnce(error).mockReturnValue('ok');
    const resource = device.register({ create });
    await pass(1000);
    expect([resource.value, world.warned, heard()]).toEqual(['ok', [error, error], []]);
  });

  test('gives up after maxAttempts with the error as the cause, and a reset builds only what is missing', async () => {
    const { device, lastReport } = mockDevice();
    const log = [];
    const create = vi.fn().mockRejectedValue(error);
    device.register(logging(log, 'good'));
    device.register({ name: 'bad', create });
    await pass(10_000);
    expect(device.testCooperativeLevel()).toBe(D3DERR_DRIVERINTERNALERROR);
    expect(create).toHaveBeenCalledTimes(3);
    expect(device.failure.cause).toBe(error);
    expect(lastReport().resources).toMatchObject([
      { name: 'bad', outcome: 'failed', attempts: 3, error: '404' },
    ]);
    create.mockReturnValue(1);
    expect([await device.reset(), log]).toEqual([D3D_OK, ['+good@1']]);
  });

  test('takes an error that a loss follows for part of that loss', async () => {
    const { device, gpu, heard } = mockDevice({ maxAttempts: 1 });
    device.register({ create: vi.fn().mockRejectedValueOnce(error) });
    await pass(60);
    gpu.lose();
    await pass(1000);
    expect([heard(), world.warned, world.surfaced]).toEqual([['lost', 'restored'], [], []]);
  });

  test.each(['device', 'resource'])(
    'does not swallow an error when the %s is disposed next',
    async (which) => {
      const { device } = mockDevice();
      const resource = device.register({ create: () => Promise.reject(error) });
      await pass();
      ({ device, resource })[which].dispose();
      await pass(1000);
      expect(world.warned).toEqual([error]);
    },
  );

  test('reports a throwing release and goes on with the others', async () => {
    const { device, gpu } = mockDevice();
    const log = [];
    device.register(logging(log, 'a'));
    device.register({
      create() {},
      release() {
        throw error;
      },
    });
    gpu.lose();
    await pass();
    expect([log, world.surfaced]).toEqual([['+a@1', '-a@1', '+a@2'], [error]]);
  });

  test('refuses a bad reloader by name and registers nothing', async () => {
    const { device } = mockDevice();
    const create = vi.fn();
    const good = device.register({ create() {} });
    const gone = device.register({ name: 'gone', create() {} });
    gone.dispose();
    const foreign = mockDevice().device.register({ name: 'foreign', create() {} });
    for (const [reloader, message] of [
      [undefined, /reloader must be an object/],
      [{ name: 1, create }, /name must be a string/],
      [{ name: 'x' }, /"x": create must be a function/],
      [{ create, release: 1 }, /release must be a function/],
      [{ create, sizeDependent: 'yes' }, /sizeDependent must be true or false/],
      [{ create, dependsOn: good }, /dependsOn must be an array/],
      [{ create, dependsOn: [good, { value: 1 }] }, /what register\(\) returned/],
      [{ create, dependsOn: [good, gone] }, /"gone" in dependsOn is disposed/],
      [{ create, dependsOn: [good, foreign] }, /"foreign" in dependsOn belongs to another device/],
    ]) {
      expect(() => device.register(reloader)).toThrow(InvalidCallError);
      expect(() => device.register(reloader)).toThrow(message);
    }
    await device.ready();
    expect(create).not.toHaveBeenCalled();
  });
});

describe('size-dependent resources', () => {
  test('are rebuilt with their dependents at a resize or a mode change, with no change of level', async () => {
    const { device, resize, show } = mockDevice();
    const log = [];
    device.addEventListener('levelchange', () => log.push('level'));
    device.register(logging(log, 'mesh'));
    const depth = device.register(logging(log, 'depth', { sizeDependent: true }));
    device.register(logging(log, 'pass', { dependsOn: [depth] }));
    for (const change of [() => resize(8), () => show({ mode: '2x' }), device.reset]) {
      expect(device.checkDeviceState()).toBe(change === device.reset ? S_PRESENT_MODE_CHANGED : D3D_OK);
      log.length = 0;
      await change();
      expect(log.join(' ')).toBe('-pass@1 -depth@1 +depth@1 +pass@1');
    }
    expect(device.checkDeviceState()).toBe(D3D_OK);
  });

  test('are at the newest size when ready() resolves, after a resize during the load', async () => {
    const { device, resize } = mockDevice();
    const target = device.register({ sizeDependent: true, create: (_, { size }) => slowly(50, size.width) });
    const seen = device.ready().then(() => target.value);
    resize(8);
    await pass(200);
    expect(await seen).toBe(8);
  });
});

describe.each(['flat', 'chain'])('100,000 resources, %s', (shape) => {
  const COUNT = 100_000;

  test.each(['sync', 'async', 'gated'])('are released and rebuilt in short slices: %s', async (kind) => {
    const { device, gpu, heard } = mockDevice({ hangMs: Infinity });
    // Each handler takes 10 µs of a clock that nothing else moves, so a task's length is a count of them.
    let [calls, inTask, longest] = [0, 0, 0];
    vi.stubGlobal('performance', { now: () => calls / 100 });
    const work = () => void (calls++, (longest = Math.max(longest, ++inTask)));
    device.addEventListener('progress', work);
    const gate = deferred();
    const later = { sync() {}, async: async () => {}, gated: () => gate.promise }[kind];
    const create = ({ id }) => (work(), id > 1 ? later() : undefined);
    let dependsOn = [];
    for (let index = 0; index < COUNT; index++) {
      const resource = device.register({ dependsOn, create, release: work });
      if (shape === 'chain') dependsOn = [resource];
    }

    [calls, inTask, longest] = [0, 0, 0];
    const fakeTimeout = setTimeout;
    vi.stubGlobal('setTimeout', (task, ms) => fakeTimeout(() => ((inTask = 0), task()), ms));
    gpu.lose();
    setTimeout(gate.resolve, 5000);
    await pass(10_000);
    expect(heard()).toEqual(['lost', 'restored']);
    expect(calls).toBe(3 * COUNT);
    expect(longest / 100).toBeLessThan(10);
    device.dispose();
    expect(calls).toBe(4 * COUNT);
  });
});
