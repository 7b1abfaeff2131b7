import { D3DERR_DEVICELOST } from 'cooplevel';
import { crashGpuProcess, expect, test } from 'cooplevel/playwright';
import { APIS } from './page/index.js';
import { openSuite } from './support.js';
import { screenshot } from '../support/crash.js';

const verify = (handle) => handle.evaluate(({ scene }) => scene.verify());
const outageOf = (handle) => handle.evaluate(({ scene }) => scene.device.outage);
const levelOf = (handle) => handle.evaluate(({ scene }) => scene.device.testCooperativeLevel());

async function startAll(suite) {
  const handles = [];
  for (const api of APIS) handles.push(await suite.start(api));
  for (const handle of handles) await verify(handle);
  return handles;
}

test('shows the same screenshot after a crash on all three APIs, with no loop and no input', async ({
  page,
  gpu,
}) => {
  const suite = await openSuite(page);
  const capture = () => screenshot(page, { clip: { x: 0, y: 0, width: 48, height: 20 } });
  const blank = await capture();
  const handles = await startAll(suite);
  const before = await capture();
  expect(before).not.toEqual(blank);
  for (const handle of handles)
    await handle.evaluate(({ scene }) => scene.device.addEventListener('restored', scene.draw));
  await gpu.crash();
  for (const handle of handles) {
    await expect.poll(() => handle.evaluate(({ scene }) => scene.events)).toEqual(['lost', 'restored']);
  }
  expect((await capture()).equals(before)).toBe(true);
  expect(suite.errors).toEqual([]);
});

test('recovers from a crash in a hidden tab', async ({ page, gpu }) => {
  const handles = await startAll(await openSuite(page));
  await gpu.hide();
  await gpu.crash();
  for (const handle of handles) {
    await expect.poll(() => handle.evaluate(({ scene }) => scene.events)).toEqual(['lost', 'restored']);
    await verify(handle);
  }
  expect(await page.evaluate(() => document.hidden)).toBe(true);
});

for (const api of APIS) {
  test(`${api} opens while the GPU process is dying`, async ({ page, gpu }) => {
    const suite = await openSuite(page);
    const [, handle] = await Promise.all([gpu.crash(), suite.start(api)]);
    // The loss may not have reached the page yet.
    await expect(() => verify(handle)).toPass({ timeout: 15_000 });
    expect(await handle.evaluate(({ scene }) => scene.events)).not.toContain('failed');
    expect(suite.errors).toEqual([]);
  });

  test(`${api} stays DEVICELOST through two minutes of refusals, backs off, and then recovers`, async ({
    page,
  }) => {
    await page.clock.install();
    const handle = await (await openSuite(page)).start(api);
    await verify(handle);
    await handle.evaluate(async (tools) => {
      tools.unblock = tools.suite.blockGpu(tools.context, tools.scene);
      await tools.context.lose(tools.scene);
    });
    await page.clock.runFor(120_000);
    expect(await levelOf(handle)).toBe(D3DERR_DEVICELOST);
    const { polls, downMs } = await outageOf(handle);
    expect(downMs).toBeGreaterThan(119_000);
    expect(polls).toBeGreaterThan(30);
    expect(polls).toBeLessThan(10 + downMs / 2000);
    await handle.evaluate(({ unblock }) => void unblock());
    await page.clock.runFor(2000);
    await verify(handle);
  });
}

test("waits out Chromium's real block of an origin, also on a device opened during it", async ({
  playwright,
  launchOptions,
}) => {
  const args = launchOptions.args.filter((flag) => flag !== '--disable-domain-blocking-for-3d-apis');
  const browser = await playwright.chromium.launch({ ...launchOptions, args });
  try {
    const context = await browser.newContext();
    const suite = await openSuite(await context.newPage());
    const handles = await startAll(suite);
    await crashGpuProcess(browser);
    for (const handle of handles) {
      await handle.evaluate(
        ({ scene }) =>
          scene.report ?? new Promise((heard) => scene.device.addEventListener('lost', () => heard())),
      );
      await verify(handle);
    }
    await crashGpuProcess(browser);
    // Past the second that an unblocked context takes to come back.
    await expect.poll(async () => (await outageOf(handles[0]))?.downMs ?? 0).toBeGreaterThan(1500);
    handles.push(await suite.start('webgl2'));
    expect((await outageOf(handles.at(-1))).cause).toBe('blocked');
    for (const handle of handles) expect(await levelOf(handle)).toBe(D3DERR_DEVICELOST);

    // Visiting the origin in a new tab lifts the block, as two minutes would.
    await (await context.newPage()).goto(suite.page.url());
    for (const handle of handles) await verify(handle);
    expect(suite.errors).toEqual([]);
  } finally {
    await browser.close();
  }
});

test('asks for no restore before the lost event, which the browser would refuse aloud', async ({ page }) => {
  const warnings = [];
  page.on('console', (line) => line.text().includes('restoreContext') && warnings.push(line.text()));
  const handle = await (await openSuite(page)).start('webgl2');
  await verify(handle);
  await handle.evaluate(async ({ scene: { device } }) => {
    const lose = device.native.getExtension('WEBGL_lose_context');
    const loseAgain = () => (lose.loseContext(), void device.reset());
    device.native.canvas.addEventListener('webglcontextrestored', loseAgain, { once: true });
    const restored = new Promise((resolve) => device.addEventListener('restored', resolve));
    loseAgain();
    await restored;
  });
  await verify(handle);
  expect(warnings).toEqual([]);
});
