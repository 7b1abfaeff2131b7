import { expect, test } from 'cooplevel/playwright';

const BLANK = '/e2e/pages/blank.html';

/** Opens a context and a device, and logs their loss. It runs in pages and workers alike. */
async function openBoth() {
  globalThis.heard = [];
  const canvas = (globalThis.canvas = new OffscreenCanvas(4, 4));
  canvas.getContext('webgl2');
  canvas.addEventListener('webglcontextlost', () => globalThis.heard.push('webgl'));
  globalThis.device = await (await navigator.gpu.requestAdapter()).requestDevice();
  globalThis.device.lost.then(() => globalThis.heard.push('webgpu'));
}

const heardIn = (realm) => realm.evaluate(() => globalThis.heard.toSorted());

test('a soft loss reaches the frames and workers of one page, and no other page', async ({
  page,
  context,
  gpu,
}) => {
  const other = await context.newPage();
  await Promise.all([page.goto(BLANK), other.goto(BLANK)]);
  await page.evaluate(async (blank) => {
    const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src: blank }));
    const workers = [
      new Worker('/e2e/tools/pages/echo-worker.js?own=1'),
      new Worker(URL.createObjectURL(new Blob(['postMessage(0)']))),
    ];
    const answers = workers.map((worker) => new Promise((resolve) => (worker.onmessage = resolve)));
    await new Promise((resolve) => (frame.onload = resolve));
    globalThis.workers = workers;
    globalThis.workerAddress = (await Promise.all(answers))[0].data;
  }, BLANK);
  expect(await page.evaluate(() => globalThis.workerAddress)).toBe('/e2e/tools/pages/echo-worker.js?own=1');
  await expect.poll(() => page.workers().length).toBe(2);
  const realms = [...page.frames(), ...page.workers()];
  for (const realm of [...realms, other]) await realm.evaluate(openBoth);

  await gpu.lose();
  for (const realm of realms) expect(await heardIn(realm)).toEqual(['webgl', 'webgpu']);
  expect(await heardIn(other)).toEqual([]);
  await expect(gpu.lose()).rejects.toThrow(/no working WebGL context or WebGPU device/);
});

test('a soft loss goes past what the page has patched, and finds each new device', async ({ page, gpu }) => {
  await page.goto('/e2e/tools/pages/scene.html?api=webgpu&handling=run');
  await page.waitForFunction(() => globalThis.drawn);
  await page.evaluate(() => (GPUDevice.prototype.destroy = () => {}));
  for (const generation of [2, 3]) {
    await gpu.lose();
    await page.evaluate(() => globalThis.device.ready());
    expect(await page.evaluate(() => globalThis.device.generation)).toBe(generation);
  }
});

for (const api of ['webgl', 'webgpu']) {
  test(`under cooplevel/auto a soft loss of ${api} is recovered, time after time`, async ({ page, gpu }) => {
    await page.goto(BLANK);
    await page.evaluate(async (api) => {
      await import('/src/auto/index.ts');
      const { play } = await import('/e2e/tools/pages/scene.js');
      addEventListener('cooplevel:restored', ({ detail }) => (globalThis.generation = detail.generation));
      await play(document.body.appendChild(document.createElement('canvas')), { api, handling: 'none' });
    }, api);
    for (const generation of [2, 3]) {
      await gpu.lose();
      await page.waitForFunction((wanted) => globalThis.generation === wanted, generation);
    }
    await expect(page).toSurviveDeviceLoss();
  });
}

test('crashes in a row each kill a process', async ({ page, gpu }) => {
  await page.goto(BLANK);
  await page.evaluate(openBoth);
  await gpu.crash();
  await gpu.crash();
  await expect.poll(() => heardIn(page)).toEqual(['webgl', 'webgpu']);
});

test('hides and shows the tab', async ({ page, gpu }) => {
  await page.goto(BLANK);
  await page.evaluate(() => {
    globalThis.states = [];
    document.onvisibilitychange = () => globalThis.states.push(document.visibilityState);
  });
  for (let round = 0; round < 2; round++) {
    await gpu.hide();
    await gpu.show();
  }
  expect(await page.evaluate(() => globalThis.states)).toEqual(['hidden', 'visible', 'hidden', 'visible']);
});

for (const viewport of [{ width: 400, height: 300 }, null]) {
  test.describe(`with ${viewport ? 'an emulated' : 'the real'} viewport`, () => {
    test.use({ viewport });

    test('changes each part of the display mode, with an event', async ({ page, gpu }) => {
      await page.goto(BLANK);
      const read = () =>
        page.evaluate(() => {
          const { width, height, colorDepth } = screen;
          const { told } = globalThis;
          globalThis.told = false;
          onresize = screen.onchange = () => (globalThis.told = true);
          return { pixelRatio: devicePixelRatio, width, height, colorDepth, told };
        });
      let mode = await read();
      // The test before this one has left nothing behind.
      expect(mode).toMatchObject({ pixelRatio: 1, colorDepth: 24 });
      for (const change of [{ pixelRatio: 2 }, { width: 1000, height: 700 }, { colorDepth: 30 }]) {
        await gpu.setDisplayMode(change);
        mode = { ...mode, ...change, told: true };
        expect(await read()).toEqual(mode);
      }
      await expect(gpu.setDisplayMode({ dpr: 2 })).rejects.toThrow(/Unknown option "dpr"/);
    });
  });
}
