import type { Browser, CDPSession } from 'playwright/test';
import { waitUntil } from './wait.js';

async function gpuProcessId(session: CDPSession): Promise<number | undefined> {
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  return processInfo.find(({ type }) => type === 'GPU')?.id;
}

/**
 * Kills the browser's real GPU process. Every page of that browser loses its contexts and devices.
 * Resolves when the process is gone, so that the crash cannot spill into whatever comes next.
 */
export async function crashGpuProcess(browser: Browser): Promise<void> {
  const session = await browser.newBrowserCDPSession();
  try {
    let victim: number | undefined;
    // Just after another crash there is no process to kill.
    const isRunning = await waitUntil(async () => !!(victim = await gpuProcessId(session)), 10_000);
    if (!isRunning) throw new Error('The browser has no GPU process to crash. Launch it with launchArgs.');
    await session.send('Browser.crashGpuProcess');
    // The order waits behind the work that the process has been given.
    const isGone = await waitUntil(async () => (await gpuProcessId(session)) !== victim, 30_000);
    if (!isGone) throw new Error('The GPU process did not crash within 30 s. It may be hung.');
  } finally {
    await session.detach().catch(() => {});
  }
}
