import { expect, test } from 'cooplevel/playwright';
import { PNG } from 'pngjs';
import { screenshot } from '../support/crash.js';
import {
  APIS,
  AWAY,
  codeOf,
  DISPLACED,
  expectAnswers,
  HEALTHY,
  INVALID,
  MODE_CHANGED,
  read,
  RETURNED,
  UNSEEN,
  visit,
} from './support.js';

/** Starts a worker with a device, which the worker then knows as `board`. The page is linked unless `isPageFirst` is false. */
async function startWorker(page, api, { options = {}, linkOptions = {}, isPageFirst = true } = {}) {
  await visit(page);
  const started = page.waitForEvent('worker');
  await page.evaluate(
    async ({ api, options, linkOptions, isPageFirst }) => {
      const { codeName } = await import('/src/index.ts');
      Object.assign(window, { heard: [], events: [], codeName });
      window.worker = new Worker('./render-worker.js', { type: 'module' });
      window.connect = (port) => {
        window.link = linkWorker(worker, canvas, { ...linkOptions, port });
        link.addEventListener('levelchange', ({ detail }) => events.push(codeName(detail.level)));
        for (const type of ['lost', 'restored', 'failed', 'died']) {
          link.addEventListener(type, ({ detail }) => (events.push(type), (window.report = detail)));
        }
        return link.port;
      };
      const port = isPageFirst ? connect() : undefined;
      const offscreen = canvas.transferControlToOffscreen();
      if (api === 'webgl2') options.attributes = { antialias: false };
      worker.postMessage({ api, canvas: offscreen, port, options }, port ? [offscreen, port] : [offscreen]);
      await new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(heard.push(data))));
    },
    { api, options, linkOptions, isPageFirst },
  );
  return started;
}

const expectEvents = (page, expected) => expect.poll(() => page.evaluate(() => events)).toEqual(expected);

async function startLinked(page, api, settings?) {
  const worker = await startWorker(page, api, settings);
  await worker.evaluate(() => void (self.link = linkPage(board.device, port)));
  await expectEvents(page, ['D3D_OK']);
  await page.evaluate(() => (events.length = 0));
  return worker;
}

async function expectPicture(page) {
  const expected = Array.from({ length: 64 * 48 }, (_, index) =>
    index < 64 * 24 ? '0066ffff' : 'ff3300ff',
  ).join('');
  const shoot = async () =>
    PNG.sync.read(await screenshot(page, { clip: { x: 0, y: 0, width: 64, height: 48 } }));
  await expect.poll(async () => (await shoot()).data.toString('hex') === expected).toBe(true);
}

const sizeIn = (worker) => worker.evaluate(() => [board.canvas.width, board.canvas.height]);

for (const [api, drawsOnce] of [...APIS.map((api) => [api, false]), ['webgpu', true]]) {
  test(`${api}: a worker ${drawsOnce ? 'that draws once' : 'that animates'} gets its pixels back after a crash, and its page hears of it`, async ({
    page,
    gpu,
  }) => {
    const worker = await startLinked(page, api, { options: { drawsOnce } });
    await expectPicture(page);
    await gpu.crash();
    await expectEvents(page, ['D3DERR_DEVICELOST', 'lost', 'D3DERR_DEVICENOTRESET', 'D3D_OK', 'restored']);
    await expectPicture(page);
    const { generation, resources } = await page.evaluate(() => report);
    expect(generation).toBe(2);
    expect(resources.map(({ name }) => name).sort()).toEqual(['mesh', 'pass', 'swatch', 'target']);
    expect(await page.evaluate(() => heard)).toEqual(['opened']);
    expect(await worker.evaluate(() => heard)).toEqual(['api,canvas,port,options']);
  });
}

test('webgpu: a crash under a transferred canvas with no relay is warned of, and run() goes on', async ({
  page,
  gpu,
}) => {
  const worker = await startLinked(page, 'webgpu', { options: { isRelayed: false } });
  await expectPicture(page);
  const warned = page.waitForEvent('console', (message) => message.text().includes('relayCanvas()'));
  await gpu.crash();
  expect((await warned).type()).toBe('warning');
  await worker.evaluate(() => void board.device.run(() => board.frames++));
  await expect.poll(() => read(worker, 'frames')).toBeGreaterThan(5);
});

test('webgpu: a relay passes a resize on to its element', async ({ page }) => {
  const worker = await startLinked(page, 'webgpu');
  await page.evaluate(() => (canvas.style.width = '100px'));
  await expect.poll(() => page.evaluate(() => [canvas.width, canvas.height])).toEqual([100, 75]);
  expect(await sizeIn(worker)).toEqual([100, 75]);
});

test('the page, which does not own the device, can neither test nor reset it', async ({ page }) => {
  const worker = await startLinked(page, 'webgl2');
  await page.evaluate(() => void (window.board = { ...viewsOf(link), codeName }));
  await expectAnswers(page, INVALID);
  for (const call of [
    () => link.reset(),
    () => board.ex.resetEx(),
    () => board.dd.restoreAllSurfaces(),
    () => board.dd.setCooperativeLevel('exclusive'),
  ]) {
    expect(await codeOf(page, call)).toBe('D3DERR_INVALIDCALL');
  }
  expect(await page.evaluate(() => board.thrownBy(board.net.reset))).toBe('InvalidCallError');
  await expectAnswers(worker, HEALTHY);
  expect(await read(worker, 'builds')).toEqual([]);
});

test('visibility, cover, fullscreen and the display mode reach the worker', async ({ page, gpu }) => {
  const worker = await startLinked(page, 'webgl2');
  await gpu.hide(page);
  await expectAnswers(worker, UNSEEN);
  await gpu.show(page);
  await expectAnswers(worker, HEALTHY);
  await page.evaluate(() => (frame.hidden = true));
  await expectAnswers(worker, UNSEEN);
  expect(await sizeIn(worker)).toEqual([64, 48]);
  await page.evaluate(() => ((frame.hidden = false), other.requestFullscreen()));
  await expectAnswers(worker, DISPLACED);
  await page.evaluate(() => document.exitFullscreen());
  await expectAnswers(worker, HEALTHY);
  await gpu.setDisplayMode({ colorDepth: 30 }, page);
  await expectAnswers(worker, MODE_CHANGED);
});

test('exclusive mode works in a worker', async ({ page }) => {
  const worker = await startLinked(page, 'webgl2', {
    options: { autoReset: false },
    linkOptions: { resize: false },
  });
  expect(await codeOf(worker, () => board.dd.setCooperativeLevel('exclusive'))).toBe('D3D_OK');
  await page.evaluate(
    () =>
      new Promise((resolve) => ((document.onfullscreenchange = () => resolve()), canvas.requestFullscreen())),
  );
  await page.evaluate(() => document.exitFullscreen());
  await expectAnswers(worker, AWAY);
  await page.evaluate(() => canvas.requestFullscreen());
  await expectAnswers(worker, RETURNED);
  expect(await sizeIn(worker)).toEqual([64, 48]);

  await page.evaluate(() => document.exitFullscreen());
  await expectAnswers(worker, AWAY);
  await page.evaluate(() => link.dispose());
  await expectAnswers(worker, RETURNED);
});

test('the drawing buffer follows its element in device pixels, and never makes it grow', async ({
  page,
  gpu,
}) => {
  const worker = await startLinked(page, 'webgl2');
  await gpu.setDisplayMode({ pixelRatio: 2 }, page);
  await expect.poll(() => sizeIn(worker)).toEqual([128, 96]);
  // The element hears of its new buffer with the next frame, which is when it would grow.
  await page.waitForFunction(() => canvas.width === 128);
  expect(await page.evaluate(() => [canvas.clientWidth, canvas.clientHeight])).toEqual([64, 48]);
  await page.evaluate(() => (canvas.style.width = '100px'));
  await expect
    .poll(() => read(worker, 'builds'))
    .toEqual(['target 128x96', 'pass', 'target 200x150', 'pass']);
  expect(await page.evaluate(() => (link.dispose(), canvas.style.cssText))).toBe(
    'display: block; width: 100px;',
  );
});

test('a worker may link first, in the middle of an outage', async ({ page }) => {
  const worker = await startWorker(page, 'webgl2', { isPageFirst: false });
  await page.evaluate(() => void (worker.onmessage = ({ data }) => connect(data)));
  await worker.evaluate(async () => {
    self.release = holdLoss(board.device);
    await loseDevice(board.device);
    const { port } = linkPage(board.device);
    postMessage(port, [port]);
  });
  await expectEvents(page, ['D3DERR_DEVICELOST', 'lost']);
  await worker.evaluate(() => release());
  await page.waitForFunction(() => events.includes('restored'));
  await page.evaluate(() => (frame.hidden = true));
  await expectAnswers(worker, UNSEEN);
});

const deaths = {
  'terminate()': (page) => page.evaluate(() => worker.terminate()),
  'close()': (_, worker) => worker.evaluate(() => void setTimeout(() => close())),
  // Goes round the link, as whatever else ends a worker does.
  'other means': async (page) => {
    await expect
      .poll(() => page.evaluate(async () => (await navigator.locks.query()).pending.length))
      .toBe(1);
    await page.evaluate(() => Worker.prototype.terminate.call(worker));
  },
};

for (const [means, end] of Object.entries(deaths)) {
  test(`a worker that dies by ${means} is reported once`, async ({ page }) => {
    await end(page, await startLinked(page, 'webgl2'));
    await expect.poll(() => page.evaluate(() => navigator.locks.query())).toEqual({ held: [], pending: [] });
    await expectEvents(page, ['D3DERR_DRIVERINTERNALERROR', 'died']);
  });
}

test('a worker that does not load is reported, and one that only throws is not', async ({ browser }) => {
  // The fixture's own page loads workers through a script, which turns a missing one into an exception.
  const page = await browser.newPage();
  await visit(page);
  const messages = await page.evaluate(() =>
    Promise.all(
      ['./missing.js', URL.createObjectURL(new Blob(['throw new Error("survived")']))].map((url) => {
        const worker = new Worker(url);
        let message = 'alive';
        linkWorker(worker).addEventListener('died', ({ detail }) => (message = detail.message));
        return new Promise((resolve) =>
          worker.addEventListener('error', (event) => (event.preventDefault(), resolve(message))),
        );
      }),
    ),
  );
  expect(messages).toEqual(['The worker did not load.', 'alive']);
  await page.close();
});

test('disposing of the device ends the link, and is no death', async ({ page }) => {
  const worker = await startLinked(page, 'webgl2');
  await worker.evaluate(() => board.device.dispose());
  await expect.poll(() => page.evaluate(() => navigator.locks.query())).toEqual({ held: [], pending: [] });
  await page.evaluate(() => worker.terminate());
  await expectEvents(page, ['D3DERR_INVALIDCALL']);
});

test('a device outlives its link, and can be linked again', async ({ page }) => {
  const worker = await startLinked(page, 'webgl2');
  expect(await worker.evaluate(() => board.thrownBy(() => linkPage(board.device)))).toBe('InvalidCallError');
  await page.evaluate(() => (frame.hidden = true));
  await expectAnswers(worker, UNSEEN);
  await page.evaluate(() => (link.dispose(), void (worker.onmessage = ({ data }) => connect(data))));
  await expectAnswers(worker, HEALTHY);
  await worker.evaluate(() => {
    const { port } = linkPage(board.device);
    postMessage(port, [port]);
  });
  await expectAnswers(worker, UNSEEN);
});

test('bad arguments are refused by name', async ({ page }) => {
  await visit(page);
  const messages = await page.evaluate(async () => {
    const worker = new Worker(URL.createObjectURL(new Blob([''])));
    const device = await openDevice('webgl2', document.createElement('canvas'));
    const calls = [
      () => linkWorker(canvas),
      () => linkWorker(worker, new OffscreenCanvas(1, 1)),
      () => linkWorker(worker, canvas, { port: worker }),
      () => relayCanvas(canvas),
      () => linkPage({}),
      () => linkPage(device),
    ];
    return Promise.all(calls.map((call) => Promise.try(call).catch(({ message }) => message)));
  });
  expect(messages).toEqual(
    [
      'needs a Worker',
      'not the OffscreenCanvas',
      'Option "port"',
      'needs the OffscreenCanvas',
      'needs a device',
      'is for the worker',
    ].map((words) => expect.stringContaining(words)),
  );
});
