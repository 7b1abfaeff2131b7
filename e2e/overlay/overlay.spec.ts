import { expect, test } from 'cooplevel/playwright';

let errors;

test.beforeEach(async ({ page }) => {
  errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto('/e2e/pages/blank.html');
  await page.evaluate(async () => void Object.assign(window, await import('/e2e/overlay/page.js')));
});

test.afterEach(() => expect(errors).toEqual([]));

const overlay = (page) => page.locator('cooplevel-overlay');

async function expectToCoverCanvas(page) {
  const boxOf = async (locator) => Object.values((await locator.boundingBox()) ?? {}).map(Math.round);
  const canvas = await boxOf(page.locator('canvas'));
  await expect.poll(() => boxOf(page.getByRole('dialog'))).toEqual(canvas);
}

for (const api of ['WebGL', 'WebGPU']) {
  test(`shows the progress of a recovery from a ${api} crash, and then leaves`, async ({ page, gpu }) => {
    await page.evaluate(async (api) => {
      const device = api === 'WebGL' ? createWebGLDevice(canvas) : await createWebGPUDevice({ canvas });
      device.register({ create: () => 0 });
      window.slow = registerSlow(device, 'atlas');
      createOverlay(device);
    }, api);
    await gpu.crash();
    await expect(page.getByRole('alert')).toContainText('Restoring graphics');
    await expect(page.getByRole('progressbar', { name: 'Restoring graphics' })).toHaveJSProperty(
      'value',
      0.5,
    );
    await expectToCoverCanvas(page);
    await page.evaluate(() => slow.finish());
    await expect(overlay(page)).toHaveCount(0);
  });
}

test('shows nothing for a quick recovery, for start-up or for a resize', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const device = createWebGLDevice(canvas);
    const eager = createOverlay(device, { delayMs: 0 });
    device.register({
      sizeDependent: true,
      create: () => new Promise((resolve) => setTimeout(resolve, 120)),
    });
    await device.ready();
    canvas.width++;
    await device.ready();
    eager.dispose();
    createOverlay(device, { delayMs: 10_000 });
    await loseDevice(device);
    await device.ready();
    return appearances;
  });
  expect(seen).toEqual([]);
});

test('attached late, it follows a canvas that is scaled, scrolled and moved', async ({ page }) => {
  await page.evaluate(() => {
    window.device = createWebGLDevice(canvas);
    frame.style.cssText += 'transform: scale(1.5); transform-origin: 0 0; height: 900px; border: 5px solid';
    holdLoss(device);
  });
  await page.waitForFunction(() => device.outage?.downMs > 500);
  expect(await page.evaluate(() => createOverlay(device).element.isConnected)).toBe(true);
  await expectToCoverCanvas(page);
  await page.evaluate(() => ((canvas.style.cssText = 'margin: 90px 40px; width: 200px'), scrollTo(0, 60)));
  await expectToCoverCanvas(page);
  await page.evaluate(() => device.dispose());
  await expect(overlay(page)).toHaveCount(0);
});

test('names the cause of a failure as text, and retries from the keyboard', async ({ page }) => {
  await page.evaluate(async () => {
    const device = createWebGLDevice(canvas, { maxAttempts: 1 });
    window.slow = registerSlow(device, '<b>atlas</b>');
    createOverlay(device);
    canvas.focus();
    await loseDevice(device);
  });
  await page.waitForFunction(() => slow.fail);
  await page.evaluate(() => slow.fail('no disk'));
  await expect(page.getByRole('alert')).toContainText('"<b>atlas</b>" keeps failing: no disk');
  await expect(page.getByRole('button', { name: 'Try again' })).toBeFocused();
  await page.keyboard.press('Enter');
  await expect(overlay(page)).toHaveAttribute('data-state', 'recovering');
  await page.evaluate(() => slow.finish());
  await expect(overlay(page)).toHaveCount(0);
  await expect(page.locator('canvas')).toBeFocused();
});

test('leaves the focus with someone who is typing', async ({ page }) => {
  await page.getByLabel('Name').focus();
  await page.evaluate(() => {
    const device = createWebGLDevice(canvas, { maxLosses: 1 });
    createOverlay(device);
    return loseDevice(device);
  });
  await expect(page.getByRole('button', { name: 'Try again' })).toBeVisible();
  await expect(page.getByLabel('Name')).toBeFocused();
});

test('with autoReset off, it stays until the app resets', async ({ page }) => {
  await page.evaluate(() => {
    window.device = createWebGLDevice(canvas, { autoReset: false });
    createOverlay(device, { delayMs: 200 });
    return loseDevice(device);
  });
  await expect(page.getByRole('alert')).toContainText('Loading what was lost');
  expect(await page.evaluate(() => device.generation)).toBe(1);
  await page.evaluate(() => device.reset());
  await expect(overlay(page)).toHaveCount(0);
});

for (const selector of ['canvas', '#frame']) {
  test(`can be clicked while ${selector} is fullscreen`, async ({ page }) => {
    await page.evaluate(async (selector) => {
      window.device = createWebGLDevice(canvas, { maxLosses: 1 });
      createOverlay(device);
      await document.querySelector(selector).requestFullscreen();
      await loseDevice(device);
    }, selector);
    await expectToCoverCanvas(page);
    await page.getByRole('button', { name: 'Try again' }).click();
    await expect(overlay(page)).toHaveCount(0);
    expect(await page.evaluate(() => [device.present(), !!document.fullscreenElement])).toEqual([0, true]);
  });

  test(`a click returns an exclusive ${selector} to fullscreen`, async ({ page }) => {
    await page.evaluate(async (selector) => {
      window.device = createWebGLDevice(canvas, { exclusive: true });
      createOverlay(device);
      const entered = new Promise((resolve) => document.addEventListener('fullscreenchange', resolve));
      await document.querySelector(selector).requestFullscreen();
      await entered;
      await document.exitFullscreen();
    }, selector);
    await expect(page.getByRole('button', { name: 'Return to fullscreen' })).toBeVisible();
    await page.getByRole('dialog').click({ position: { x: 4, y: 4 } });
    await expect(overlay(page)).toHaveCount(0);
    await expect(page.locator(`${selector}:fullscreen`)).toHaveCount(1);
  });
}

test('takes other words and styles', async ({ page }) => {
  await page.addStyleTag({
    content:
      'body { --cooplevel-background: rgb(1, 2, 3) } cooplevel-overlay::part(title) { font-size: 31px }',
  });
  await page.evaluate(() => {
    const device = createWebGLDevice(canvas);
    createOverlay(device, { delayMs: 0, text: { recovering: 'Un instant' } });
    holdLoss(device);
  });
  await expect(page.getByText('Un instant')).toHaveCSS('font-size', '31px');
  await expect(page.getByRole('dialog')).toHaveCSS('background-color', 'rgb(1, 2, 3)');
});

test('takes a canvas in a link that is not yet on the page', async ({ page }) => {
  await page.evaluate(() => {
    const link = Object.assign(document.createElement('a'), { href: location.href });
    const device = createWebGLDevice(link.appendChild(canvas));
    createOverlay(device, { delayMs: 0 });
    document.body.append(link);
    holdLoss(device);
  });
  await expect(page.getByRole('dialog')).toBeVisible();
});

test('refuses bad input with the fix', async ({ page }) => {
  const messages = await page.evaluate(() => {
    const device = createWebGLDevice(new OffscreenCanvas(1, 1));
    return [
      [canvas],
      [device],
      [device, { target: document.documentElement }],
      [device, { delayMs: -1 }],
      [device, { target: canvas, text: { title: '' } }],
    ].map((args) => {
      try {
        createOverlay(...args);
      } catch (error) {
        return error.message;
      }
    });
  });
  expect(messages).toEqual(
    [
      'needs a device',
      'Pass one as { target }',
      'Pass document.body',
      '"delayMs" must be',
      'Unknown option "title"',
    ].map((part) => expect.stringContaining(part)),
  );
});
