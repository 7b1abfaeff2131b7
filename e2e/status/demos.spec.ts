import { expect, test } from 'cooplevel/playwright';

const answer = (page, group, call) =>
  page
    .getByRole('region', { name: group, exact: true })
    .locator('div', { has: page.getByText(call, { exact: true }) })
    .locator('dd');

test.use({ viewport: { width: 1000, height: 760 } });

test('the status board answers live as the user covers, goes exclusive and crashes', async ({
  page,
  gpu,
}) => {
  await page.goto('/demos/status.html');
  const presentEx = answer(page, 'Direct3D 9Ex', 'presentEx()');
  const directDraw = answer(page, 'DirectDraw', 'testCooperativeLevel()');
  await expect(presentEx).toHaveText('D3D_OK');
  await page.getByLabel('Cover the canvas').check();
  await expect(presentEx).toHaveText('S_PRESENT_OCCLUDED');
  await page.getByLabel('Cover the canvas').uncheck();

  await page.getByLabel('Exclusive mode').check();
  await page.waitForFunction(() => document.fullscreenElement);
  await page.getByRole('button', { name: 'Fullscreen', exact: true }).click();
  await expect(directDraw).toHaveText('DDERR_NOEXCLUSIVEMODE');
  await page.getByLabel('Exclusive mode').uncheck();
  await expect(answer(page, 'Direct3D 9', 'present()')).toHaveText('D3D_OK');

  await page.getByLabel('Reset after a loss').uncheck();
  await gpu.crash();
  await expect(answer(page, '.NET', 'testCooperativeLevel()')).toHaveText('DeviceNotResetException');
  await page.getByRole('button', { name: 'Reset now' }).click();
  await expect(answer(page, 'Direct3D 9', 'generation')).toHaveText('2');
  await expect(presentEx).toHaveText('D3D_OK');
});

test('the worker demo recovers from a loss, and replaces a worker that died', async ({ page }) => {
  await page.goto('/demos/worker.html');
  const level = answer(page, 'In the worker', 'testCooperativeLevel()');
  await expect(level).toHaveText('D3D_OK');
  await page.getByRole('button', { name: 'Hold' }).click();
  await expect(level).toHaveText('D3DERR_DEVICELOST');
  await page.getByRole('button', { name: 'Release' }).click();
  await expect(page.getByLabel('Timeline')).toContainText('device 2');
  await page.getByRole('button', { name: 'Terminate the worker' }).click();
  await expect(page.getByLabel('Timeline')).toContainText('The worker was terminated.');
  await expect(level).toHaveText('D3D_OK');
});
