import { expect, test } from 'cooplevel/playwright';
import { openPage, picturesOf } from './support.js';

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
    window.paintWithDevice = (context, format, clearValue) => {
      context.configure({ device: kit.device, format });
      const texture = context.getCurrentTexture();
      kit.pass({
        colorAttachments: [{ view: texture.createView(), loadOp: 'clear', clearValue, storeOp: 'store' }],
      });
      return texture;
    };
    window.upload = (source, label, format = 'rgba8unorm') => {
      const texture = kit.texture(format, { label });
      kit.queue.copyExternalImageToTexture({ source }, { texture }, [8, 8]);
      return texture;
    };
  });
});

for (const kind of ['2d', 'webgl', 'webgl (opaque)', 'webgpu']) {
  test(`each upload from a ${kind} canvas around a crash is either right or named`, async ({ page }) => {
    const { unnamed, wrong } = await page.evaluate(async (kind) => {
      const source = kind === '2d' ? painted() : newCanvas();
      if (kind === 'webgpu') paintWithDevice(source.getContext('webgpu'), 'rgba8unorm', [1, 0, 0, 1]);
      const gl = source.getContext('webgl2', { preserveDrawingBuffer: true, alpha: kind === 'webgl' });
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
    paintWithDevice(context, 'rgba16float', [2, 0, 0, 1]);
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

test('a canvas whose texture the app has destroyed gets its picture back', async ({ page }) => {
  await page.evaluate(() => {
    const [drawn] = [0, 1].map(() => document.body.appendChild(newCanvas()));
    paintWithDevice(drawn.getContext('webgpu'), 'rgba8unorm', [1, 0, 0, 1]).destroy();
    return kit.queue.onSubmittedWorkDone();
  });
  const before = await picturesOf(page);
  expect(before[0]).not.toBe(before[1]);
  expect(await page.evaluate(() => crash().then(() => restored))).toEqual([]);
  await expect.poll(() => picturesOf(page)).toEqual(before);
});

test('a playing video can be imported at any moment of a crash', async ({ page }) => {
  const { thrown, before, after } = await page.evaluate(async () => {
    const context = new OffscreenCanvas(8, 8).getContext('2d', { willReadFrequently: true });
    const track = new MediaStreamTrackGenerator({ kind: 'video' });
    const writer = track.writable.getWriter();
    context.fillStyle = 'red';
    context.fillRect(0, 0, 8, 8);
    setInterval(
      () => writer.write(new VideoFrame(context.canvas, { timestamp: 1000 * performance.now() })),
      10,
    );
    const source = Object.assign(document.createElement('video'), {
      muted: true,
      srcObject: new MediaStream([track]),
    });
    await source.play();
    const pipeline = kit.render(SAMPLE_VIDEO, [{ format: 'rgba8unorm' }]);
    const target = kit.texture();
    const draw = () =>
      kit.draw(
        target.createView(),
        pipeline,
        kit.bind(pipeline, kit.device.importExternalTexture({ source })),
      );
    draw();
    const before = await kit.texels(target);
    const thrown = [];
    let isBack = false;
    void restored.then(() => (isBack = true));
    for (crashNow(); !isBack; await pause(5)) thrown.push(await outcomeOf(draw));
    draw();
    return { thrown: thrown.filter(Boolean), before, after: await kit.texels(target) };
  });
  expect(thrown).toEqual([]);
  expect(before).toMatch(/\/[1-9]/);
  expect(after).toBe(before);
});
