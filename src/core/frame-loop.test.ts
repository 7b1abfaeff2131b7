import { expect, test, vi } from 'vitest';
import { deferred } from './async.js';
import { expectNothingRunning, mockDevice, pass, useFakeWorld, world } from './mock.test-support.js';

useFakeWorld();

const error = new Error('bug');
const throwingOnce = () =>
  vi.fn().mockImplementationOnce(() => {
    throw error;
  });

test('pauses once for a five-second outage, and leaves it out of time and delta', async () => {
  const { device, gpu, heard } = mockDevice();
  const frames = [];
  device.run(({ id }, frame) => frames.push({ id, ...frame }));
  await pass(50);
  gpu.available = false;
  gpu.lose();
  await pass(5000);
  expect(frames).toHaveLength(3);
  gpu.available = true;
  await pass(2000);
  expect(frames[3]).toEqual({ id: 2, time: 48, delta: 16 });
  expect(heard()).toEqual(['lost', 'restored']);
});

test('leaves out the time for which the page was hidden', async () => {
  const { device, show } = mockDevice();
  const deltas = [];
  device.run((_, { delta }) => deltas.push(delta));
  await pass(50);
  const now = performance.now.bind(performance);
  show({ hidden: true });
  vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
  show({ hidden: false });
  await pass(50);
  expect(deltas).toEqual([0, 16, 16, 16, 16, 16]);
});

test('asks for no frames while a resource loads, or after stop()', async () => {
  const { device } = mockDevice({ hangMs: Infinity });
  const gate = deferred();
  device.register({ create: () => gate.promise });
  const frame = vi.fn(() => stop());
  const stop = device.run(frame);
  await pass(50);
  expect(frame).not.toHaveBeenCalled();
  expectNothingRunning();
  gate.resolve();
  await pass(100);
  expect(frame).toHaveBeenCalledOnce();
  expectNothingRunning();
});

test('falls back on a timer where a loss ends animation frames, but not while hidden', async () => {
  const { device, gpu, backend, show } = mockDevice({ hangMs: Infinity });
  backend.stallsFrames = true;
  const frame = vi.fn();
  device.run(frame);
  vi.stubGlobal('requestAnimationFrame', () => -1);
  gpu.lose();
  await pass(220);
  expect(frame).toHaveBeenCalledTimes(4);
  show({ hidden: true });
  expectNothingRunning();
  show({ hidden: false });
  device.dispose();
  expectNothingRunning();
});

test("reports a frame's error and goes on", async () => {
  const frame = throwingOnce();
  mockDevice().device.run(frame);
  await pass(320);
  expect([world.surfaced, frame.mock.calls.length]).toEqual([[error], 20]);
});

test("takes a frame's error that a loss follows for part of that loss", async () => {
  const { device, gpu } = mockDevice();
  device.run(throwingOnce());
  await pass(80);
  gpu.lose();
  await pass(1000);
  expect(world.surfaced).toEqual([]);
});

test("reports a frame's error at once when the device is disposed next", async () => {
  const { device } = mockDevice();
  device.run(throwingOnce());
  await pass();
  device.dispose();
  expect(world.surfaced).toEqual([error]);
  expectNothingRunning();
});

test("does not hold an old frame's rejection against the new device", async () => {
  const { device, gpu, backend } = mockDevice();
  backend.inspect = vi.fn();
  const readback = deferred();
  device.run(vi.fn().mockReturnValueOnce(readback.promise));
  await pass();
  gpu.lose();
  await pass();
  readback.reject(error);
  await pass(1000);
  expect([backend.inspect.mock.calls, world.surfaced]).toEqual([[], []]);
});
