import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import type { Browser, Page } from 'playwright/test';
import { messageOf } from '../core/errors.js';
import { findChromium, launchArgs } from '../playwright/chromium.js';
import { probeSource } from '../playwright/probe/source.js';
import { within } from '../playwright/wait.js';
import { serveWorkerLoaders } from '../playwright/worker-loader.js';
import { CommandError, type Settings } from './options.js';
import { loadChromium } from './playwright.js';
import { LOOPBACK } from './targets.js';

/** A browser that runs one page at a time, since a crash hits all of them. */
export interface Lab {
  version: string;
  /** Lends a page with a fresh profile. If `use` throws, the browser may be stuck, and is replaced. */
  withPage<Result>(auto: boolean, use: (page: Page) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

const CLOSE_MS = 3000;

/** In the resolver, so that it holds for workers and sockets too. */
const OFFLINE_ARGS = [
  '--no-proxy-server',
  `--host-resolver-rules=MAP * ~NOTFOUND${LOOPBACK.map((host) => `, EXCLUDE ${host.replace(/[[\]]/g, '')}`).join('')}`,
];

function readInjected(path: string): string {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch {
    throw new CommandError(`--inject needs a script file, and "${path}" cannot be read.`);
  }
  try {
    new Script(text);
  } catch (error) {
    throw new CommandError(`--inject needs a classic script, and "${path}" is none: ${messageOf(error)}`);
  }
  return text;
}

export async function openLab({ auto, inject, offline, seed, viewport }: Settings): Promise<Lab> {
  // Playwright wraps init scripts in a function, where their declarations would not be global.
  const injected = inject.map((path) => `globalThis.eval(${JSON.stringify(readInjected(path))});`);
  const prelude = auto ? readFileSync(new URL('auto.global.js', import.meta.url), 'utf8') : '';
  const chromium = loadChromium(offline);
  const executablePath = findChromium() ?? chromium.executablePath();
  if (!existsSync(executablePath)) {
    throw new CommandError(
      'No Chromium was found. Install Chromium or Chrome, run "npx playwright-core install chromium", ' +
        'or set COOPLEVEL_CHROMIUM to the path of one.',
    );
  }
  let probe = '';
  let running: { browser: Browser; pid: number | undefined } | undefined;

  async function launch(): Promise<Browser> {
    if (running?.browser.isConnected()) return running.browser;
    const args = [
      ...launchArgs,
      '--autoplay-policy=no-user-gesture-required',
      ...(offline ? OFFLINE_ARGS : []),
    ];
    const browser = await chromium.launch({ executablePath, args, timeout: 30_000 }).catch((error: Error) => {
      const cause = error.message.split('\n')[0];
      throw new CommandError(
        `${executablePath} did not start (${cause}). Set COOPLEVEL_CHROMIUM to one that does.`,
      );
    });
    const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
    running = { browser, pid: processInfo.find(({ type }) => type === 'browser')?.id };
    await serveWorkerLoaders(browser, () => probe);
    return browser;
  }

  async function close(): Promise<void> {
    const { browser, pid } = running ?? {};
    running = undefined;
    const kill = (): void => void (pid && browser!.isConnected() && process.kill(pid, 'SIGKILL'));
    if (browser) await within(browser.close(), CLOSE_MS, kill);
  }

  return {
    close,
    version: (await launch()).version(),
    async withPage(withAuto, use) {
      probe = probeSource({ seed, prelude: withAuto ? prelude : '' });
      const browser = await launch();
      try {
        const context = await browser.newContext({
          viewport,
          serviceWorkers: 'block',
          acceptDownloads: false,
          bypassCSP: injected.length > 0,
        });
        for (const script of [probe, ...injected]) await context.addInitScript(script);
        const result = await use(await context.newPage());
        if (
          await within(
            context.close().then(() => false),
            CLOSE_MS,
            () => true,
          )
        )
          await close();
        return result;
      } catch (error) {
        await close();
        throw error;
      }
    },
  };
}
