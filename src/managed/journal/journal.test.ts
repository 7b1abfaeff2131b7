import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { stepsBehind } from './history.js';
import { createModel } from './model.test-support.js';
import { OVER_BUDGET, POISON, UNREADABLE, UPLOADS_ONLY } from './reasons.js';

const kB = 1024;
const MB = kB * kB;
const filled = (bytes, value) => new Uint8Array(bytes).fill(value);
const head = (buffer) => [...buffer.data.slice(0, 32)];

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Runs frames at 60 a second, and gives the most that was retained. */
function play(model, frames, frame) {
  let peak = 0;
  for (let i = 0; i < frames; i++) {
    frame(i);
    vi.advanceTimersByTime(16);
    if (i % 3 === 0) model.deliver();
    if (i % 10 === 0) peak = Math.max(peak, model.journal.retainedBytes());
  }
  return peak;
}

function simulation(model, bytes = 256 * kB) {
  const [feed, ...pair] = ['feed', 'ping', 'pong'].map((name) => model.buffer(name, bytes));
  const step = (i) => {
    feed.put(filled(bytes, i));
    model.draw(pair[i % 2], [pair[1 - (i % 2)], feed], { clear: true });
  };
  return { pair, step };
}

async function expectExact(model, buffers) {
  const before = buffers.map(head);
  expect(await model.crash()).toEqual([]);
  expect(buffers.map(head)).toEqual(before);
}

test('any order of uploads, GPU work, deletions, checkpoints and crashes comes back exactly', async () => {
  const index = fc.nat(3);
  const operation = fc.oneof(
    fc.tuple(fc.constant('put'), index, fc.uint8Array({ minLength: 1, maxLength: 8 }), fc.nat(2)),
    fc.tuple(fc.constant('fill'), index, fc.nat(255)),
    fc.tuple(fc.constant('draw'), index, fc.array(index, { maxLength: 2 }), fc.boolean()),
    fc.tuple(fc.constant('churn'), index, index),
    fc.tuple(fc.constantFrom('replace', 'wait', 'deliver', 'crash'), index),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(operation, { maxLength: 60, size: 'max' }), async (operations) => {
      const model = createModel();
      const buffers = [0, 1, 2, 3].map((i) => model.buffer(`b${i}`, 16));
      for (const [kind, i, a, b] of operations) {
        if (kind === 'put') buffers[i].put(a, b * 4);
        if (kind === 'fill') buffers[i].put(filled(16, a));
        if (kind === 'draw') {
          const inputs = a.map((j) => buffers[j]);
          model.draw(buffers[i], inputs, { clear: b });
        }
        if (kind === 'churn') for (let n = 0; n < 70; n++) model.draw(buffers[i], [buffers[a]]);
        if (kind === 'replace') buffers.splice(i, 1, model.buffer('new', 16))[0].release();
        if (kind === 'wait') vi.advanceTimersByTime(4000);
        if (kind === 'deliver') model.deliver();
        if (kind === 'crash') await expectExact(model, buffers);
      }
      await expectExact(model, buffers);
      model.journal.dispose();
    }),
    { seed: 9, numRuns: 400 },
  );
});

test('a target that is cleared each frame is not read back along with one that is not', async () => {
  const model = createModel();
  const [ring, scene, trail] = ['ring', 'scene', 'trail'].map((name) => model.buffer(name, 64 * kB));
  const frame = (i) => {
    ring.put(filled(kB, i), (i % 32) * 2 * kB);
    model.draw(scene, [ring], { clear: true });
    ring.put(filled(kB, i), ((i % 32) * 2 + 1) * kB);
    model.draw(trail, [scene, ring]);
  };
  play(model, 30, frame);
  const [ofScene, ofTrail] = [scene, trail].map((store) => vi.spyOn(store, 'readBack'));
  expect(play(model, 600, frame)).toBeLessThan(MB);
  expect(ofTrail).toHaveBeenCalled();
  expect(ofScene).not.toHaveBeenCalled();
  await expectExact(model, [scene, trail]);
});

test('a range of a buffer is known from its uploads, until the GPU writes to it', () => {
  const model = createModel();
  const buffer = model.buffer('buffer', 8);
  buffer.put([1, 2, 3], 1);
  buffer.put([4, 5, 6], 3);
  expect([...buffer.contents(2, 3)]).toEqual([2, 4, 5]);
  expect([...buffer.contents()]).toEqual([0, 1, 2, 4, 5, 6, 0, 0]);
  model.draw(buffer, []);
  buffer.put([7, 8], 2);
  expect([...buffer.contents(2, 2)]).toEqual([7, 8]);
  expect(buffer.contents(2, 3)).toBeUndefined();
});

test('a scene that is redrawn each frame reads nothing back and keeps about a frame', () => {
  const model = createModel();
  const [mesh, stream, canvas] = [
    model.buffer('mesh', MB),
    model.buffer('stream', MB),
    model.buffer('canvas', kB),
  ];
  mesh.put(filled(MB, 1));
  const peak = play(model, 1000, (i) => {
    stream.put(filled(1000 + ((i * 37) % 5000), i), (i * 4096) % (MB / 2));
    model.draw(canvas, [mesh, stream], { clear: true });
  });
  expect(model.journal.checkpoints).toBe(0);
  expect(peak).toBeLessThan(6 * MB);
});

test('checkpoints bound a simulation, and leave out the canvas that only shows it', async () => {
  const model = createModel();
  const { pair, step } = simulation(model);
  const canvas = model.buffer('canvas', kB);
  const snapshot = vi.spyOn(canvas, 'snapshot');
  const peak = play(model, 1000, (i) => {
    if (i === 100) snapshot.mockClear();
    step(i);
    model.draw(canvas, [pair[i % 2]], { clear: true });
  });
  expect(peak).toBeLessThan(16 * MB);
  expect(snapshot).not.toHaveBeenCalled();
  await expectExact(model, [...pair, canvas]);
});

test('a few slow jobs are cut off within seconds, unless their target is large', async () => {
  for (const [bytes, isCut] of [
    [kB, true],
    [16 * MB, false],
  ]) {
    const model = createModel();
    const state = model.buffer('state', bytes);
    let longest = 0;
    for (let job = 0; job < 50; job++) {
      model.draw(state, [state]);
      vi.advanceTimersByTime(300);
      model.deliver();
      longest = Math.max(longest, stepsBehind([state]).length);
    }
    expect(longest < 15).toBe(isCut);
    await expectExact(model, [state]);
  }
});

test('a simulation that never yields is bounded too', async () => {
  const model = createModel();
  const { pair, step } = simulation(model);
  for (let i = 0; i < 1000; i++) {
    step(i);
    expect(model.journal.retainedBytes()).toBeLessThan(64 * MB);
  }
  await expectExact(model, pair);
});

test('history spans little more than the lag of a GPU that cannot be waited for', async () => {
  const model = createModel({ canWait: false });
  const { pair, step } = simulation(model);
  const lagSteps = 200;
  const underWay = [];
  let peak = 0;
  for (let i = 0; i < 1500; i++) {
    step(i);
    if (underWay.push(model.hold()) > lagSteps) underWay.shift()();
    if (i % 10 === 0) vi.advanceTimersByTime(16);
    peak = Math.max(peak, model.journal.retainedBytes());
  }
  expect(peak).toBeLessThan(lagSteps * 256 * kB + 24 * MB);
  await expectExact(model, pair);
});

test('a simulation that makes a new target for each step is bounded', async () => {
  const model = createModel();
  let state = model.buffer('state', kB);
  const peak = play(model, 3000, () => {
    const next = model.buffer('state', kB);
    model.draw(next, [state], { clear: true });
    state.release();
    state = next;
  });
  expect(peak).toBeLessThan(100 * kB);
  await expectExact(model, [state]);
});

/** The stores that a store's history keeps from being collected. */
function heldBy(store) {
  const versions = new Set([store.version]);
  for (const { step } of versions) step.inputs.forEach((input) => versions.add(input));
  return new Set([...versions].map((version) => version.store));
}

test('history lets go of the targets that a simulation drops without deleting them', () => {
  const model = createModel();
  let state = model.buffer('state', kB);
  play(model, 1000, () => {
    const next = model.buffer('state', kB);
    model.draw(next, [state], { clear: true });
    state = next;
  });
  expect(heldBy(state).size).toBeLessThan(100);
  expect(model.journal.checkpoints).toBeLessThan(100);
});

test('history soon lets go of the inputs that a simulation drops without deleting them', () => {
  const model = createModel();
  const state = model.buffer('state', kB);
  play(model, 300, (i) => {
    const feed = model.buffer('feed', 256 * kB);
    feed.put(filled(256 * kB, i));
    model.draw(state, [feed]);
    expect(heldBy(state).size).toBeLessThan(40);
  });
});

test('a bake lets go of its deleted inputs on a page that has gone quiet', async () => {
  const model = createModel();
  const [input, baked] = [model.buffer('input', 2 * MB), model.buffer('baked', kB)];
  input.put(filled(2 * MB, 7));
  model.draw(baked, [input], { clear: true });
  input.release();
  vi.advanceTimersByTime(5000);
  model.deliver();
  expect(model.journal.retainedBytes()).toBeLessThan(2 * kB);
  await expectExact(model, [baked]);
});

test('a checkpoint that arrives after a loss is not trusted', () => {
  const model = createModel();
  const target = model.buffer('target', 16);
  for (let i = 0; i < 100; i++) model.draw(target, []);
  vi.advanceTimersByTime(5000);
  expect(model.journal.checkpoints).toBe(1);
  model.journal.suspend();
  model.deliver();
  expect(target.version.step.kind).toBe('gpu');
});

test('past the budget the largest copies go, and the report names them and what was made of them', async () => {
  const model = createModel({ budgetBytes: 3 * MB });
  const [small, large, derived] = [
    model.buffer('small', MB),
    model.buffer('large', 3 * MB),
    model.buffer('derived', 16),
  ];
  small.put(filled(MB, 1));
  large.put(filled(3 * MB, 2));
  model.draw(derived, [large], { clear: true });
  vi.advanceTimersByTime(300);
  expect(model.journal.retainedBytes()).toBeLessThanOrEqual(3 * MB);
  expect(await model.crash()).toEqual([
    { name: 'large', reason: OVER_BUDGET },
    { name: 'derived', reason: expect.stringContaining('computed from large') },
  ]);
  expect(head(small)).toEqual([...filled(32, 1)]);
});

test("with contents 'uploads', uploads come back and GPU-written stores are named", async () => {
  const model = createModel({ contents: 'uploads' });
  const [mesh, target] = [model.buffer('mesh', 32), model.buffer('target', 32)];
  mesh.put(filled(32, 3));
  play(model, 300, () => model.draw(target, [mesh]));
  expect(model.journal.checkpoints).toBe(0);
  expect(await model.crash()).toEqual([{ name: 'target', reason: UPLOADS_ONLY }]);
  expect(head(mesh)).toEqual([...filled(32, 3)]);
});

test('falling back to the bases drops the GPU work for good and says so', async () => {
  const model = createModel();
  const target = model.buffer('target', 32);
  target.put(filled(32, 9));
  model.draw(target, []);
  expect(await model.crash({ basesOnly: true })).toEqual([{ name: 'target', reason: POISON }]);
  await model.crash();
  expect(head(target)).toEqual([...filled(32, 9)]);
});

test('a replay ends although the app records a slow frame at each of its yields', async () => {
  const model = createModel();
  const target = model.buffer('target', 16);
  let replayed = 0;
  const slow = {
    bytes: 0,
    replay() {
      replayed++;
      vi.advanceTimersByTime(20);
    },
  };
  let recorded = 0;
  const record = () => ++recorded < 100 && (model.journal.begin('gpu', slow).write(target), true);
  record();
  await model.crash({ canYield: record });
  expect(recorded).toBeLessThan(10);
  expect(replayed).toBe(recorded);
});

test('history that no checkpoint can cut is given up in the end, by name', async () => {
  const model = createModel();
  const depth = Object.assign(model.buffer('depth', 16), { readable: false });
  expect(play(model, 6000, () => model.draw(depth, []))).toBeLessThan(MB);
  expect(await model.crash()).toEqual([{ name: 'depth', reason: UNREADABLE }]);
});

test("a job's result that cannot be read back is kept, however much history it borrows", async () => {
  const model = createModel();
  const [feed, state] = [model.buffer('feed', MB), model.buffer('state', 16)];
  const result = Object.assign(model.buffer('result', 16), { readable: false });
  for (let i = 0; i < 80; i++) {
    feed.put(filled(MB, i));
    model.draw(state, [feed]);
    model.draw(result, [state], { clear: true });
  }
  await expectExact(model, [result]);
});

test('an upload that fills many stores is counted once', () => {
  const { buffer, journal } = createModel();
  const layers = Array.from({ length: 64 }, () => buffer('layer', 16 * kB));
  const step = journal.begin('upload', { bytes: MB, replay() {} });
  for (const layer of layers) step.overwrite(layer);
  expect(journal.retainedBytes() / MB).toBeCloseTo(1, 2);
});

test('the timer stops on a quiet page, and on dispose', () => {
  const model = createModel();
  const buffer = model.buffer('buffer', 16);
  buffer.put([1]);
  vi.advanceTimersByTime(5000);
  expect(vi.getTimerCount()).toBe(0);
  buffer.put([2]);
  model.journal.dispose();
  expect(vi.getTimerCount()).toBe(0);
  expect(model.journal.retainedBytes()).toBe(0);
});
