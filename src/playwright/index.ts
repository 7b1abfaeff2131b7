import type * as Playwright from 'playwright/test';
import { withGpu, type GpuTest } from './fixtures.js';
import { createMatchers, type Matchers } from './matcher.js';
import { loadPeer } from './peer.js';

export { findChromium, launchArgs } from './chromium.js';
export { crashGpuProcess } from './crash.js';
export type { Gpu } from './fixtures.js';
export type { SurvivalOptions } from './matcher.js';
export type { DisplayMode } from './screen.js';

const playwright = loadPeer<typeof Playwright>(['@playwright/test', 'playwright/test']);

function explainAbsence(): never {
  throw new Error('cooplevel/playwright needs Playwright. Run: npm install --save-dev @playwright/test');
}

/** Without Playwright this entry can still be imported; it is using it that fails. */
const absent = new Proxy(explainAbsence, { get: explainAbsence }) as never;

/** Playwright's `test`, with software WebGL and WebGPU, and the `gpu` fixture. */
export const test: GpuTest = playwright ? withGpu(playwright.test) : absent;

/** Playwright's `expect`, with `toSurviveDeviceLoss`. */
export const expect: Playwright.Expect<Matchers> = playwright
  ? playwright.expect.extend(createMatchers(() => playwright.test.info()))
  : absent;
