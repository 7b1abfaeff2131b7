import { expect, test } from 'cooplevel/playwright';
import {
  APIS,
  AWAY,
  codeOf,
  DISPLACED,
  expectAnswers,
  HEALTHY,
  NOT_RESET,
  open,
  read,
  RETURNED,
  UNSEEN,
} from './support.js';

const enter = (page) => page.evaluate(() => canvas.requestFullscreen());
const leave = (page) => page.evaluate(() => document.exitFullscreen());
const fullscreenElement = (page) => page.evaluate(() => document.fullscreenElement?.localName ?? null);

async function openExclusive(page, api, options = { autoReset: false }) {
  await open(page, api, options);
  expect(await codeOf(page, () => board.dd.setCooperativeLevel('exclusive'))).toBe('D3D_OK');
  await expectAnswers(page, HEALTHY);
}

for (const api of APIS) {
  test.describe(api, () => {
    test('losing fullscreen loses the device, and coming back needs a reset that rebuilds nothing', async ({
      page,
    }) => {
      await open(page, api, { exclusive: true, autoReset: false });
      await expectAnswers(page, HEALTHY);
      await enter(page);
      await expectAnswers(page, HEALTHY);
      await leave(page);
      await expectAnswers(page, AWAY);
      expect(await codeOf(page, () => board.device.reset())).toBe('D3DERR_DEVICELOST');
      expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3D_OK');
      expect(await codeOf(page, () => board.surface.restore())).toBe('DDERR_WRONGMODE');
      await expectAnswers(page, AWAY);
      await enter(page);
      await expectAnswers(page, RETURNED);
      expect(await codeOf(page, () => board.dd.restoreAllSurfaces())).toBe('D3D_OK');
      await expectAnswers(page, HEALTHY);
      expect(await read(page, 'builds')).toEqual([]);
      expect(await read(page, 'events')).toEqual(['lost exclusive', 'restored exclusive']);
    });

    test('a crash while out of fullscreen is made good on the return', async ({ page, gpu }) => {
      await openExclusive(page, api);
      await leave(page);
      await expectAnswers(page, AWAY);
      await gpu.crash();
      await expectAnswers(page, {
        ...AWAY,
        state: 'D3DERR_DEVICELOST',
        presentEx: 'D3DERR_DEVICELOST',
        stateOfNull: 'D3DERR_DEVICELOST',
      });
      await enter(page);
      await expectAnswers(page, NOT_RESET);
      expect(await codeOf(page, () => board.device.reset())).toBe('D3D_OK');
      expect(await read(page, 'builds')).toEqual(['mesh', 'target 64x48', 'pass']);
    });
  });
}

test('a reset with no poll before it fails on leaving and succeeds on return', async ({ page }) => {
  await openExclusive(page, 'webgl2');
  expect(await codeOf(page, () => document.exitFullscreen().then(board.device.reset))).toBe(
    'D3DERR_DEVICELOST',
  );
  expect(await codeOf(page, () => canvas.requestFullscreen().then(board.device.reset))).toBe('D3D_OK');
});

test('hiding the tab loses an exclusive device', async ({ page, gpu }) => {
  await openExclusive(page, 'webgl2');
  await gpu.hide(page);
  await expectAnswers(page, AWAY);
  await gpu.show(page);
  await enter(page);
  await expectAnswers(page, RETURNED);
});

test('a form named "host" does not pass for a shadow host', async ({ page }) => {
  await open(page, 'webgl2', { autoReset: false });
  await page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<form name="host"></form>'));
  expect(await codeOf(page, () => board.dd.setCooperativeLevel('exclusive'))).toBe('D3D_OK');
  await leave(page);
  await expectAnswers(page, AWAY);
});

test('another element that takes fullscreen loses an exclusive device', async ({ page }) => {
  await openExclusive(page, 'webgl2');
  await page.evaluate(() => other.requestFullscreen());
  await expectAnswers(page, { ...AWAY, stateOfNull: 'S_PRESENT_OCCLUDED' });
  await leave(page);
  await expectAnswers(page, RETURNED);
});

test('run() and waitForChange() ask for no frame or timer while away, and go on unaided', async ({
  page,
}) => {
  await openExclusive(page, 'webgl2', {});
  await page.evaluate(() => void board.device.run(() => board.frames++));
  await leave(page);
  await expectAnswers(page, AWAY);
  const idle = await page.evaluate(async () => {
    const { requestAnimationFrame, setTimeout } = window;
    const before = board.frames;
    let requests = 0;
    window.requestAnimationFrame = (...args) => (requests++, requestAnimationFrame(...args));
    window.setTimeout = (...args) => (requests++, setTimeout(...args));
    window.woken = board.dd.waitForChange();
    for (let frames = 0; frames < 10; frames++)
      await new Promise((resolve) => requestAnimationFrame(resolve));
    return { requests, frames: board.frames - before };
  });
  expect(idle).toEqual({ requests: 0, frames: 0 });
  const paused = await read(page, 'frames');
  await enter(page);
  expect(await codeOf(page, () => woken)).toBe('D3D_OK');
  await expect.poll(() => read(page, 'frames')).toBeGreaterThan(paused);
});

test('the cooperative level can be changed back and forth', async ({ page, gpu }) => {
  await openExclusive(page, 'webgl2');
  expect(
    await codeOf(page, () =>
      board.dd.setCooperativeLevel(canvas, board.DDSCL_EXCLUSIVE | board.DDSCL_FULLSCREEN),
    ),
  ).toBe('D3D_OK');
  expect(await codeOf(page, () => board.dd.setCooperativeLevel('normal'))).toBe('D3D_OK');
  expect(await fullscreenElement(page)).toBe(null);
  await expectAnswers(page, HEALTHY);

  expect(await codeOf(page, () => board.dd.setCooperativeLevel('exclusive', frame))).toBe('D3D_OK');
  expect(
    await codeOf(page, () => board.dd.setCooperativeLevel(board.DDSCL_NORMAL | board.DDSCL_FULLSCREEN)),
  ).toBe('D3D_OK');
  expect(await fullscreenElement(page)).toBe('div');
  await leave(page);
  await gpu.hide(page);
  await expectAnswers(page, UNSEEN);
  await gpu.show(page);
  await expectAnswers(page, HEALTHY);
  expect(await read(page, 'events')).toEqual([]);
});

test('going back to the normal level ends the wait for fullscreen', async ({ page }) => {
  await openExclusive(page, 'webgl2');
  await leave(page);
  await expectAnswers(page, AWAY);
  await page.evaluate(() => board.dd.setCooperativeLevel('normal'));
  await expectAnswers(page, RETURNED);
});

test('a refused exclusive level changes nothing', async ({ page }) => {
  await open(page, 'webgl2');
  const claim = () => board.dd.setCooperativeLevel('exclusive');
  await page.evaluate(() => other.requestFullscreen());
  expect(await codeOf(page, claim)).toBe('DDERR_EXCLUSIVEMODEALREADYSET');
  await expectAnswers(page, DISPLACED);
  await leave(page);
  expect(
    await page.evaluate(() => board.thrownBy(() => board.dd.setCooperativeLevel(other, 'exclusive'))),
  ).toBe('InvalidCallError');
  await page.evaluate(() => canvas.remove());
  expect(await codeOf(page, claim)).toBe('DDERR_NOEXCLUSIVEMODE');
  await page.evaluate(() => frame.append(canvas));
  await enter(page);
  await expectAnswers(page, HEALTHY);
  await leave(page);
  await expectAnswers(page, HEALTHY);
  expect(await read(page, 'events')).toEqual([]);
});
