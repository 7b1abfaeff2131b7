import type {
  Page,
  PlaywrightTestArgs,
  PlaywrightTestOptions,
  PlaywrightWorkerArgs,
  PlaywrightWorkerOptions,
  TestType,
} from 'playwright/test';
import { findChromium, withLaunchArgs } from './chromium.js';
import { crashGpuProcess } from './crash.js';
import { drive } from './driver.js';
import { probeSource } from './probe/source.js';
import { createScreen, type DisplayMode } from './screen.js';
import { serveWorkerLoaders } from './worker-loader.js';

/** Where a method takes a page, the default is the test's own. */
export interface Gpu {
  /** Crashes the real GPU process, and resolves when it is gone. Every page of the browser is hit. */
  crash(): Promise<void>;
  /** Loses each WebGL context and WebGPU device of one page, its frames and its workers, with no crash. */
  lose(page?: Page): Promise<void>;
  /** Puts the tab in the background. */
  hide(page?: Page): Promise<void>;
  show(page?: Page): Promise<void>;
  setDisplayMode(mode: DisplayMode, page?: Page): Promise<void>;
}

type BaseTest<Extra = object> = TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & Extra,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
>;

export type GpuTest = BaseTest<{ gpu: Gpu }>;

async function loseSoftly(page: Page): Promise<void> {
  const driver = drive(page, 30_000);
  const counts = await driver.call('lose').finally(driver.dispose);
  if (!counts.some(Boolean)) {
    throw new Error('The page has no working WebGL context or WebGPU device to lose. Wait until it has one.');
  }
}

/** Each Playwright worker has a browser of its own, so a crash never reaches a parallel test. */
export const withGpu = (base: BaseTest): GpuTest =>
  base.extend<{ gpu: Gpu }>({
    launchOptions: [
      ({ launchOptions, browserName }, use, { project }) =>
        use(
          browserName === 'chromium'
            ? {
                ...launchOptions,
                executablePath:
                  launchOptions.executablePath ??
                  ((launchOptions.channel ?? project.use.channel) ? undefined : findChromium()),
                args: withLaunchArgs(launchOptions.args),
              }
            : launchOptions,
        ),
      { scope: 'worker' },
    ],
    browser: [
      async ({ browser, browserName }, use) => {
        if (browserName === 'chromium') await serveWorkerLoaders(browser, probeSource);
        await use(browser);
      },
      { scope: 'worker' },
    ],
    async context({ context, browserName }, use) {
      if (browserName === 'chromium') await context.addInitScript(probeSource());
      await use(context);
    },
    async gpu({ browser, browserName, page: own }, use) {
      if (browserName !== 'chromium') throw new Error(`The gpu fixture needs Chromium, not ${browserName}.`);
      const screen = createScreen();
      await use({
        crash: () => crashGpuProcess(browser),
        lose: (page = own) => loseSoftly(page),
        hide: (page = own) => screen.hide(page),
        show: (page = own) => screen.show(page),
        setDisplayMode: (mode, page = own) => screen.setDisplayMode(mode, page),
      });
      await screen.restore();
    },
  });
