import { expect, test } from 'cooplevel/playwright';
import { APIS, caseNames, cases } from './page/index.js';
import { openSuite } from './support.js';

for (const api of APIS) {
  test.describe(`${api}, forced loss`, () => {
    let shared;
    test.beforeAll(async ({ browser }) => (shared = await openSuite(await browser.newPage())));
    test.afterAll(() => shared.page.close());

    for (const name of caseNames(api)) {
      test(name, async ({ browser }) => {
        const suite = cases[name].chromium ? await openSuite(await browser.newPage()) : shared;
        await suite.evaluate(({ runCase }, args) => runCase(...args), [name, api]);
        if (suite !== shared) await suite.page.close();
      });
    }
  });

  test.describe(`${api}, real crash`, () => {
    for (const name of caseNames(api).filter((each) => cases[each].crash)) {
      test(name, async ({ page, gpu }) => {
        await page.exposeFunction('crash', () => gpu.crash());
        const suite = await openSuite(page);
        await suite.evaluate(({ runCase }, args) => runCase(...args, globalThis.crash), [name, api]);
        expect(suite.errors).toEqual([]);
      });
    }
  });
}
