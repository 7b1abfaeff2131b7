import { expect, test } from 'cooplevel/playwright';
import {
  APIS,
  codeOf,
  DISPLACED,
  expectAnswers,
  HEALTHY,
  MODE_CHANGED,
  open,
  otherTab,
  read,
  UNSEEN,
  visit,
} from './support.js';

test('a hidden page is occluded until it shows, with no reset', async ({ page, gpu }) => {
  await open(page, 'webgpu', { autoReset: false });
  await gpu.hide(page);
  await expectAnswers(page, UNSEEN);
  await gpu.show(page);
  await expectAnswers(page, HEALTHY);
});

test('a canvas is occluded while any part is covered or all is off screen, and run() goes on', async ({
  page,
}) => {
  await open(page, 'webgl2');
  await page.evaluate(() => void board.device.run(() => board.frames++));
  for (const [selector, style] of [
    ['#other', 'position: fixed; left: 60px; top: 0; margin: 0; background: red'],
    ['#frame', 'margin-top: 300vh'],
    ['#frame', 'display: none'],
  ]) {
    const setStyle = (style) =>
      page.$eval(selector, (element, style) => (element.style.cssText = style), style);
    await setStyle(style);
    await expectAnswers(page, UNSEEN);
    const frames = await read(page, 'frames');
    await expect.poll(() => read(page, 'frames')).toBeGreaterThan(frames);
    await setStyle('');
    await expectAnswers(page, HEALTHY);
  }
});

test('checkDeviceState answers for the element that it is given, from the first call', async ({ page }) => {
  await open(page, 'webgl2');
  await page.evaluate(() => (frame.style.display = 'none'));
  expect(await codeOf(page, () => board.ex.checkDeviceState(other))).toBe('D3D_OK');
  expect(await codeOf(page, () => board.ex.checkDeviceState(frame))).toBe('S_PRESENT_OCCLUDED');
});

test('another element in fullscreen displaces a windowed device', async ({ page }) => {
  await open(page, 'webgl2');
  await page.evaluate(() => other.requestFullscreen());
  await expectAnswers(page, DISPLACED);
  expect(
    await codeOf(page, () =>
      Promise.all([board.dd.waitForChange(), document.exitFullscreen()]).then(([level]) => level),
    ),
  ).toBe('D3D_OK');
  await expectAnswers(page, HEALTHY);
});

test('another tab in fullscreen displaces a windowed device, until it leaves or closes', async ({ page }) => {
  await open(page, 'webgl2');
  const tab = await otherTab(page, 'webgl2');
  for (const end of [() => tab.evaluate(() => document.exitFullscreen()), () => tab.close()]) {
    await tab.evaluate(() => canvas.requestFullscreen());
    await expectAnswers(page, DISPLACED);
    await expectAnswers(tab, HEALTHY);
    await open(page, 'webgl2');
    await expectAnswers(page, DISPLACED);
    await end();
    await expectAnswers(page, HEALTHY);
  }
});

for (const mode of [{ pixelRatio: 2 }, { width: 1024, height: 768 }, { colorDepth: 30 }]) {
  test(`a new ${Object.keys(mode).join(' and ')} is a mode change until a reset, which rebuilds what depends on size`, async ({
    page,
    gpu,
  }) => {
    await open(page, 'webgl2', { autoReset: false });
    await gpu.setDisplayMode(mode, page);
    await expectAnswers(page, MODE_CHANGED);
    await expectAnswers(page, MODE_CHANGED);
    expect(await read(page, 'builds')).toEqual([]);
    expect(await codeOf(page, () => board.dd.restoreAllSurfaces())).toBe('D3D_OK');
    await expectAnswers(page, HEALTHY);
    expect(await read(page, 'builds')).toEqual(['target 64x48', 'pass']);
  });
}

for (const api of APIS) {
  test(`${api}: a resize or mode change rebuilds the size-dependent resources and their dependents alone`, async ({
    page,
    gpu,
  }) => {
    await open(page, api);
    await page.evaluate(() => void Object.assign(canvas, { width: 80, height: 20 }));
    await expect.poll(() => read(page, 'builds')).toEqual(['target 80x20', 'pass']);
    await expectAnswers(page, HEALTHY);
    await gpu.setDisplayMode({ pixelRatio: 2 }, page);
    await expect.poll(() => read(page, 'builds')).toEqual(['target 80x20', 'pass', 'target 80x20', 'pass']);
    await expectAnswers(page, MODE_CHANGED);
    expect(await codeOf(page, () => board.ex.resetEx())).toBe('D3D_OK');
    await expectAnswers(page, HEALTHY);
    expect(await read(page, 'events')).toEqual([]);
  });
}

test('on a healthy device a restore rebuilds nothing, and a reset takes up the new size', async ({
  page,
}) => {
  await open(page, 'webgl2', { autoReset: false });
  expect(await codeOf(page, () => board.surface.restore())).toBe('D3D_OK');
  await page.evaluate(() => (canvas.width = 0));
  expect(await read(page, 'builds')).toEqual([]);
  expect(await codeOf(page, () => board.device.reset())).toBe('D3D_OK');
  expect(await read(page, 'builds')).toEqual(['target 1x48', 'pass']);
});

test('devices and links share their observers, and the last to go leaves nothing', async ({ page }) => {
  await visit(page);
  const counts = await page.evaluate(async () => {
    const live = new Set();
    for (const [name, end] of Object.entries({
      IntersectionObserver: 'disconnect',
      MutationObserver: 'disconnect',
      ResizeObserver: 'disconnect',
      BroadcastChannel: 'close',
    })) {
      window[name] = class extends window[name] {
        constructor(...args) {
          live.add(super(...args));
        }
        [end]() {
          live.delete(this);
          super[end]();
        }
      };
    }
    const { addEventListener } = EventTarget.prototype;
    EventTarget.prototype.addEventListener = function (type, listener, options) {
      if ([window, document, screen].includes(this) || this instanceof MediaQueryList) {
        const entry = {};
        live.add(entry);
        options?.signal?.addEventListener('abort', () => live.delete(entry));
      }
      addEventListener.call(this, type, listener, options);
    };
    const worker = new Worker(URL.createObjectURL(new Blob([''])));
    const newCanvas = () => document.body.appendChild(document.createElement('canvas'));
    const openPair = async (api) => [await openDevice(api, newCanvas()), linkWorker(worker, newCanvas())];

    const first = await openPair('webgl2');
    const withOne = live.size;
    const second = await openPair('webgpu');
    const withTwo = live.size;
    first.forEach((each) => each.dispose());
    const afterFirst = live.size;
    second.forEach((each) => each.dispose());
    return { withOne, withTwo, afterFirst, afterBoth: live.size };
  });
  const { withOne } = counts;
  expect(withOne).toBeGreaterThan(4);
  expect(counts).toEqual({ withOne, withTwo: withOne, afterFirst: withOne, afterBoth: 0 });
});
