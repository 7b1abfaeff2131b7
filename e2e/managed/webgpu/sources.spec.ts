import { expect, test } from 'cooplevel/playwright';
import { openPage } from './support.js';

test.beforeEach(async ({ page, gpu }) => {
  await openPage({ page, gpu }, 'auto');
  await page.evaluate(async () => {
    window.kit = kitOf(await (await navigator.gpu.requestAdapter()).requestDevice());
    window.restored = new Promise((resolve) =>
      addEventListener('cooplevel:restored', ({ detail }) => resolve(detail.notRestored)),
    );
    /** Large enough for Chromium to keep it on the GPU. */
    window.newCanvas = () => Object.assign(document.createElement('canvas'), { width: 300, height: 300 });
    window.painted = () => {
      const context = newCanvas().getContext('2d');
      context.fillStyle = 'red';
      context.fillRect(0, 0, 300, 300);
      return context.canvas;
    };
    window.upload = (source, label, format = 'rgba8unorm') => {
      const texture = kit.texture(format, { label });
      kit.queue.copyExternalImageToTexture({ source }, { texture }, [8, 8]);
      return texture;
    };
  });
});

for (const kind of ['2d', 'webgl']) {
  test(`each upload from a ${kind} canvas around a crash is either right or named`, async ({ page }) => {
    const { unnamed, wrong } = await page.evaluate(async (kind) => {
      const source = kind === '2d' ? painted() : newCanvas();
      const gl = source.getContext('webgl2', { preserveDrawingBuffer: true });
      gl?.clearBufferfv(gl.COLOR, 0, [1, 0, 0, 1]);
      // Only a 2D canvas that has been uploaded whole gets its picture back.
      const whole = kit.texture('rgba8unorm', { size: [300, 300] });
      kit.queue.copyExternalImageToTexture({ source }, { texture: whole }, [300, 300]);
      const expected = await kit.texels(upload(source, 'first'));
      const textures = [];
      let report;
      void restored.then((notRestored) => (report = notRestored));
      for (crashNow(); !report; await pause(20)) textures.push(upload(source, `upload ${textures.length}`));
      const wrong = [];
      for (const texture of textures) if ((await kit.texels(texture)) !== expected) wrong.push(texture.label);
      const isNamed = (label) => report.some(({ name }) => name.includes(`"${label}"`));
      return { wrong, unnamed: wrong.filter((label) => !isNamed(label)) };
    }, kind);
    expect(wrong).not.toEqual([]);
    expect(unnamed).toEqual([]);
  });
}

test('an upload from a floating-point canvas is named', async ({ page }) => {
  const report = await page.evaluate(async () => {
    const context = newCanvas().getContext('webgpu');
    context.configure({ device: kit.device, format: 'rgba16float' });
    const view = context.getCurrentTexture().createView();
    kit.pass({ colorAttachments: [{ view, loadOp: 'clear', clearValue: [2, 0, 0, 1], storeOp: 'store' }] });
    window.held = upload(context.canvas, 'bright', 'rgba16float');
    return crash().then(() => restored);
  });
  expect(report).toEqual([{ name: 'GPUTexture "bright"', reason: expect.stringContaining('8 bits') }]);
});

test('a canvas that shows a dead bitmap can be uploaded without killing the tab', async ({ page }) => {
  const [before, after] = await page.evaluate(async () => {
    const canvas = newCanvas();
    canvas.getContext('bitmaprenderer').transferFromImageBitmap(await createImageBitmap(painted()));
    const before = await kit.texels(upload(canvas, 'before'));
    await crash().then(() => restored);
    return [before, await kit.texels(upload(canvas, 'after'))];
  });
  expect(before).toMatch(/\/[1-9]/);
  expect(after).toMatch(/\/0$/);
});

test('a video that was imported and dropped is collected', async ({ page }) => {
  await page.evaluate(async () => {
    const canvas = painted();
    const video = Object.assign(document.createElement('video'), {
      muted: true,
      srcObject: canvas.captureStream(),
    });
    await Promise.all([video.play(), canvas.getContext('2d').fillRect(0, 0, 9, 9)]);
    kit.device.importExternalTexture({ source: video });
    video.srcObject.getTracks()[0].stop();
    video.srcObject = null;
    video.load();
    window.dropped = new WeakRef(video);
  });
  const isKept = () => page.requestGC().then(() => page.evaluate(() => !!window.dropped.deref()));
  await expect.poll(isKept).toBe(false);
});
