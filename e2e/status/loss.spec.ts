import { expect, test } from 'cooplevel/playwright';
import {
  APIS,
  codeOf,
  expectAnswers,
  HEALTHY,
  INVALID,
  LOST,
  NOT_RESET,
  open,
  read,
  withState,
} from './support.js';

for (const api of APIS) {
  test.describe(api, () => {
    test('each dialect follows a crash through lost and not reset to a reset', async ({ page, gpu }) => {
      await open(page, api, { autoReset: false });
      await expectAnswers(page, HEALTHY);
      await page.evaluate(() => {
        window.whileLost = board.dd.waitForChange().then(async (woken) => ({
          woken: board.codeName(woken),
          answers: await board.answers(),
          resets: (await Promise.all([board.ex.resetEx(), board.dd.restoreAllSurfaces()])).map(
            board.codeName,
          ),
          netReset: await board.thrownBy(board.net.reset),
        }));
      });
      await gpu.crash();
      expect(await page.evaluate(() => whileLost)).toEqual({
        woken: 'D3DERR_DEVICELOST',
        answers: LOST,
        resets: ['D3DERR_DEVICELOST', 'D3DERR_DEVICELOST'],
        netReset: 'DeviceLostException',
      });
      await expectAnswers(page, NOT_RESET);
      expect(await page.evaluate(() => board.thrownBy(board.net.reset))).toBe('nothing');
      await expectAnswers(page, HEALTHY);
      expect(await read(page, 'builds')).toEqual(['mesh', 'target 64x48', 'pass']);
    });

    test('resetEx, restore and restoreAllSurfaces each end a loss', async ({ page }) => {
      await open(page, api, { autoReset: false });
      for (const reset of [
        () => board.ex.resetEx(),
        () => board.surface.restore(),
        () => board.dd.restoreAllSurfaces(),
      ]) {
        await page.evaluate(() => loseDevice(board.device));
        await expectAnswers(page, NOT_RESET);
        expect(await codeOf(page, reset)).toBe('D3D_OK');
        await expectAnswers(page, HEALTHY);
      }
      expect(await page.evaluate(() => board.device.generation)).toBe(4);
    });

    test('a different adapter is DEVICEREMOVED until the reset', async ({ page }) => {
      await open(page, api, { autoReset: false });
      await page.evaluate(async (api) => {
        if (api === 'webgpu') {
          const { requestDevice } = GPUAdapter.prototype;
          GPUAdapter.prototype.requestDevice = async function (descriptor) {
            const device = await requestDevice.call(this, descriptor);
            return Object.defineProperty(device, 'adapterInfo', { value: { vendor: 'another' } });
          };
        } else {
          const gl = board.device.native;
          const ask = gl.getParameter.bind(gl);
          gl.getParameter = (name) => (name === gl.RENDERER ? 'Another GPU' : ask(name));
        }
        await loseDevice(board.device);
      }, api);
      await expectAnswers(page, withState(NOT_RESET, 'D3DERR_DEVICEREMOVED'));
      expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3D_OK');
      await expectAnswers(page, HEALTHY);
    });
  });
}

test('a failed reset is a failure in each dialect, and can be tried again', async ({ page }) => {
  await open(page, 'webgl2', { autoReset: false, maxAttempts: 1 });
  await page.evaluate(async () => {
    board.device.addEventListener('failed', (event) => event.preventDefault());
    board.device.register({
      sizeDependent: true,
      create() {
        if (window.isBroken) throw new Error('No room');
      },
    });
    window.isBroken = true;
  });
  expect(await page.evaluate(() => board.thrownBy(board.net.reset))).toBe('RecoveryError');
  await expectAnswers(page, {
    ...LOST,
    level: 'D3DERR_DRIVERINTERNALERROR',
    ddLevel: 'D3DERR_DRIVERINTERNALERROR',
    surface: 'D3D_OK',
    netResult: 'DriverInternalError',
    netTest: 'RecoveryError',
  });
  expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3DERR_DEVICELOST');
  await page.evaluate(() => (window.isBroken = false));
  expect(await codeOf(page, () => board.dd.restoreAllSurfaces())).toBe('D3D_OK');
  await expectAnswers(page, HEALTHY);
});

test('no dialect lets a frame through while the first resources load', async ({ page }) => {
  await open(page, 'webgl2');
  const answers = await page.evaluate(() => {
    const device = board.createWebGLDevice(canvas);
    const surface = board.asDirectDraw(device).createSurface({ create: () => new Promise(() => {}) });
    board.surface = surface;
    return viewsOf(device)
      .answers()
      .then((rest) => ({ ...rest, surface: board.codeName(surface.isLost()) }));
  });
  expect(answers).toEqual(NOT_RESET);
});

test('a disposed device is an invalid call in each dialect, and ends a wait', async ({ page }) => {
  await open(page, 'webgl2');
  const woken = () => {
    const waiting = board.dd.waitForChange();
    board.device.dispose();
    return waiting;
  };
  expect(await codeOf(page, woken)).toBe('D3DERR_INVALIDCALL');
  await expectAnswers(page, { ...INVALID, surface: 'D3DERR_INVALIDCALL' });
  expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3DERR_INVALIDCALL');
  expect(await codeOf(page, () => board.surface.restore())).toBe('D3DERR_INVALIDCALL');
  expect(await page.evaluate(() => board.thrownBy(board.dd.waitForChange))).toBe('InvalidCallError');
});
