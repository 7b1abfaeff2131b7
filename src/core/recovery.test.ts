import { describe, expect, test, vi } from 'vitest';
import {
  D3D_OK,
  D3DERR_DEVICEHUNG,
  D3DERR_DEVICELOST,
  D3DERR_DEVICENOTRESET,
  D3DERR_DEVICEREMOVED,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_INVALIDCALL,
  S_PRESENT_OCCLUDED,
} from './codes.js';
import { InvalidCallError, NotAvailableError, RecoveryError } from './errors.js';
import { expectNothingRunning, logging, mockDevice, pass, useFakeWorld, world } from './mock.test-support.js';

useFakeWorld();

const never = () => new Promise(() => {});
const broken = () => {
  throw new Error('broken');
};

describe('the classic loop', () => {
  test('goes from DEVICELOST through DEVICENOTRESET to D3D_OK, and present() fails in both lost states', async () => {
    const { device, gpu } = mockDevice({ autoReset: false });
    const answers = () => [device.testCooperativeLevel(), device.present()];
    gpu.available = false;
    gpu.lose();
    expect(answers()).toEqual([D3DERR_DEVICELOST, D3DERR_DEVICELOST]);
    expect(await device.reset()).toBe(D3DERR_DEVICELOST);
    gpu.available = true;
    await pass(10_000);
    expect(answers()).toEqual([D3DERR_DEVICENOTRESET, D3DERR_DEVICELOST]);
    expect(device.generation).toBe(1);
    expect(await device.reset()).toBe(D3D_OK);
    expect(answers()).toEqual([D3D_OK, D3D_OK]);
    expect(device.generation).toBe(2);
  });

  test('says DEVICELOST as soon as the device is dead, before its signal', () => {
    const { device, gpu } = mockDevice();
    gpu.die();
    expect(device.testCooperativeLevel()).toBe(D3DERR_DEVICELOST);
  });

  test('shares an attempt that is over at once too', async () => {
    const { device, gpu } = mockDevice({ autoReset: false });
    const log = [];
    device.register(logging(log, 'target', { sizeDependent: true }));
    gpu.lose();
    await pass();
    expect(device.reset()).toBe(device.reset());
    expect(log).toEqual(['+target@1', '-target@1', '+target@2']);
  });

  test('shares one attempt between calls to reset(), and a loss ends it with DEVICELOST', async () => {
    const { device, gpu } = mockDevice({ autoReset: false });
    device.register({ create: ({ id }) => id === 1 || never() });
    gpu.lose();
    await pass();
    const attempt = device.reset();
    expect(device.reset()).toBe(attempt);
    gpu.lose();
    expect(await attempt).toBe(D3DERR_DEVICELOST);
  });

  test.each([
    [true, D3D_OK],
    [false, D3DERR_DEVICELOST],
  ])(
    'lets a reset from the lost listener wait a while for a replacement (one comes: %s)',
    async (comes, code) => {
      const { device, gpu } = mockDevice({ autoReset: false });
      const settled = vi.fn();
      device.addEventListener('lost', () => device.reset().then(settled));
      gpu.available = comes;
      gpu.lose();
      await pass(4000);
      expect(settled).toHaveBeenCalledExactlyOnceWith(code);
    },
  );

  test('is not reset while the first resources load, but stays D3D_OK for later ones', async () => {
    const { device } = mockDevice();
    const onLevel = vi.fn();
    device.addEventListener('levelchange', onLevel);
    device.register({ create: async () => 1 });
    expect(device.testCooperativeLevel()).toBe(D3DERR_DEVICENOTRESET);
    expect(device.checkDeviceState()).toBe(D3DERR_DEVICELOST);
    await device.ready();
    device.register({ create: never });
    expect([device.testCooperativeLevel(), device.checkDeviceState()]).toEqual([D3D_OK, D3D_OK]);
    expect(onLevel).not.toHaveBeenCalled();
  });
});

describe('waiting', () => {
  test('outlasts a two-minute block, backing off to one request in two seconds', async () => {
    const { device, gpu, heard, lastReport } = mockDevice();
    gpu.available = false;
    gpu.lose();
    for (let second = 0; second < 120; second++) {
      await pass(1000);
      expect(device.testCooperativeLevel()).toBe(D3DERR_DEVICELOST);
    }
    expect(device.outage.downMs).toBe(120_000);
    const gaps = gpu.requests.slice(1).map((time, index) => time - gpu.requests[index]);
    expect(gaps.slice(0, 9)).toEqual([25, 50, 100, 200, 400, 800, 1600, 2000, 2000]);
    expect(Math.max(...gaps)).toBe(2000);
    gpu.available = true;
    await pass(2000);
    expect(heard()).toEqual(['lost', 'restored']);
    expect(lastReport()).toMatchObject({ attempts: 1, polls: gpu.requests.length });
  });

  test('reports a changed adapter even if it was lost again before the reset', async () => {
    const { device, gpu, lastReport } = mockDevice({ autoReset: false });
    gpu.replacement = { adapterChanged: true, dropped: ['shader-f16'] };
    gpu.lose();
    await pass();
    expect(device.checkDeviceState()).toBe(D3DERR_DEVICEREMOVED);
    gpu.replacement = { adapterChanged: false, dropped: ['shader-f16'] };
    gpu.lose();
    await pass();
    await device.reset();
    expect(lastReport()).toMatchObject({ adapterChanged: true, dropped: ['shader-f16'] });
    expect(device.checkDeviceState()).toBe(D3D_OK);
  });

  test('does not hold the missed beats of one device against the next', async () => {
    const { device, gpu, lastReport } = mockDevice();
    gpu.stuck = true;
    await pass(3000);
    expect(device.checkDeviceState()).toBe(D3DERR_DEVICEHUNG);
    gpu.lose();
    await pass(1600);
    expect(lastReport().cause).toBe('hung');
    expect(device.checkDeviceState()).toBe(D3D_OK);
  });
});

describe('giving up', () => {
  async function loseRepeatedly(gpu, times, gapMs) {
    while (times--) {
      gpu.lose();
      await pass(gapMs);
    }
  }

  test('names a crash loop, logs it, rejects ready(), and lets reset() try again', async () => {
    const { device, gpu, lastReport } = mockDevice({ maxLosses: 3 });
    await loseRepeatedly(gpu, 3, 100);
    expect(device.testCooperativeLevel()).toBe(D3DERR_DRIVERINTERNALERROR);
    expect(lastReport().failure.reason).toBe('crash-loop');
    expect(world.logged).toEqual([device.failure]);
    await expect(device.ready()).rejects.toThrow(RecoveryError);
    const retry = device.reset();
    await pass();
    expect([await retry, device.failure]).toEqual([D3D_OK, undefined]);
  });

  test('does not take losses with stable time between them for a crash loop', async () => {
    const { device, gpu } = mockDevice({ maxLosses: 3 });
    await loseRepeatedly(gpu, 10, 3100);
    expect(device.generation).toBe(11);
  });

  test('takes hangs for a crash loop, however long each took to notice', async () => {
    const { device, gpu } = mockDevice({ maxLosses: 3 });
    for (let hangs = 3; hangs--; gpu.lose('hung')) await pass(10_000);
    expect(device.failure.report.failure.reason).toBe('crash-loop');
  });

  test('counts a reloader that loses the device as a crash loop, however long it takes', async () => {
    const { device, gpu } = mockDevice({ maxLosses: 3 });
    device.register({ create: () => (setTimeout(gpu.lose, 5000), never()) });
    await pass(20_000);
    expect(device.failure.report.failure.reason).toBe('crash-loop');
  });

  test('does not add up losses that fall into separate spells out of fullscreen', async () => {
    const { device, gpu, show, lastReport } = mockDevice({ maxLosses: 2, exclusive: true });
    for (let spell = 0; spell < 3; spell++) {
      show({ fullscreen: 'own' });
      await pass(60_000);
      show({ fullscreen: 'none' });
      gpu.lose('destroyed');
      await pass();
    }
    show({ fullscreen: 'own' });
    expect([device.generation, lastReport().cause]).toEqual([4, 'destroyed']);
  });

  test('gives no success out of fullscreen while a resource is still to be rebuilt', async () => {
    const { device, gpu, show } = mockDevice({ exclusive: true });
    show({ fullscreen: 'own' });
    const slow = device.register({ create: () => new Promise((resolve) => setTimeout(resolve, 1000)) });
    await pass(1000);
    gpu.lose();
    await pass(100);
    show({ fullscreen: 'none' });
    expect([device.generation, slow.isLost, device.checkDeviceState()]).toEqual([2, true, D3DERR_DEVICELOST]);
  });

  test('is only occluded out of fullscreen while a late resource loads', () => {
    const { device, show } = mockDevice({ exclusive: true });
    show({ fullscreen: 'own' });
    device.register({ create: () => 1 });
    device.testCooperativeLevel();
    device.register({ create: () => new Promise(() => {}) });
    show({ fullscreen: 'none' });
    expect(device.checkDeviceState()).toBe(S_PRESENT_OCCLUDED);
  });

  test('names what a weaker adapter lacks, and logs nothing if the listener handles it', async () => {
    const { device, gpu } = mockDevice();
    device.addEventListener('failed', (event) => event.preventDefault());
    gpu.replacement = new NotAvailableError('The GPU lacks shader-f16.');
    gpu.lose();
    await pass(10_000);
    expect(device.failure.message).toMatch(/lacks shader-f16/);
    expect([gpu.requests.length, world.logged]).toEqual([1, []]);
  });

  test('tells of a loss that comes during the retry of a failed reloader', async () => {
    const { device, gpu, heard, lastReport } = mockDevice({ maxAttempts: 1 });
    device.register({ create: vi.fn().mockImplementationOnce(broken).mockImplementationOnce(never) });
    await pass(1000);
    void device.reset();
    gpu.lose('destroyed');
    await pass();
    expect(heard()).toEqual(['failed', 'lost', 'restored']);
    expect(lastReport().cause).toBe('destroyed');
  });
});

describe('events', () => {
  test('fires lost and restored once for an outage of several losses, with a JSON-able report', async () => {
    const { device, gpu, heard, lastReport } = mockDevice();
    device.register({ name: 'slow', create: ({ id }) => id !== 2 || never() });
    gpu.lose();
    await pass();
    gpu.lose();
    await pass();
    expect(heard()).toEqual(['lost', 'restored']);
    expect(JSON.parse(JSON.stringify(lastReport()))).toEqual(lastReport());
    expect(lastReport()).toMatchObject({
      generation: 3,
      attempts: 2,
      resources: [{ name: 'slow', outcome: 'restored', attempts: 1 }],
    });
  });

  test('gives every listener the levels in order when an earlier one resets', async () => {
    const { device, gpu } = mockDevice({ autoReset: false });
    const levels = [];
    device.addEventListener(
      'levelchange',
      ({ detail }) => detail.level === D3DERR_DEVICENOTRESET && device.reset(),
    );
    device.addEventListener('levelchange', ({ detail }) => levels.push(detail.level));
    gpu.lose();
    await pass();
    expect(levels).toEqual([D3DERR_DEVICELOST, D3DERR_DEVICENOTRESET, D3D_OK]);
  });

  test('ends one outage before it tells of the next, when a listener loses the device', async () => {
    const { device, gpu, heard } = mockDevice();
    device.addEventListener(
      'levelchange',
      ({ detail }) => detail.level || device.generation > 2 || gpu.lose(),
    );
    gpu.lose();
    await pass(100);
    expect(heard()).toEqual(['lost', 'restored', 'lost', 'restored']);
  });
});

describe('dispose', () => {
  const states = {
    working() {},
    loading: ({ device }) => void device.register({ create: never }),
    'waiting to retry': ({ device }) => void device.register({ create: broken }),
    lost: ({ gpu }) => ((gpu.available = false), gpu.lose(), pass(500)),
    'asking for a replacement': ({ gpu }) => ((gpu.latency = never), gpu.lose(), pass()),
    'not reset': ({ gpu }) => (gpu.lose(), pass()),
    async resetting({ device, gpu }) {
      gpu.lose();
      device.register({ create: never });
      await pass();
      void device.reset();
    },
    'given up': ({ device }) => (device.register({ create: broken }), pass(5000)),
  };

  test.each(Object.keys(states))('leaves nothing running and releases each value once: %s', async (state) => {
    const mock = mockDevice({ autoReset: false });
    const { device, heard } = mock;
    const log = [];
    const resource = device.register(logging(log, 'a'));
    device.run(() => {});
    await states[state](mock);
    const before = heard();
    device.dispose();
    device[Symbol.dispose]();
    expectNothingRunning();
    expect(log.join('')).toMatch(/^(\+(a@\d)-\2)+$/);
    expect(heard()).toEqual(before);
    const answers = [
      device.testCooperativeLevel(),
      device.checkDeviceState(),
      device.present(),
      await device.reset(),
    ];
    expect(answers).toEqual(Array(4).fill(D3DERR_INVALIDCALL));
    await expect(device.ready()).rejects.toThrow(InvalidCallError);
    expect(() => resource.value).toThrow('Resource "a" is disposed');
  });

  test('fires nothing more when a release handler calls it during a loss', () => {
    const { device, gpu } = mockDevice();
    const listener = vi.fn();
    for (const type of ['levelchange', 'lost']) device.addEventListener(type, listener);
    const log = [];
    device.register(logging(log, 'a'));
    device.register({ create() {}, release: device.dispose });
    gpu.lose();
    expect(listener).not.toHaveBeenCalled();
    expect(log).toEqual(['+a@1', '-a@1']);
    expectNothingRunning();
  });
});
