import { describe, expect, test } from 'vitest';
import {
  D3D_OK,
  D3DERR_DEVICELOST,
  D3DERR_INVALIDCALL,
  DD_OK,
  DDERR_NOEXCLUSIVEMODE,
  DDERR_SURFACELOST,
  DDERR_WRONGMODE,
} from '../core/codes.js';
import { CooplevelError } from '../core/errors.js';
import { INTERNALS } from '../core/internals.js';
import { logging, mockDevice, pass, useFakeWorld } from '../core/mock.test-support.js';
import {
  asDirect3D9Ex,
  asDirectDraw,
  asDotNet,
  DDSCL_EXCLUSIVE,
  DDSCL_FULLSCREEN,
  DDSCL_NORMAL,
  DeviceLostException,
} from './index.js';

useFakeWorld();

test.each([asDirect3D9Ex, asDirectDraw, asDotNet])('%o refuses what is no device', (view) => {
  for (const value of [undefined, null, 1, {}, Promise.resolve(), view(mockDevice().device)]) {
    expect(() => view(value)).toThrow(`${view.name}() needs a device`);
  }
});

describe('DirectDraw', () => {
  test('each surface is lost until its own reloader has finished', async () => {
    const { device, gpu } = mockDevice();
    const dd = asDirectDraw(device);
    const quick = dd.createSurface(device.register(logging([], 'quick')));
    const slow = dd.createSurface({ create: () => new Promise((resolve) => setTimeout(resolve, 100)) });
    await pass(100);
    gpu.lose();
    await pass();
    expect([dd.testCooperativeLevel(), quick.isLost(), slow.isLost()]).toEqual([
      DD_OK,
      DD_OK,
      DDERR_SURFACELOST,
    ]);
    const restored = slow.restore();
    await pass(100);
    expect([await restored, slow.isLost(), quick.value]).toEqual([DD_OK, DD_OK, 'quick@2']);
  });

  test('a loss shows before its event has come', () => {
    const { device, gpu } = mockDevice();
    gpu.die();
    expect(asDirectDraw(device).testCooperativeLevel()).toBe(D3DERR_DEVICELOST);
  });

  test('a disposed surface is an invalid call, and the others go on', async () => {
    const dd = asDirectDraw(mockDevice().device);
    const [gone, kept] = ['gone', 'kept'].map((name) => dd.createSurface(logging([], name)));
    gone.dispose();
    expect([gone.isLost(), await gone.restore(), kept.isLost()]).toEqual([
      D3DERR_INVALIDCALL,
      D3DERR_INVALIDCALL,
      DD_OK,
    ]);
  });

  test.each(
    [
      [],
      ['fullscreen'],
      [true],
      [0],
      [16.5],
      [DDSCL_FULLSCREEN],
      [DDSCL_EXCLUSIVE | DDSCL_NORMAL],
      ['normal', 'exclusive'],
    ].map((args) => [args]),
  )('setCooperativeLevel refuses %j, and keeps its level', async (args) => {
    const { device, show } = mockDevice({ exclusive: true });
    const dd = asDirectDraw(device);
    show({ fullscreen: 'own' });
    await expect(dd.setCooperativeLevel(...args)).rejects.toThrow('"exclusive" or "normal"');
    show({ fullscreen: 'none' });
    expect(dd.testCooperativeLevel()).toBe(DDERR_NOEXCLUSIVEMODE);
  });

  test('a wait sleeps through what leaves the level as it is', async () => {
    const { device, show } = mockDevice();
    const waiting = asDirectDraw(device).waitForChange();
    show({ hidden: true });
    show({ mode: '2x' });
    expect(await waiting).toBe(DDERR_WRONGMODE);
  });

  test('an aborted wait rejects, and leaves no watcher', async () => {
    const { device } = mockDevice();
    const { watchers } = device[INTERNALS];
    const before = watchers.size;
    const controller = new AbortController();
    const wait = () => asDirectDraw(device).waitForChange({ signal: controller.signal });
    const early = wait();
    controller.abort(new Error('Enough'));
    await expect(early).rejects.toThrow('Enough');
    await expect(wait()).rejects.toThrow('Enough');
    expect(watchers.size).toBe(before);
  });
});

describe('.NET', () => {
  test('checkCooperativeLevel needs no out, and refuses one that cannot hold a result', () => {
    const { checkCooperativeLevel } = asDotNet(mockDevice().device);
    expect([checkCooperativeLevel(), checkCooperativeLevel(null)]).toEqual([true, true]);
    expect(() => checkCooperativeLevel(0)).toThrow('takes an object');
  });

  test('an exception is a CooplevelError with its code', async () => {
    const { device, gpu } = mockDevice();
    gpu.lose();
    const error = await asDotNet(device)
      .reset()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DeviceLostException);
    expect(error).toBeInstanceOf(CooplevelError);
    expect(error.code).toBe(D3DERR_DEVICELOST);
  });
});

test('the present and reset of Direct3D 9Ex succeed where the classic ones fail', async () => {
  const { device, show } = mockDevice({ exclusive: true, autoReset: false });
  const ex = asDirect3D9Ex(device);
  show({ fullscreen: 'own' });
  show({ fullscreen: 'none' });
  expect([await device.reset(), await ex.reset()]).toEqual([D3DERR_DEVICELOST, D3D_OK]);
  show({ fullscreen: 'own' });
  expect([device.present(), ex.present()]).toEqual([D3DERR_DEVICELOST, D3D_OK]);
});
