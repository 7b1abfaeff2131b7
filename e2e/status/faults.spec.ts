import { expect, test } from 'cooplevel/playwright';
import { codeOf, expectAnswers, HEALTHY, NOT_RESET, open, read, UNSEEN, withState } from './support.js';

const HANG_MS = 800;

/** Hangs this test's GPU process for as long as `during` runs, and then kills it, as a watchdog would. */
async function hangGpu(browser, during) {
  const session = await browser.newBrowserCDPSession();
  const spare = await browser.newPage();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const { id } = processInfo.find(({ type }) => type === 'GPU');
  const spareSession = await spare.context().newCDPSession(spare);
  // The navigation itself never succeeds.
  spareSession
    .send('Page.navigate', { url: 'chrome://gpuhang', transitionType: 'address_bar' })
    .catch(() => {});
  try {
    await during();
  } finally {
    process.kill(id, 'SIGKILL');
    await spare.close();
  }
}

/** A working GPU outlasts `hangMs`. The wait also settles the page: a hang can block one that has only just loaded. */
async function openSettled(page, api, options = {}) {
  await open(page, api, { ...options, hangMs: HANG_MS });
  await page.waitForTimeout(HANG_MS * 1.5);
  await expectAnswers(page, HEALTHY);
}

for (const api of ['webgl1', 'webgl2', 'webgpu']) {
  test(`${api}: a hung GPU is DEVICEHUNG, and stays so through its loss until the reset`, async ({
    page,
    browser,
  }) => {
    await openSettled(page, api, { autoReset: false });

    // Each answer also shows that the heartbeat has not blocked the page.
    await hangGpu(browser, async () => {
      await expectAnswers(page, withState(HEALTHY, 'D3DERR_DEVICEHUNG'));
      expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3DERR_DEVICEHUNG');
    });
    await expectAnswers(page, withState(NOT_RESET, 'D3DERR_DEVICEHUNG'));
    expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3D_OK');
    await expectAnswers(page, HEALTHY);
    expect(await read(page, 'events')).toEqual(['lost hung', 'restored hung']);
  });
}

test('a hidden tab makes nothing of work that does not finish', async ({ page, browser, gpu }) => {
  await openSettled(page, 'webgpu');
  await gpu.hide(page);
  // However a hidden tab's timers are throttled, the heartbeat fires as often as this one.
  await page.evaluate((beatMs) => {
    board.missedBeats = 0;
    setInterval(() => {
      board.missedBeats++;
      board.device.native.queue.onSubmittedWorkDone().then(
        () => (board.missedBeats = 0),
        () => {},
      );
    }, beatMs);
  }, HANG_MS / 4);
  await hangGpu(browser, async () => {
    await expect.poll(() => read(page, 'missedBeats'), { intervals: [100] }).toBeGreaterThan(5);
    await expectAnswers(page, UNSEEN);
  });
});

test('a page that slept for longer than hangMs wakes to a healthy device', async ({ page }) => {
  await open(page, 'webgl2', { hangMs: HANG_MS });
  const states = await page.evaluate(async (hangMs) => {
    const devices = [board.device, await openDevice('webgpu', undefined, { hangMs })];
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    await pause(hangMs / 4);
    for (const end = performance.now() + hangMs * 1.5; performance.now() < end;);
    const seen = new Set();
    for (let looks = 0; looks < 20; looks++) {
      for (const device of devices) seen.add(board.codeName(device.checkDeviceState(null)));
      await pause(10);
    }
    return [...seen];
  }, HANG_MS);
  expect(states).toEqual(['D3D_OK']);
});

test('the WebGL 1 heartbeat leaves a timer query of the app alone', async ({ page }) => {
  await open(page, 'webgl1', { hangMs: 80 });
  const error = await page.evaluate(async () => {
    const gl = board.device.native;
    const timer = gl.getExtension('EXT_disjoint_timer_query');
    timer.beginQueryEXT(timer.TIME_ELAPSED_EXT, timer.createQueryEXT());
    await new Promise((resolve) => setTimeout(resolve, 200));
    timer.endQueryEXT(timer.TIME_ELAPSED_EXT);
    return gl.getError();
  });
  expect(error).toBe(0);
});

for (const isScoped of [false, true]) {
  test(`webgpu: running out of memory ${isScoped ? 'in' : 'outside'} an error scope is OUTOFVIDEOMEMORY until a reset`, async ({
    page,
  }) => {
    await open(page, 'webgpu');
    await page.evaluate(async (isScoped) => {
      const { native } = board.device;
      if (isScoped) native.pushErrorScope('out-of-memory');
      native.createTexture({
        size: [8192, 8192, 256],
        format: 'rgba32float',
        usage: GPUTextureUsage.TEXTURE_BINDING,
      });
      await (isScoped ? native.popErrorScope() : native.queue.onSubmittedWorkDone());
    }, isScoped);
    await expectAnswers(page, withState(HEALTHY, 'D3DERR_OUTOFVIDEOMEMORY'));
    expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3D_OK');
    await expectAnswers(page, HEALTHY);
    expect(await read(page, 'events')).toEqual([]);
  });
}

test('webgl2: running out of memory, which Chromium turns into a bare loss, is DEVICELOST', async ({
  page,
}) => {
  await open(page, 'webgl2', { autoReset: false });
  await page.evaluate(() => {
    const gl = board.device.native;
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texStorage2D(gl.TEXTURE_2D, 14, gl.RGBA32F, 8192, 8192);
    gl.flush();
  });
  await expectAnswers(page, NOT_RESET);
  expect(await read(page, 'events')).toEqual(['lost unknown']);
});

test('webgpu: an adapter that stays away is DEVICEREMOVED until it is back', async ({ page }) => {
  await open(page, 'webgpu');
  await page.evaluate(() => {
    navigator.gpu.requestAdapter = async () => null;
    return loseDevice(board.device);
  });
  expect(await codeOf(page, () => board.ex.checkDeviceState())).toBe('D3DERR_DEVICELOST');
  await expect.poll(() => codeOf(page, () => board.ex.resetEx())).toBe('D3DERR_DEVICEREMOVED');
  await page.evaluate(() => delete navigator.gpu.requestAdapter);
  await expectAnswers(page, HEALTHY);
});
