import { createHash } from 'node:crypto';
import { PNG } from 'pngjs';
import { offerCrashes, screenshot } from '../../support/crash.js';

export const PAGE = '/e2e/managed/webgpu/page';

/** Opens a blank page whose globals are the helpers of page/, the exports of `entries`, and `crash()`. */
export async function openPage({ page, gpu }, ...entries) {
  await offerCrashes(page, gpu);
  await page.goto('/e2e/pages/blank.html');
  await load(page, `${PAGE}/kit.js`, `${PAGE}/scene.js`, ...entries.map((entry) => `/src/${entry}/index.ts`));
}

export const load = (page, ...paths) =>
  page.evaluate(async (paths) => {
    for (const path of paths) Object.assign(window, await import(path));
  }, paths);

/** A hash of what each canvas shows, from one screenshot. */
export async function picturesOf(page) {
  const boxes = await page.$$eval('canvas', (all) =>
    all.map((canvas) => canvas.getBoundingClientRect().toJSON()),
  );
  const screen = PNG.sync.read(await screenshot(page));
  return boxes.map(({ x, y, width, height }) => {
    const picture = new PNG({ width, height });
    PNG.bitblt(screen, picture, x, y, width, height, 0, 0);
    return createHash('md5').update(picture.data).digest('hex');
  });
}
