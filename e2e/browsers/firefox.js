import puppeteer from 'puppeteer-core';

/** Playwright drives only its own patched Firefox, so this one is driven through WebDriver BiDi. */
export async function launchFirefox() {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: '/usr/bin/firefox-esr',
    // Without the second, Mesa's software adapter is refused.
    extraPrefsFirefox: { 'dom.webgpu.enabled': true, 'gfx.webgpu.ignore-blocklist': true },
    handleSIGINT: false,
    handleSIGTERM: false,
  });
  const [page] = await browser.pages();
  return {
    version: await browser.version(),
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    screenshot: async () => Buffer.from(await page.screenshot()),
    close: () => browser.close(),
  };
}
