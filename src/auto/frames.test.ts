import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { gateAnimationFrames } from './frames.js';

let frames;
let gate;

function paint(time) {
  for (const [id, callback] of [...frames]) if (frames.delete(id)) callback(time);
}

beforeEach(() => {
  let lastId = 0;
  frames = new Map();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  vi.stubGlobal('requestAnimationFrame', (callback) => frames.set(++lastId, callback) && lastId);
  vi.stubGlobal('cancelAnimationFrame', (id) => frames.delete(id));
  gate = gateAnimationFrames();
});

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test('held callbacks run once, in order, on the first frame after the release', () => {
  const calls = [];
  requestAnimationFrame((time) => calls.push(['a', time]));
  gate.hold();
  paint(1);
  requestAnimationFrame((time) => calls.push(['b', time]));
  paint(2);
  expect(calls).toEqual([]);
  gate.release();
  paint(3);
  paint(4);
  expect(calls).toEqual([
    ['a', 3],
    ['b', 3],
  ]);
});

test('an id still cancels its callback during and after a hold', () => {
  const callback = vi.fn();
  const [first, second] = [requestAnimationFrame(callback), requestAnimationFrame(callback)];
  gate.hold();
  paint(1);
  cancelAnimationFrame(first);
  gate.release();
  cancelAnimationFrame(second);
  paint(2);
  expect(callback).not.toHaveBeenCalled();
});

test('once frames are distrusted, a timer runs a callback whose frame does not come, and only once', () => {
  const callback = vi.fn();
  requestAnimationFrame(callback);
  gate.distrustFrames();
  gate.release();
  vi.runAllTimers();
  paint(1);
  expect(callback).toHaveBeenCalledOnce();
});
