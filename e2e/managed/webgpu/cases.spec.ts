import { expect, test } from 'cooplevel/playwright';
import { openPage, PAGE } from './support.js';

async function runTable({ page, gpu }, file, table, { args, isForced = false } = {}) {
  const thrown = [];
  page.on('pageerror', (error) => thrown.push(error.stack));
  await openPage({ page, gpu });
  const rows = await page.evaluate(
    async ([folder, file, table, args, isForced]) => {
      const [{ runCases }, tables] = await Promise.all([
        import(`${folder}/run.js`),
        import(`${folder}/${file}.js`),
      ]);
      return runCases(args ? tables[table](...args) : tables[table], isForced ? undefined : crashNow);
    },
    [PAGE, file, table, args, isForced],
  );
  expect.soft(thrown).toEqual([]);
  for (const { name, plain, managed, lost } of rows) {
    expect.soft(plain.result.threw, name).toBeUndefined();
    expect.soft(managed, `${name}, with no loss`).toEqual(plain);
    expect.soft(lost.result, `${name}, with a loss`).toEqual(plain.result);
    expect.soft(lost.notRestored, name).toEqual([]);
    expect.soft(lost.recoveries, name).toBeGreaterThan(0);
    // An error of a call that fell into the outage goes unreported, but none may be new or come twice.
    expect.soft(lost.errors.length, `${name}: ${lost.errors[0]}`).toBeLessThanOrEqual(plain.errors.length);
  }
  return rows;
}

function expectValidAndNotBlank(rows) {
  for (const { name, plain } of rows) {
    expect.soft(plain.errors, name).toEqual([]);
    expect.soft(JSON.stringify(plain.result), name).toMatch(/\w\/[1-9]/);
  }
}

test('checkpoints of every kind of texture are exact', async ({ page, gpu }) => {
  expectValidAndNotBlank(await runTable({ page, gpu }, 'contents', 'checkpoints'));
});

for (const [loss, isForced] of [
  ['a crash', false],
  ['a forced loss', true],
]) {
  test(`contents of every origin come back after ${loss}`, async ({ page, gpu }) => {
    expectValidAndNotBlank(await runTable({ page, gpu }, 'contents', 'contents', { isForced }));
  });

  test(`calls around ${loss} have the results that they have without one`, async ({ page, gpu }) => {
    await runTable({ page, gpu }, 'outage', 'outage', { isForced });
  });
}

test('random calls with crashes end as they do on a plain device', async ({ page, gpu }) => {
  const args = (process.env.SEEDS ?? '1,12').split(',').map(Number);
  await runTable({ page, gpu }, 'fuzz', 'seeds', { args });
});
