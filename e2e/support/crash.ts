import type { Locator, Page } from '@playwright/test';

/** Lets the page crash the GPU process. `crash()` resolves when it is gone, and `crashSoon()` before. */
export async function offerCrashes(page: Page, gpu) {
  await page.exposeFunction('crash', () => gpu.crash());
  await page.exposeFunction('crashSoon', () => void setTimeout(() => gpu.crash(), 40));
  // For `crashNow`.
  await page.route('/crash', (route) => gpu.crash().then(() => route.fulfill()));
}

/** The first try after a crash can meet a compositor that is still starting. */
export const screenshot = (target: Page | Locator, options?) =>
  target.screenshot(options).catch(() => target.screenshot(options));
