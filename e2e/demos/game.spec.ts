import { expect, test } from 'cooplevel/playwright';
import { expectRecoveries, watchProblems } from './support.js';
import { screenshot } from '../support/crash.js';

watchProblems();

const hud = (page) => page.locator('.hud').innerText();

async function startPlaying(page, api) {
  await page.goto(`/demos/index.html?api=${api}`);
  await expect(page.locator('.level')).toContainText('D3D_OK');
  await page.getByRole('button', { name: 'Play' }).click();
}

async function sweepUntilScored(page) {
  const { x, y, width, height } = await page.locator('canvas').boundingBox();
  let moves = 0;
  await expect(async () => {
    await page.mouse.move(x + width * (0.1 + (moves++ % 9) / 10), y + height - 20);
    await expect(page.locator('#score')).not.toHaveText('0', { timeout: 400 });
  }).toPass({ intervals: [0] });
}

/** The field alone, as it is after the next frames. */
async function photograph(page) {
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  return screenshot(page.locator('canvas'), { style: '.card, .hud { visibility: hidden }' });
}

/** Where the ship is across the field, from 0 to 1. Nothing else has the colour of its wing tips. */
const findShip = (page) =>
  page.evaluate(async () => {
    await new Promise(requestAnimationFrame);
    const canvas = document.querySelector('canvas');
    const context = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d', {
      willReadFrequently: true,
    });
    context.drawImage(canvas, 0, 0);
    const { data } = context.getImageData(0, 0, canvas.width, canvas.height);
    const columns = [];
    for (let at = 0; at < data.length; at += 4) {
      const gap = Math.hypot(data[at] - 255, data[at + 1] - 112, data[at + 2] - 136);
      if (gap < 16) columns.push((at / 4) % canvas.width);
    }
    return columns.sort((a, b) => a - b)[columns.length >> 1] / canvas.width;
  });

for (const api of ['webgl', 'webgpu']) {
  test(`a game on ${api} keeps its score and positions through a crash, and plays on`, async ({
    page,
    gpu,
  }) => {
    await startPlaying(page, api);
    await sweepUntilScored(page);
    await page.keyboard.press('p');
    const before = { picture: await photograph(page), hud: await hud(page) };

    await gpu.crash();
    await expectRecoveries(page, 1);
    await expect(page.locator('.log')).toContainText(/DEVICELOST.*DEVICENOTRESET.*sky\.svg.*D3D_OK/);
    expect(await hud(page)).toBe(before.hud);
    expect((await photograph(page)).equals(before.picture), 'the same pixels').toBe(true);

    await page.getByRole('button', { name: 'Resume' }).click();
    expect((await photograph(page)).equals(before.picture), 'moving again').toBe(false);
  });

  test(`the game on ${api} survives a crash in mid-flight`, async ({ page }) => {
    await page.goto(`/demos/index.html?api=${api}`);
    await expect(page).toSurviveDeviceLoss();
  });

  test(`a loss on ${api} can be held, released, and forced again and again`, async ({ page }) => {
    await startPlaying(page, api);
    await page.getByRole('button', { name: 'Hold' }).click();
    await expect(page.getByText('Restoring graphics')).toBeVisible();
    await expect(page.locator('.level')).toContainText('D3DERR_DEVICELOST');
    await expect(page.locator('.chips [data-tone=bad]')).toHaveCount(6);
    await page.getByRole('button', { name: 'Release' }).click();
    await expect(page.locator('.chips [data-tone=ok]')).toHaveCount(6);

    // More losses in a row than the default takes for a crash loop, most of them in mid-reset.
    for (let losses = 0; losses < 12; losses++) {
      await page.keyboard.press('l');
      await page.waitForFunction(() => !document.querySelector('.level').textContent.includes('DEVICELOST'));
    }
    await expect(page.locator('.level')).toContainText('D3D_OK');
    await expect(page.locator('cooplevel-overlay')).toHaveCount(0);
  });
}

test.describe('on a phone', () => {
  test.use({ viewport: { width: 375, height: 700 }, hasTouch: true });

  test('the ship follows a finger, the pointer and the keys, and the page fits', async ({ page }) => {
    await startPlaying(page, 'webgl');
    await expect(page.getByRole('button', { name: 'Lose the GPU' })).toBeInViewport();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(375);

    await page.locator('canvas').tap({ position: { x: 40, y: 330 } });
    await expect.poll(() => findShip(page)).toBeLessThan(0.25);
    await page.locator('canvas').hover({ position: { x: 300, y: 330 } });
    await expect.poll(() => findShip(page)).toBeGreaterThan(0.75);
    await page.keyboard.down('a');
    await expect.poll(() => findShip(page)).toBeLessThan(0.25);
  });
});

test('without WebGPU the page says so and offers WebGL', async ({ page }) => {
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  await page.goto('/demos/index.html?api=webgpu');
  await expect(page.getByRole('alert')).toContainText('WebGPU is not available');
  await page.getByRole('link', { name: 'Play on WebGL' }).click();
  await expect(page.locator('.level')).toContainText('D3D_OK');
});
