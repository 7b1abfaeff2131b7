import type { CDPSession, Page } from 'playwright/test';
import { aPositiveNumber, checkOptions, ensure } from '../core/validate.js';
import { waitUntil } from './wait.js';

/** What is left out stays as it is. */
export interface DisplayMode {
  pixelRatio?: number;
  /** The size of the screen, in CSS pixels. */
  width?: number;
  height?: number;
  colorDepth?: number;
}

export interface Screen {
  hide(page: Page): Promise<void>;
  show(page: Page): Promise<void>;
  setDisplayMode(mode: DisplayMode, page: Page): Promise<void>;
  /** Puts back what other tests of this browser would see. */
  restore(): Promise<void>;
}

interface PlaywrightInternals {
  _connection?: { toImpl?(page: Page): { delegate?: { _mainFrameSession?: { _client?: CDPSession } } } };
}

/** An emulation can only be changed by the session that set it, which is Playwright's private one. */
function ownSession(page: Page): CDPSession {
  const session = (page as PlaywrightInternals)._connection?.toImpl?.(page).delegate?._mainFrameSession
    ?._client;
  if (session) return session;
  throw new Error('This needs a Chromium that Playwright launched itself, and a Playwright from 1.56 on.');
}

const readMode = (page: Page): Promise<Required<DisplayMode>> =>
  page.evaluate(() => {
    const { width, height, colorDepth } = screen;
    return { pixelRatio: devicePixelRatio, width, height, colorDepth };
  });

async function awaitHidden(page: Page, hidden: boolean): Promise<void> {
  if (await waitUntil(async () => (await page.evaluate(() => document.hidden)) === hidden, 5000)) return;
  throw new Error(`The tab did not become ${hidden ? 'hidden' : 'visible'}. Try a headless browser.`);
}

export function createScreen(): Screen {
  const covers = new Map<Page, Page>();
  let restoreScreen: (() => Promise<unknown>) | undefined;

  /** Changes the headless browser's own screen, which all of its pages share. */
  async function updateScreen(page: Page, mode: Required<DisplayMode>): Promise<void> {
    const session = await page.context().browser()!.newBrowserCDPSession();
    const send = session.send.bind(session) as (method: string, params?: object) => Promise<unknown>;
    const { screenInfos } = (await send('Emulation.getScreenInfos')) as {
      screenInfos: [Omit<Required<DisplayMode>, 'pixelRatio'> & { id: string; devicePixelRatio: number }];
    };
    const [{ id: screenId, devicePixelRatio, ...before }] = screenInfos;
    const update = ({ pixelRatio, width, height, colorDepth }: Required<DisplayMode>): Promise<unknown> =>
      send('Emulation.updateScreen', {
        screenId,
        colorDepth,
        devicePixelRatio: pixelRatio,
        width: Math.round(width * pixelRatio),
        height: Math.round(height * pixelRatio),
      });
    restoreScreen ??= () => update({ ...before, pixelRatio: devicePixelRatio });
    await update(mode);
  }

  return {
    async hide(page) {
      // Playwright keeps every page visible by emulating focus.
      await ownSession(page).send('Emulation.setFocusEmulationEnabled', { enabled: false });
      if (!covers.has(page)) covers.set(page, await page.context().newPage());
      await covers.get(page)!.bringToFront();
      await awaitHidden(page, true);
    },
    async show(page) {
      await page.bringToFront();
      await covers.get(page)?.close();
      covers.delete(page);
      await awaitHidden(page, false);
    },
    async setDisplayMode(change, page) {
      const rule = aPositiveNumber;
      checkOptions(change, { pixelRatio: rule, width: rule, height: rule, colorDepth: rule });
      const given = Object.entries(change).filter(([, value]) => value !== undefined);
      ensure(given.length, 'setDisplayMode() needs a pixelRatio, width, height or colorDepth.');
      const mode = { ...(await readMode(page)), ...Object.fromEntries(given) } as Required<DisplayMode>;
      const viewport = page.viewportSize();
      if (!viewport || change.colorDepth) await updateScreen(page, mode);
      // An emulated screen changes with no event, unless the viewport changes with it.
      for (const extra of viewport ? [1, 0] : []) {
        await ownSession(page).send('Emulation.setDeviceMetricsOverride', {
          mobile: false,
          width: viewport!.width + extra,
          height: viewport!.height,
          deviceScaleFactor: mode.pixelRatio,
          screenWidth: mode.width,
          screenHeight: mode.height,
        });
        await awaitRendering(page);
      }
      const hasMode = async (): Promise<boolean> => {
        const now = await readMode(page);
        return given.every(([key, value]) => Math.abs(now[key as keyof DisplayMode] - value) < 0.01);
      };
      if (!(await waitUntil(hasMode, 5000))) {
        throw new Error(
          `The screen stayed at ${JSON.stringify(await readMode(page))}. Try a headless browser.`,
        );
      }
      await awaitRendering(page);
    },
    restore: async () => void (await restoreScreen?.()),
  };
}

/** Resize events and media queries are delivered with the next frame. */
function awaitRendering(page: Page): Promise<unknown> {
  return page.evaluate(
    () =>
      document.hidden ||
      new Promise((resolve) => {
        requestAnimationFrame(() => requestAnimationFrame(resolve));
        setTimeout(resolve, 500);
      }),
  );
}
