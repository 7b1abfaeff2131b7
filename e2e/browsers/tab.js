import { importTypeScript } from '../../scripts/import-typescript.js';

const { within } = await importTypeScript('src/playwright/wait.ts');

const CLOSE_MS = 5000;

/** One page of a browser, the same for either driver. A browser that hangs or dies is replaced. */
export function createTab(launch, origin, timeoutMs) {
  let browser;

  async function close() {
    const closing = browser;
    browser = undefined;
    await within(Promise.allSettled([closing?.close()]), CLOSE_MS, () => {});
  }

  async function drive(action, what = action) {
    browser ??= await launch();
    try {
      return await within(action(browser), timeoutMs, () => {
        throw new Error(`The browser gave no answer in ${timeoutMs / 1000} s to ${what}`);
      });
    } catch (error) {
      await close();
      throw error;
    }
  }

  /** Results travel as JSON, since the drivers differ in what else they can carry. */
  async function evaluate(expression) {
    const script = `(async () => ${expression})()
      .then((value) => ({ value }), (error) => ({ thrown: error + '\\n' + (error?.stack ?? '') }))
      .then(JSON.stringify)`;
    const { value, thrown } = JSON.parse(await drive((page) => page.evaluate(script), expression));
    if (thrown) throw new Error(thrown);
    return value;
  }

  return {
    close,
    evaluate,
    version: () => drive(async ({ version }) => version),
    /** Loads a blank page. */
    open: (query = '') => drive((page) => page.goto(`${origin}/e2e/pages/blank.html${query}`)),
    /** Calls an export of page.js. */
    call: (name, ...args) =>
      evaluate(`(await import('/e2e/browsers/page.js')).${name}(...${JSON.stringify(args)})`),
    screenshot: () => drive((page) => page.screenshot()),
  };
}
