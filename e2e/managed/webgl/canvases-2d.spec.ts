import { expect } from 'cooplevel/playwright';
import { screenshot } from '../../support/crash.js';
import { offerCrashes, test } from './support.js';

test.beforeEach(({ page, gpu }) => offerCrashes(page, gpu));

for (const kind of ['element', 'opaque', 'offscreen']) {
  test(`an uploaded 2D canvas (${kind}) goes on with its picture and style after two crashes`, async ({
    page,
  }) => {
    const { crashed, calm, losses } = await page.evaluate(async (kind) => {
      const { openSketch, surviveOnPage } = await load('sketch');
      let losses = 0;
      async function story(interlude) {
        const { context, dab, upload } = openSketch(kind);
        context.canvas.addEventListener('contextlost', () => losses++);
        const pictures = [(dab(0), upload())];
        for (const step of [1, 2]) pictures.push((await interlude(), dab(step), upload()));
        return pictures;
      }
      return { crashed: await story(surviveOnPage), calm: await story(() => {}), losses };
    }, kind);
    expect(losses).toBe(2);
    expect(new Set(calm).size).toBe(3);
    expect(crashed).toEqual(calm);
  });
}

test('a 2D canvas that the page has erased, or redraws itself, gets no old picture', async ({ page }) => {
  const { crashed, calm } = await page.evaluate(async () => {
    const { openSketch, surviveOnPage } = await load('sketch');
    const erasers = [
      (context) => context.clearRect(-300, -300, 900, 900),
      (context) => context.reset(),
      ({ canvas }) => (canvas.width += 0),
    ];
    async function story(interlude) {
      const redrawn = openSketch();
      redrawn.context.canvas.addEventListener('contextrestored', () => (redrawn.prepare(), redrawn.dab(0)));
      const sketches = [...erasers.map(() => openSketch()), redrawn];
      for (const { dab, upload } of sketches) {
        dab(0);
        upload();
      }
      await Promise.resolve();
      erasers.forEach((erase, index) => erase(sketches[index].context));
      await interlude();
      return sketches.map(({ dab, upload }) => (dab(1), upload()));
    }
    return { crashed: await story(surviveOnPage), calm: await story(() => {}) };
  });
  expect(calm).not.toContain('blank');
  expect(crashed).toEqual(calm);
});

test('a 2D canvas gets no old picture after it was painted blank and uploaded', async ({ page }) => {
  const pictures = await page.evaluate(async () => {
    const { openSketch, pause, surviveOnPage } = await load('sketch');
    const { context, dab, upload } = openSketch();
    const painted = (dab(0), upload());
    Object.assign(context, { globalCompositeOperation: 'destination-out', fillStyle: '#000' });
    context.fillRect(-300, -300, 900, 900);
    const erased = upload();
    await pause(1600);
    await surviveOnPage();
    return [painted, erased, upload()];
  });
  expect(pictures).toEqual([expect.not.stringContaining('blank'), 'blank', 'blank']);
});

test('a 2D canvas gets its picture back in place when the page sets its transform again', async ({
  page,
}) => {
  const [before, after] = await page.evaluate(async () => {
    const { openSketch, surviveOnPage } = await load('sketch');
    const { context, prepare, dab, upload } = openSketch();
    context.canvas.addEventListener('contextrestored', prepare);
    return [(dab(0), upload()), (await surviveOnPage(), upload())];
  });
  expect(before).not.toBe('blank');
  expect(after).toBe(before);
});

test('a 2D canvas keeps what was put on it and cleared from it after its last upload', async ({ page }) => {
  const { crashed, calm } = await page.evaluate(async () => {
    const { noise, openSketch, surviveOnPage } = await load('sketch');
    async function story(interlude) {
      const { context, dab, upload } = openSketch('opaque');
      const pictures = [(dab(0), upload())];
      const glyph = context.createImageData(20, 20);
      for (let index = 1; index < 100; index++) {
        glyph.data.set(noise(1600, index).map((byte, at) => (at % 4 < 3 ? byte : 255)));
        context.putImageData(glyph, 20 * (index % 15), 20 * (index >> 4), 2, 2, 16, 16);
      }
      context.clearRect(10, 10, 50, 50);
      await interlude();
      return [...pictures, upload()];
    }
    return { crashed: await story(surviveOnPage), calm: await story(() => {}) };
  });
  expect(new Set(calm).size).toBe(2);
  expect(crashed).toEqual(calm);
});

test('2D canvases that show what one WebGL canvas drew get their pictures back', async ({ page }) => {
  await page.evaluate(async () => {
    const k = await load('sketch');
    const gl = k.newCanvas(300).getContext('webgl2');
    k.bindQuad(gl);
    for (const body of ['color = vec4(at, 0, 1)', 'color = vec4(0, at, 1)']) {
      k.drawQuad(gl, k.shade(gl, body));
      const view = document.body.appendChild(k.newCanvas(300)).getContext('2d');
      view.clearRect(0, 0, 300, 300);
      view.drawImage(gl.canvas, 0, 0);
    }
    window.held = gl;
    await k.pause(400);
  });
  const pictures = () => page.$$eval('canvas', (all) => all.map((canvas) => canvas.toDataURL()));
  const before = await page.screenshot();
  await page.evaluate(async () => (await load('sketch')).surviveOnPage());
  await expect.poll(async () => before.equals(await screenshot(page))).toBe(true);
  expect(new Set(await pictures()).size).toBe(2);
});

test('bitmaprenderer canvases get their newest pictures back, and an emptied one stays so', async ({
  page,
}) => {
  await page.evaluate(async () => {
    const k = await load('sketch');
    const gl = (window.held = new OffscreenCanvas(100, 60).getContext('webgl2'));
    k.bindQuad(gl);
    const views = [0, 1, 2].map(() =>
      document.body.appendChild(k.newCanvas(100)).getContext('bitmaprenderer'),
    );
    function show(view, body) {
      k.drawQuad(gl, k.shade(gl, body));
      view.transferFromImageBitmap(gl.canvas.transferToImageBitmap());
    }
    for (const view of views) show(view, 'color = vec4(at, 0, 1)');
    await k.pause(400);
    show(views[1], 'color = vec4(0, at, 1) * at.x');
    views[2].transferFromImageBitmap(null);
    await k.pause(1000);
    addEventListener('cooplevel:lost', () => show(views[0], 'color = vec4(at, 0, 1)'));
  });
  const before = await page.screenshot();
  for (let crashes = 2; crashes--;) {
    await page.evaluate(async () => (await load('sketch')).surviveOnPage());
    await expect.poll(async () => before.equals(await screenshot(page))).toBe(true);
  }
  expect(await page.$$eval('canvas', (all) => new Set(all.map((canvas) => canvas.toDataURL())).size)).toBe(3);
});

test('a 2D canvas keeps its picture when the page uploads it while the GPU is dying', async ({ page }) => {
  const pictures = await page.evaluate(async () => {
    const { once, openSketch, pause } = await load('sketch');
    const { dab, upload } = openSketch();
    const pictures = [(dab(0), upload())];
    const touchUp = () => (dab(0, 0), upload());
    for (let crashes = 3; crashes--;) {
      const restored = once(globalThis, 'cooplevel:restored');
      await crashSoon();
      for (const end = performance.now() + 400; performance.now() < end; await pause(0)) touchUp();
      await restored;
      pictures.push(upload());
    }
    return pictures;
  });
  expect(pictures).not.toContain('blank');
  expect(new Set(pictures).size).toBe(1);
});
