import { test as base } from '@playwright/test';
import { findChromium, launchArgs } from './chromium.js';
import { crashGpuProcess } from './crash.js';

export interface Gpu {
  /** Crashes the real GPU process. */
  crash(): Promise<void>;
}

export const test = base.extend<{ gpu: Gpu }>({
  launchOptions: [
    ({ launchOptions }, use) =>
      use({
        executablePath: findChromium(),
        ...launchOptions,
        args: [...launchArgs, ...(launchOptions.args ?? [])],
      }),
    { scope: 'worker' },
  ],
  gpu: ({ browser }, use) => use({ crash: () => crashGpuProcess(browser) }),
});
