import { expect } from 'cooplevel/playwright';
import { offerCrashes, test } from './support.js';

/** Runs the cases through real crashes, and compares each with the same calls on a context that was never lost. */
async function compare(page, gpu, module, ...seeds) {
  await offerCrashes(page, gpu);
  const runs = await page.evaluate(
    async ([module, seeds]) => {
      const [{ runCases, losingBy }, { cases, differentialCases }] = await Promise.all([
        load('harness'),
        load(module),
      ]);
      return runCases(cases ?? differentialCases(...seeds), losingBy(crashSoon));
    },
    [module, seeds],
  );
  for (const [name, { expected, outcome, notRestored }] of Object.entries(runs)) {
    await test.step(name, () => {
      expect.soft(expected.thrown).toBeUndefined();
      expect.soft(outcome).toEqual(expected);
      expect.soft(notRestored).toEqual([]);
    });
  }
  return Object.values(runs);
}

/** A case that drew nothing, or whose checkpoint never happened, would pass without showing anything. */
function expectSubstance(runs) {
  for (const { expected, unread } of runs) {
    expect(JSON.stringify(expected.result)).not.toContain('blank');
    expect({ errors: expected.errors, unread }).toEqual({ errors: [], unread: [] });
  }
}

test('brings back what the GPU wrote, from history and from checkpoints', async ({ page, gpu }) => {
  expectSubstance(await compare(page, gpu, 'contents'));
});

test('brings back uploads as they were at the call', async ({ page, gpu }) => {
  expectSubstance(await compare(page, gpu, 'sources'));
});

test('lets loading go on during the outage', async ({ page, gpu }) => {
  expectSubstance(await compare(page, gpu, 'outage'));
});

test('ends random calls with the same state, errors and contents as a context that was never lost', async ({
  page,
  gpu,
}) => {
  const first = Number(process.env.COOPLEVEL_SEED ?? 1);
  expect(await compare(page, gpu, 'differential', first, 14)).toHaveLength(14);
});
