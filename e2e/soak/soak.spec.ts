import { expect, test } from 'cooplevel/playwright';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../src/core/random.js';
import { expectFlat, summarize, takeCensus } from './census.js';
import { APIS, openSoak, SEED, untilRecovered } from './support.js';

/** The sizes of the short form. full.config.ts gives those of the full one. */
const sizes = () => ({ losses: 40, crashes: 5, isFull: false, ...test.info().config.metadata });

/** The history of these small apps would pass this only if checkpoints never caught up. */
const MAX_RETAINED_BYTES = 4e6;

/** Has `runUntil(count)` go through `total` in stages, and checks that the page holds no more than after the first. */
async function expectSteady(soak, total, runUntil) {
  const { isFull } = sizes();
  const censuses = new Map();
  for (const share of isFull ? [0.2, 0.6, 1] : [0.4, 1]) {
    await runUntil(total * share);
    await soak.call('rest');
    censuses.set(total * share, await takeCensus(soak.page));
  }
  const apps = await soak.call('describe');
  if (isFull) {
    console.table(apps, ['name', 'losses', 'lossesInRecovery', 'recoveries', 'peakBytes']);
    console.table([...censuses].map(([after, census]) => ({ after, ...summarize(census) })));
  }
  const [first, ...later] = censuses.values();
  expectFlat(first, later.at(-1));
  for (const { name, notRestored, peakBytes } of apps) {
    expect(notRestored, name).toEqual([]);
    expect(peakBytes, `bytes that ${name} retained`).toBeLessThan(MAX_RETAINED_BYTES);
  }
  await soak.page.close();
  return apps;
}

for (const api of APIS) {
  test(`${api} keeps its pixels and leaks nothing through forced losses, seed ${SEED}`, async ({
    browser,
  }) => {
    const soak = await openSoak(browser, [api]);
    const apps = await expectSteady(soak, sizes().losses, async (count) => {
      await soak.call('play');
      await soak.call('loseUntil', count);
      await soak.verify();
    });
    for (const { name, losses, lossesInRecovery, recoveries } of apps)
      expect([losses, recoveries], name).toEqual([sizes().losses, losses - lossesInRecovery]);
  });
}

test(`every device keeps its pixels and leaks nothing through real crashes, seed ${SEED}`, async ({
  browser,
  gpu,
}) => {
  const soak = await openSoak(browser, APIS);
  const random = seededRandom(SEED);
  let [crashes, inRecovery] = [0, 0];
  let before = await soak.call('describe');
  async function crash() {
    before = await soak.call('describe');
    if (before.some(({ outage }) => outage)) inRecovery++;
    await gpu.crash();
    crashes++;
  }

  await expectSteady(soak, sizes().crashes, async (count) => {
    while (crashes < count) {
      await soak.call('play');
      await sleep(random() * 200);
      const isTwice = crashes + 1 < count && random() < 0.4;
      const resetting = isTwice && soak.call('untilResetting', Math.floor(random() * before.length));
      await crash();
      if (isTwice) await (random() < 0.7 ? resetting : sleep(random() * 1000)).then(crash);
      await resetting;
      await untilRecovered(soak, before);
      await soak.verify();
    }
  });
  if (sizes().isFull) console.log(`${crashes} crashes, ${inRecovery} of them while a device was recovering`);
});

test('apps keep running past their budget, and the report names exactly what was given up', async ({
  browser,
  gpu,
}) => {
  const budgetBytes = 1e6;
  const sides = [64, 128, 192, 256, 320, 384, 448];
  const soak = await openSoak(browser, APIS, ['managed'], { budgetBytes });
  const before = await soak.call('describe');
  await soak.call('hoard', sides);
  expect(await soak.call('findSpoiled'), 'before the crash').toEqual([[], [], []]);
  await soak.call('play');
  await gpu.crash();
  await untilRecovered(soak, before);
  await soak.verify();

  const spoiled = await soak.call('findSpoiled');
  for (const [index, { name, notRestored, peakBytes }] of (await soak.call('describe')).entries()) {
    if (sizes().isFull) console.log(`${name} retained ${peakBytes} bytes, and gave up`, notRestored);
    expect(peakBytes, name).toBeLessThanOrEqual(budgetBytes);
    expect(spoiled[index], name).toContain(sides.at(-1));
    expect(spoiled[index], name).not.toContain(sides[0]);
    expect(notRestored, name).toHaveLength(spoiled[index].length);
    for (const side of spoiled[index]) {
      expect(notRestored, name).toContainEqual({
        name: expect.stringContaining(`(${side}x${side})`),
        reason: expect.stringContaining('budgetBytes'),
      });
    }
  }
  await soak.page.close();
});
