import { expect } from 'cooplevel/playwright';

/** Runs before the page's scripts, and keeps the timers and frames that are pending. */
export function trackTimers() {
  const pending = (globalThis.pendingTimers = new Set());
  for (const [start, stop] of Object.entries({
    setTimeout: 'clearTimeout',
    setInterval: 'clearInterval',
    requestAnimationFrame: 'cancelAnimationFrame',
  })) {
    const [schedule, cancel] = [globalThis[start], globalThis[stop]];
    globalThis[stop] = (id) => (pending.delete(`${start} ${id}`), cancel(id));
    globalThis[start] = (callback, ...rest) => {
      const id = schedule(
        (...args) => {
          if (start !== 'setInterval') pending.delete(`${start} ${id}`);
          callback(...args);
        },
        ...rest,
      );
      pending.add(`${start} ${id}`);
      return id;
    };
  }
}

/** The fewest timers within half a second, since some only wait out the last loss. */
async function countTimers() {
  let fewest = Infinity;
  for (let looks = 10; looks--;) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    fewest = Math.min(fewest, globalThis.pendingTimers.size);
  }
  return fewest;
}

function countGpuObjects() {
  const counts = {};
  for (const object of this) {
    const tag = Object.getOwnPropertyDescriptor(
      Object.getPrototypeOf(object) ?? {},
      Symbol.toStringTag,
    )?.value;
    if (/^(WebGL|GPU)/.test(tag)) counts[tag] = (counts[tag] ?? 0) + 1;
  }
  return counts;
}

/** What the page holds after garbage collection. */
export async function takeCensus(page) {
  const timers = await page.evaluate(countTimers);
  const session = await page.context().newCDPSession(page);
  // A collection runs finalizers, which let go of more.
  for (let rounds = 3; rounds--;) await session.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
  const { jsEventListeners: listeners } = await session.send('Memory.getDOMCounters');
  const { result: prototype } = await session.send('Runtime.evaluate', { expression: 'Object.prototype' });
  const { objects } = await session.send('Runtime.queryObjects', { prototypeObjectId: prototype.objectId });
  const { result } = await session.send('Runtime.callFunctionOn', {
    objectId: objects.objectId,
    functionDeclaration: String(countGpuObjects),
    returnByValue: true,
  });
  await session.detach();
  return {
    heapKB: Math.round((usedSize + backingStorageSize) / 1000),
    listeners,
    timers,
    kinds: result.value,
  };
}

export const summarize = ({ kinds, ...counts }) => ({
  ...counts,
  gpuObjects: Object.values(kinds).reduce((sum, count) => sum + count, 0),
});

/** Optimized code is on the heap too, and more of it comes as the run goes on. */
const HEAP_SLACK_KB = 600;

/** The browser makes an object's wrapper on demand, so a few come and go. A leak adds one for each loss. */
const OBJECT_SLACK = 8;

export function expectFlat(first, last) {
  const grown = Object.entries(last.kinds).filter(
    ([kind, count]) => count > (first.kinds[kind] ?? 0) + OBJECT_SLACK,
  );
  expect(summarize(first).gpuObjects, 'GPU objects that the census sees').toBeGreaterThan(0);
  expect.soft(grown, `GPU objects that grew from ${JSON.stringify(first.kinds)}`).toEqual([]);
  expect.soft(last.listeners, 'listeners').toBeLessThanOrEqual(first.listeners);
  expect.soft(last.timers, 'timers').toBeLessThanOrEqual(first.timers);
  expect.soft(last.heapKB, 'heap in kB').toBeLessThan(first.heapKB + HEAP_SLACK_KB);
}
