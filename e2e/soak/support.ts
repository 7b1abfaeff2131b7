import { expect } from 'cooplevel/playwright';
import { PNG } from 'pngjs';
import { trackTimers } from './census.js';
import { SIDE } from './page/model.js';
import { screenshot } from '../support/crash.js';

export const APIS = ['webgl1', 'webgl2', 'webgpu'];
export const MODES = ['explicit', 'managed'];

export const SEED = Number(process.env.COOPLEVEL_SEED ?? 1);
if (!Number.isInteger(SEED)) throw new Error('COOPLEVEL_SEED must be a whole number.');

/** Opens an app for each API and mode on one page. The page has no probe, which would be counted with it. */
export async function openSoak(browser, apis, modes = MODES, options = {}) {
  const page = await browser.newPage({ viewport: { width: 256, height: 32 } });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.addInitScript(trackTimers);
  await page.goto(`${process.env.E2E_ORIGIN}/e2e/pages/blank.html`);
  await page.addStyleTag({ content: 'canvas { float: left }' });
  const module = await page.evaluateHandle(`import('/bundled/e2e/soak/page/index.js')`);
  /** Calls an export of page/index.js. */
  const call = (name, ...args) =>
    module.evaluate((module, [name, args]) => module[name](...args), [name, args]);

  async function findWrongOnScreen(canvases) {
    const screen = PNG.sync.read(await screenshot(page));
    const shown = new PNG({ width: SIDE, height: SIDE });
    const wrong = canvases.filter(({ x, y, pixels }) => {
      PNG.bitblt(screen, shown, x, y, SIDE, SIDE);
      return !shown.data.equals(Buffer.from(pixels));
    });
    return wrong.map(({ name }) => name);
  }

  /** Stops the frames, and holds each canvas against the model: as read back, and then in a screenshot. */
  async function verify() {
    const canvases = await call('stopAndVerify');
    await expect.poll(() => findWrongOnScreen(canvases), { message: 'wrong on screen' }).toEqual([]);
    expect(errors).toEqual([]);
  }

  for (const api of apis)
    for (const mode of modes) expect(await call('add', api, mode, SEED, options)).toBeUndefined();
  await verify();
  return { page, call, verify };
}

/** Resolves when every app has had a recovery since `before`, a result of `describe`. */
export async function untilRecovered({ call }, before, timeout = 20_000) {
  const findWaiting = async () =>
    (await call('describe')).filter(({ recoveries }, index) => recoveries === before[index]?.recoveries);
  await expect.poll(findWaiting, { intervals: [50], timeout }).toEqual([]);
}
