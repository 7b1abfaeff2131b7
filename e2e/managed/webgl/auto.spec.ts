import { expect } from 'cooplevel/playwright';
import { offerCrashes, PAGE_MODULES, test } from './support.js';
import { screenshot } from '../../support/crash.js';

test.beforeEach(({ page, gpu }) => offerCrashes(page, gpu));

test('classifies every member of the contexts and their extensions', async ({ page }) => {
  const { count, unknown } = await page.evaluate(async () => (await load('walk')).walkPrototypes());
  expect(unknown).toEqual([]);
  expect(count).toBeGreaterThan(230);
});

test('cannot be told from the browser by properties, errors or conversions', async ({ page }) => {
  const [without, withAuto] = await page.evaluate(async () => {
    const { fingerprint } = await load('walk');
    return [fingerprint(), (await load('auto'), fingerprint())];
  });
  expect(withAuto).toEqual(without);
});

test('restores several contexts in one outage, and keeps it from every listener of the app', async ({
  page,
}) => {
  const seen = await page.evaluate(async () => {
    const { newCanvas, overhear, paintOnce, read, surviveOnPage } = await load('auto');
    const shadow = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'closed' });
    const canvases = [
      document.body.appendChild(newCanvas()),
      shadow.appendChild(newCanvas()),
      newCanvas(),
      new OffscreenCanvas(16, 16),
    ];
    const heard = [];
    for (const target of [window, document, shadow, ...canvases])
      for (const capture of [false, true]) overhear(heard, target, capture);
    const contexts = canvases.map(
      (canvas, index) => paintOnce(index % 2 ? 'webgl' : 'webgl2', undefined, canvas).gl,
    );
    for (const canvas of canvases) overhear(heard, canvas);
    addEventListener('cooplevel:lost', () =>
      heard.push(`lost: ${contexts.some((gl) => gl.isContextLost())}`),
    );
    const before = contexts.map((gl) => read(gl, 16));
    const { notRestored } = await surviveOnPage();
    return { before, after: contexts.map((gl) => read(gl, 16)), heard, notRestored };
  });
  expect(seen.before).not.toContain('blank');
  expect(seen).toEqual({ before: seen.before, after: seen.before, heard: ['lost: false'], notRestored: [] });
});

test('shows the last frame again, and only that, on a canvas that is not preserved', async ({ page }) => {
  const shot = () => screenshot(page.locator('canvas'));
  await page.evaluate(async () => {
    const { newCanvas, nextFrame, paintOnce } = await load('auto');
    const { paint } = paintOnce('webgl2', {}, document.body.appendChild(newCanvas()));
    for (let frames = 3; frames--; paint()) await nextFrame();
    globalThis.paint = paint;
  });
  const before = await shot();
  await page.evaluate(async () => (await load('auto')).surviveOnPage());
  expect(await shot()).toEqual(before);

  // This frame comes before the restored picture is shown, and must not be drawn over it.
  await page.evaluate(async () => {
    addEventListener('cooplevel:lost', () => requestAnimationFrame(() => paint()));
    await (await load('auto')).surviveOnPage();
  });
  expect(await shot()).toEqual(before);
  await page.evaluate(() => paint([1, 0, 0, 1]));
  expect(await shot()).not.toEqual(before);
});

test('restores the contexts of a worker', async ({ page }) => {
  const [before, after] = await page.evaluate(async (folder) => {
    const { newCanvas } = await load('managed');
    const worker = new Worker(folder + 'worker.js', { type: 'module' });
    const next = () => new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    const canvas = document.body.appendChild(newCanvas()).transferControlToOffscreen();
    await next();
    worker.postMessage(canvas, [canvas]);
    return [await next(), (await Promise.all([next(), crash()]))[0]];
  }, PAGE_MODULES);
  expect(before.pictures).not.toContain('blank');
  expect(after).toEqual({ pictures: before.pictures, heard: [] });
});

test("passes on the app's own loss, and manages the context again once the app has restored it", async ({
  page,
}) => {
  const seen = await page.evaluate(async () => {
    const { once, overhear, paintOnce, pause, read, surviveOnPage } = await load('auto');
    const { gl } = paintOnce();
    const canvas = document.body.appendChild(gl.canvas);
    const heard = overhear([], canvas);
    addEventListener('cooplevel:lost', () => heard.push('outage'));
    canvas.addEventListener('webglcontextlost', (event) => event.preventDefault());
    const extension = gl.getExtension('WEBGL_lose_context');
    extension.loseContext();
    await once(canvas, 'webglcontextlost');
    await pause(50);
    heard.push(gl.isContextLost(), gl.getError() === gl.CONTEXT_LOST_WEBGL);
    extension.restoreContext();
    await once(canvas, 'webglcontextrestored');
    paintOnce('webgl2', undefined, canvas);
    const before = read(gl, 16);
    await surviveOnPage();
    return { heard, pictures: [before, read(gl, 16)] };
  });
  expect(seen.heard).toEqual(['webglcontextlost', true, true, 'webglcontextrestored', 'outage']);
  expect(seen.pictures[0]).not.toBe('blank');
  expect(seen.pictures[1]).toBe(seen.pictures[0]);
});

test('gives the app the ordinary signal when recovery is given up, or its context is evicted', async ({
  page,
}) => {
  const seen = await page.evaluate(async () => {
    const { newCanvas, once, overhear, paintOnce, survive, until } = await load('auto');
    globalThis.cooplevelOptions = { maxLosses: 1 };
    const { gl, paint } = paintOnce();
    const heard = overhear([], gl.canvas);
    const { failure } = await survive(globalThis, 'cooplevel:failed');
    await until(() => heard.length);
    paint();
    const wasLost = gl.isContextLost();

    globalThis.cooplevelOptions = {};
    const crowd = Array.from({ length: 17 }, () => newCanvas(1).getContext('webgl'));
    await once(crowd[0].canvas, 'webglcontextlost');
    return [failure.reason, heard, wasLost, crowd[0].isContextLost()];
  });
  expect(seen).toEqual(['crash-loop', ['webglcontextlost'], true, true]);
});

test("keeps its frames when another frame's contexts evict one of the page's", async ({ page }) => {
  const lost = await page.evaluate(async () => {
    const { newCanvas, nextFrame, once } = await load('auto');
    const { contentDocument } = document.body.appendChild(document.createElement('iframe'));
    const foreign = Array.from({ length: 15 }, () => contentDocument.createElement('canvas'));
    const contexts = [newCanvas(), ...foreign, newCanvas()].map((canvas) => canvas.getContext('webgl'));
    await once(globalThis, 'cooplevel:restored');
    await nextFrame();
    return contexts.filter((gl) => gl.isContextLost()).length;
  });
  expect(lost).toBe(1);
});

test('lets a context that the app has dropped be collected', async ({ page }) => {
  await page.evaluate(async () => {
    const { paintOnce } = await load('auto');
    globalThis.probe = new WeakRef(paintOnce('webgl2', {}).gl);
  });
  await expect.poll(async () => (await page.requestGC(), page.evaluate(() => !probe.deref()))).toBe(true);
});

test('is harmless when loaded twice, and beside explicit devices', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const { createWebGLDevice, newCanvas, once, open, paintOnce, read, surviveOnPage } = await load('auto');
    await import('/bundled/src/auto/index.ts');
    const attributes = { preserveDrawingBuffer: true };
    const explicit = createWebGLDevice(newCanvas(), { attributes });
    let builds = 0;
    explicit.register({ create: (gl) => (builds++, paintOnce('webgl2', attributes, gl.canvas)) });
    // This copy of the pool has wrappers of its own, on top of auto's.
    const { createManagedWebGLDevice } = await import('/bundled/src/managed/index.ts');
    const managed = [open({ attributes }).device, createManagedWebGLDevice(newCanvas(), { attributes })];
    const contexts = [
      explicit.native,
      paintOnce().gl,
      ...managed.map(({ native }) => paintOnce('webgl2', attributes, native.canvas).gl),
    ];
    let outages = 0;
    addEventListener('cooplevel:lost', () => outages++);
    const before = contexts.map((gl) => read(gl, 16));
    await Promise.all([...[explicit, ...managed].map((device) => once(device, 'restored')), surviveOnPage()]);
    return { before, after: contexts.map((gl) => read(gl, 16)), builds, outages };
  });
  expect(seen.before).not.toContain('blank');
  expect(seen).toEqual({ before: seen.before, after: seen.before, builds: 2, outages: 1 });
});

test('keeps a canvas that is copied to another context, on the page or offscreen, through two crashes', async ({
  page,
}) => {
  const pictures = await page.evaluate(async () => {
    const { newCanvas, paintOnce, sample, surviveOnPage, texture } = await load('auto');
    const sources = [newCanvas(), new OffscreenCanvas(16, 16)].map(
      (canvas) => paintOnce('webgl2', undefined, canvas).gl,
    );
    const gl = newCanvas().getContext('webgl2');
    const pictures = [];
    for (let crashes = 2; crashes--;) {
      const images = sources.map(({ canvas }) => {
        const image = texture(gl);
        gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, canvas);
        return image;
      });
      pictures.push(sample(gl, images[0]));
      await surviveOnPage();
      pictures.push(...images.map((image) => sample(gl, image)));
    }
    return pictures;
  });
  expect(pictures).not.toContain('blank');
  expect(new Set(pictures).size).toBe(1);
});
