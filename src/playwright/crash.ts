import type { Browser } from '@playwright/test';

/** Kills the browser's real GPU process. Every page of that browser loses its contexts and devices. */
export async function crashGpuProcess(browser: Browser): Promise<void> {
  const session = await browser.newBrowserCDPSession();
  await session.send('Browser.crashGpuProcess');
  await session.detach();
}
