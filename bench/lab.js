import { cpus } from 'node:os';

import { chromium } from 'playwright';
import { importTypeScript } from '../scripts/import-typescript.js';

const { serveCheckout } = await importTypeScript('e2e/support/server.ts');
const { findChromium, launchArgs } = await importTypeScript('src/playwright/chromium.ts');
const { crashGpuProcess } = await importTypeScript('src/playwright/crash.ts');

const ROW_LIMIT_MS = 360_000;

/** Cross-origin isolation gives `performance.now()` a step of 5 µs. */
const headers = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** Of the tabs in one window only one is drawn, and Chromium holds up the frames of the others for a second at a time. */
async function openWindow(context) {
  const opener = context.pages()[0] ?? (await context.newPage());
  const open = () => window.open('about:blank', '', 'popup,noopener');
  const [page] = await Promise.all([context.waitForEvent('page'), opener.evaluate(open)]);
  return page;
}

/** Loads a module of pages/ in a tab of its own, and runs its `start`. */
async function openTab(context, name, options) {
  const page = await openWindow(context);
  await page.goto('/e2e/pages/blank.html');
  const module = await page.evaluateHandle((url) => import(url), `/bundled/bench/pages/${name}.js`);
  const call = (method, ...args) =>
    module.evaluate((module, [method, args]) => module[method](...args), [method, args]);
  const session = await context.newCDPSession(page);
  await session.send('Performance.enable');
  await call('start', options);
  return {
    call,
    close: () => page.close(),
    /** The CPU time of the tab's main thread so far. */
    async threadMs() {
      const { metrics } = await session.send('Performance.getMetrics');
      return metrics.find((metric) => metric.name === 'ThreadTime').value * 1000;
    },
  };
}

/** Rejects on the first thing that would make a figure worthless. */
function watchForFaults(context) {
  return new Promise((_, reject) => {
    const fail = (message) => reject(new Error(message));
    setTimeout(fail, ROW_LIMIT_MS, `No result after ${ROW_LIMIT_MS / 1000} s.`).unref();
    context.on('weberror', (event) => reject(event.error()));
    context.on('page', (page) => page.on('crash', () => fail('The tab crashed.')));
  });
}

/** Gives each row a fresh browser, so that no row inherits another's heap or crashes. */
export async function openLab() {
  const server = await serveCheckout({ headers });
  let version = '';

  async function measure({ run, flags = [], jsFlags = '' }) {
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args: [...launchArgs, ...flags, '--enable-precise-memory-info', `--js-flags=--expose-gc ${jsFlags}`],
    });
    version = browser.version();
    const warnings = new Set();
    try {
      const viewport = { width: 128, height: 128 };
      const context = await browser.newContext({ baseURL: server.origin, viewport });
      context.on(
        'console',
        (message) => /warning|error/.test(message.type()) && warnings.add(message.text()),
      );
      await context.exposeFunction('crashGpu', () => crashGpuProcess(browser));
      return await Promise.race([watchForFaults(context), run(openTab.bind(null, context))]);
    } catch (error) {
      console.error([...warnings].slice(0, 10).join('\n'));
      throw error;
    } finally {
      await browser.close();
    }
  }

  return {
    measure,
    close: server.close,
    describe: () =>
      `Chromium ${version} with software rendering, on ${cpus().length} cores of ${cpus()[0].model}.`,
  };
}
