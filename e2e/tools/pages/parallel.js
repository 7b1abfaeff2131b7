// Run in a project of its own with two workers. The tests keep in step through files.
import { expect, test } from 'cooplevel/playwright';
import { existsSync, writeFileSync } from 'node:fs';

test.describe.configure({ mode: 'parallel' });

const until = (name) => expect.poll(() => existsSync(name), { timeout: 25_000 }).toBe(true);
const openContext = (page) => page.evaluateHandle(() => document.createElement('canvas').getContext('webgl'));

test('crashes', async ({ page, gpu }) => {
  const context = await openContext(page);
  await until('opened');
  await gpu.crash();
  await page.waitForFunction((gl) => gl.isContextLost(), context);
  writeFileSync('crashed', '');
});

test('keeps its context', async ({ page }) => {
  const context = await openContext(page);
  writeFileSync('opened', '');
  await until('crashed');
  expect(await context.evaluate((gl) => gl.getParameter(gl.SUBPIXEL_BITS))).toBeGreaterThan(0);
});
