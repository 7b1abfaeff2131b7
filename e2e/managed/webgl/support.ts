import { expect, test as base } from 'cooplevel/playwright';

export { offerCrashes } from '../../support/crash.js';

export const PAGE_MODULES = '/e2e/managed/webgl/page/';

/** The page is blank, and has `load(name)` for the modules in page/. An error in it fails the test. */
export const test = base.extend({
  async page({ page }, use) {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.stack));
    await page.goto('/e2e/pages/blank.html');
    await page.evaluate(
      (folder) => (globalThis.load = (name) => import(`${folder}${name}.js`)),
      PAGE_MODULES,
    );
    await use(page);
    expect(errors).toEqual([]);
  },
});
