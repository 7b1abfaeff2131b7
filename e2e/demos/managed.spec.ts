import { expect, test } from 'cooplevel/playwright';
import { expectRecoveries, watchProblems } from './support.js';

watchProblems();

/** Lets the test deal the animation frames, 16 ms apart. */
const dealFramesByHand = (page) =>
  page.addInitScript(() => {
    const request = requestAnimationFrame;
    const waiting = new Map();
    let lastId = 0;
    let now = 0;
    window.requestAnimationFrame = (callback) => (waiting.set(++lastId, callback), lastId);
    window.cancelAnimationFrame = (id) => waiting.delete(id);
    /** Gives the picture that the last of the frames drew. */
    window.deal = async (frames, selector) => {
      for (; frames > 0; frames--) {
        await new Promise(request);
        now += 16;
        for (const [id, callback] of [...waiting]) if (waiting.delete(id)) callback(now);
      }
      const digest = await crypto.subtle.digest(
        'SHA-1',
        new TextEncoder().encode(document.querySelector(selector).toDataURL()),
      );
      return new Uint8Array(digest).join();
    };
  });

async function open(page, url) {
  await page.goto(url);
  await expect(page.locator('.level')).toContainText('D3D_OK');
}

const deal = (page, frames, selector = 'canvas') =>
  page.evaluate((args) => deal(...args), [frames, selector]);

test('the fluid comes through a crash and a forced loss as if it had run undisturbed', async ({
  page,
  gpu,
}) => {
  await dealFramesByHand(page);
  await open(page, '/demos/drop-in.html');
  const early = await deal(page, 10, '#with canvas');
  const undisturbed = await deal(page, 20, '#without canvas');
  expect(undisturbed).not.toBe(early);

  await open(page, '/demos/drop-in.html');
  expect(await deal(page, 10, '#without canvas')).toBe(early);
  await gpu.crash();
  await expectRecoveries(page, 1);
  await expect(page.locator('#without output')).toHaveText('Lost for good');
  await deal(page, 10);
  await page.getByRole('button', { name: 'Lose the GPU' }).click();
  await expectRecoveries(page, 2);
  expect(await deal(page, 10, '#with canvas')).toBe(undisturbed);
});

test('the button takes the GPU from both fluids, and only the protected one returns', async ({ page }) => {
  await dealFramesByHand(page);
  await open(page, '/demos/drop-in.html');
  await deal(page, 1);
  // More losses in a row than the default takes for a crash loop.
  await page.evaluate(async () => {
    for (let losses = 0; losses < 11; losses++) {
      document.querySelector('#lose').click();
      await new Promise((resolve) => addEventListener('cooplevel:restored', resolve));
    }
  });
  await expect(page.locator('output')).toHaveText(['Lost for good', 'Survived 11×']);
  await page.getByRole('link', { name: 'Start again' }).click();
  await expect(page.locator('output')).toHaveText(['Running', 'Running']);
});

test('the particles come through a crash and a held loss as if they had run undisturbed', async ({
  page,
  gpu,
}) => {
  await dealFramesByHand(page);
  await open(page, '/demos/particles.html');
  const early = await deal(page, 10);
  const undisturbed = await deal(page, 20);
  expect(undisturbed).not.toBe(early);

  await open(page, '/demos/particles.html');
  await deal(page, 10);
  await gpu.crash();
  await expectRecoveries(page, 1);
  await deal(page, 10);
  await page.keyboard.press('h');
  await expect(page.locator('.log')).toContainText('stopped at step 20');
  await page.keyboard.press('h');
  await expectRecoveries(page, 2);
  expect(await deal(page, 10)).toBe(undisturbed);
  await expect(page.locator('#counted')).toHaveText('30');
});

test('without WebGPU the particles point to the WebGL demo', async ({ page }) => {
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  await page.goto('/demos/particles.html');
  await expect(page.getByRole('alert').getByRole('link')).toHaveAttribute('href', /^drop-in/);
});
