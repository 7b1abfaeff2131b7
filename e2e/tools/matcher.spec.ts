import { expect, test } from 'cooplevel/playwright';

const scene = (query) => `/e2e/tools/pages/scene.html?${query}`;

/** Counted motion speeds up sharply after its turning point, so it starts anew, far from there. */
async function openScene(page, query) {
  await page.goto(scene(query), { waitUntil: 'networkidle' });
  await page.evaluate(() => globalThis.rewind?.());
}

for (const query of [
  'api=webgl&motion=still',
  'api=webgl&motion=still&shadowed=1',
  'api=webgl&motion=counter',
  'api=webgl&motion=sprite',
  'api=webgpu&motion=random',
  'api=webgpu&motion=interval',
  'api=webgpu&handling=classic',
  'api=webgl&worker=url',
  'api=webgpu&strict=1',
]) {
  test(`the matcher passes a page that recovers: ${query}`, async ({ page }) => {
    await openScene(page, query);
    await expect(page).toSurviveDeviceLoss();
  });
}

for (const [query, reason] of [
  ['api=webgl&handling=none', /never got a working context/],
  ['api=webgpu&handling=none&motion=still', /never got a working context/],
  ['api=webgl&handling=unfinished&motion=still', /still recovering/],
  ['api=webgpu&handling=wrong', /came back different/],
  ['api=webgl&handling=wrong&motion=counter', /own motion does not explain/],
  ['api=webgpu&handling=wrong&motion=sprite', /own motion does not explain/],
  ['api=webgpu&handling=freeze', /froze: it no longer draws/],
  ['api=webgpu&frame=api%3Dwebgpu%26handling%3Dstuck', /froze: its picture no longer moves/],
  ['api=webgpu&handling=stuck', /froze: its picture no longer moves/],
]) {
  test(`the matcher fails a page that does not: ${query}`, async ({ page }) => {
    await openScene(page, query);
    await expect(expect(page).toSurviveDeviceLoss()).rejects.toThrow(reason);
  });
}

for (const demo of ['status', 'worker', 'drop-in', 'particles']) {
  test(`the matcher passes the ${demo} demo`, async ({ page }) => {
    await page.goto(`/demos/${demo}.html`);
    await expect(page).toSurviveDeviceLoss();
  });
}

test('the matcher attaches pictures and the report, and lets the page run on', async ({ page }, info) => {
  await page.goto(scene('api=webgpu&handling=run'));
  await expect(page).toSurviveDeviceLoss({ crashes: 2 });

  expect(info.attachments.map(({ name }) => name)).toEqual(['before', 'after', 'diff', 'recovery report']);
  const { crashes } = JSON.parse(info.attachments[3].body);
  expect(crashes.map(({ reports }) => reports[0].generation)).toEqual([2, 3]);
  expect(crashes[0].reports[0].resources).toMatchObject([{ name: 'square', outcome: 'restored' }]);
  const drawn = await page.evaluate(() => globalThis.drawn);
  await page.waitForFunction((count) => globalThis.drawn > count + 2, drawn);
});

test('a blank page fails the matcher, also when it is negated', async ({ page }) => {
  await page.goto('/e2e/tools/pages/blank.html');
  await expect(expect(page).toSurviveDeviceLoss()).rejects.toThrow(/draws nothing/);
  await expect(expect(page).not.toSurviveDeviceLoss()).rejects.toThrow(/draws nothing/);
});

test('the matcher names the fix for bad input', async ({ page, browser }) => {
  await expect(expect(page.locator('canvas')).toSurviveDeviceLoss()).rejects.toThrow(/needs a page/);
  await expect(expect(page).toSurviveDeviceLoss({ crashes: 0 })).rejects.toThrow(/"crashes" must be/);
  const stranger = await browser.newPage();
  await expect(expect(stranger).toSurviveDeviceLoss()).rejects.toThrow(/page or context fixture/);
  await stranger.close();
});
