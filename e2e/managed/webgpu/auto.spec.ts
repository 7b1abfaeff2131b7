import { expect, test } from 'cooplevel/playwright';
import { load, openPage, PAGE, picturesOf } from './support.js';

/** What needs no wrapper: it is fixed when its object is made, or says nothing of a device. */
const UNCHANGING =
  `GPU.getPreferredCanvasFormat GPU.wgslLanguageFeatures GPUAdapter.features GPUAdapter.limits
GPUAdapter.info GPUBuffer.size GPUCanvasContext.canvas GPUDevice.features GPUDevice.limits GPUDevice.adapterInfo
GPUDevice.queue GPUDevice.onuncapturederror GPUQuerySet.type GPUQuerySet.count GPUResourceTable.size GPUTexture.width
GPUTexture.height GPUTexture.depthOrArrayLayers GPUTexture.mipLevelCount GPUTexture.sampleCount GPUTexture.dimension
GPUTexture.format GPUTexture.textureBindingViewDimension`.split(/\s/);
const PLAIN_DATA = /Info$|Error|Message$|^GPUSupported|Config$/;

test('every method and attribute of WebGPU is wrapped in its own likeness, or known not to need it', async ({
  page,
  gpu,
}) => {
  await openPage({ page, gpu });
  const members = await page.evaluate(async () => {
    const walk = () =>
      Object.getOwnPropertyNames(window)
        .filter((name) => name.startsWith('GPU') && window[name].prototype)
        .flatMap((owner) =>
          Object.entries(Object.getOwnPropertyDescriptors(window[owner].prototype))
            .filter(([name]) => name !== 'constructor' && name !== 'label')
            .map(([name, { value, get, enumerable }]) => ({ owner, name, code: value ?? get, enumerable })),
        );
    const likeness = ({ code, enumerable }) => [code.name, code.length, enumerable].join();
    const before = walk();
    await import('/src/auto/index.ts');
    return walk().map((member, index) => ({
      owner: member.owner,
      name: `${member.owner}.${member.name}`,
      isWrapped: member.code !== before[index].code,
      isAlike: likeness(member) === likeness(before[index]),
    }));
  });
  const names = (test) => members.filter(test).map(({ name }) => name);
  expect(names(({ isWrapped }) => isWrapped).length).toBeGreaterThan(90);
  expect(names(({ isAlike }) => !isAlike)).toEqual([]);
  expect(
    names(
      ({ owner, name, isWrapped }) => !isWrapped && !PLAIN_DATA.test(owner) && !UNCHANGING.includes(name),
    ),
  ).toEqual([]);
});

test('a job that only computes finishes with the right answers, and never hears of the loss', async ({
  page,
  gpu,
}) => {
  await openPage({ page, gpu }, 'auto');
  await page.exposeFunction('lose', () => gpu.lose());
  const { expected, results, heard, report } = await page.evaluate(async () => {
    const expected = await compute(await openDevice(), 12);
    const kit = await openDevice();
    const heard = [];
    void kit.device.lost.then(() => heard.push('lost'));
    kit.device.onuncapturederror = ({ error }) => heard.push(error.message);
    const report = next('restored');
    const spin = kit.compute(`@group(0) @binding(0) var<storage, read_write> x: u32;
      @compute @workgroup_size(1) fn main() { for (var i = 0; i < 30000; i++) { x = x * 3 + 1; } }`);
    const results = await compute(kit, 12, (turn) => {
      // Keeps the GPU busy, so that the next readback is still pending at the crash.
      if (turn % 4 === 0 && turn) kit.dispatch(spin, kit.bind(spin, kit.buffer(4)), 2000);
      if (turn === 5) return crash();
      if (turn === 9) return lose();
    });
    return { expected, results, heard, report: await report };
  });
  expect(new Set(expected).size).toBe(12);
  expect(results).toEqual(expected);
  expect([heard, report.notRestored]).toEqual([[], []]);
});

test('pictures that were drawn once come back, on WebGPU and on WebGL beside it', async ({ page, gpu }) => {
  await openPage({ page, gpu }, 'auto');
  await page.evaluate(async () => {
    openCanvas(await openDevice(), addCanvas())();
    const gl = addCanvas().getContext('webgl2');
    gl.clearColor(1, 0.5, 0, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    addCanvas();
    window.report = next('restored');
  });
  await expect.poll(async () => new Set(await picturesOf(page)).size).toBe(3);
  const before = await picturesOf(page);
  await gpu.crash();
  expect((await page.evaluate(() => report)).notRestored).toEqual([]);
  await expect.poll(() => picturesOf(page)).toEqual(before);
});

test('a job in a worker finishes with the right answers', async ({ page, gpu }) => {
  await openPage({ page, gpu });
  const { expected, results } = await page.evaluate(async (folder) => {
    const expected = await compute(await openDevice(), 6);
    const worker = new Worker(`${folder}/worker.js`, { type: 'module' });
    const message = () => new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    await message();
    void crash();
    return { expected, results: await message() };
  }, PAGE);
  expect(results).toEqual(expected);
});

test('a canvas takes a view held across the loss, a resize in the outage, and a fresh frame after it', async ({
  page,
  gpu,
}) => {
  await openPage({ page, gpu }, 'auto');
  await page.evaluate(async () => {
    const kit = await openDevice();
    const canvases = Array.from({ length: 6 }, addCanvas);
    const [, held, resized, , , unconfigured] = canvases;
    resized.width = 20;
    const [drawReference, drawHeld, drawResized, , ...others] = canvases.map((canvas) =>
      openCanvas(kit, canvas),
    );
    for (const draw of [drawResized, ...others]) draw();
    const view = held.getContext('webgpu').getCurrentTexture().createView();
    const [lost, restored] = [next('lost'), next('restored')];
    crashNow();
    await lost;
    resized.width = 64;
    drawResized();
    unconfigured.getContext('webgpu').unconfigure();
    await restored;
    drawReference();
    drawHeld(view);
    for (const canvas of canvases.slice(3, 5)) canvas.getContext('webgpu').getCurrentTexture();
  });
  const [drawn, held, resized, blank, cleared, unconfigured] = await picturesOf(page);
  expect(drawn).not.toBe(blank);
  expect([held, resized, cleared]).toEqual([drawn, drawn, blank]);
  expect(unconfigured).not.toBe(drawn);
});

test('start-up gets a device through null adapters, a stale adapter and an outage', async ({ page, gpu }) => {
  await openPage({ page, gpu });
  await page.evaluate(() => {
    const { requestAdapter } = GPU.prototype;
    window.refusals = 3;
    GPU.prototype.requestAdapter = async function (options) {
      return window.refusals-- > 0 ? null : requestAdapter.call(this, options);
    };
  });
  await load(page, '/src/auto/index.ts');
  const { results, refused } = await page.evaluate(async () => {
    const first = await openDevice();
    const stale = await navigator.gpu.requestAdapter();
    const lost = next('lost');
    void crash();
    await lost;
    window.refusals = 6;
    const kits = await Promise.all([first, openDevice(), stale.requestDevice().then(kitOf)]);
    const greedy = await navigator.gpu.requestAdapter();
    const refused = await Promise.all(
      [
        () => stale.requestDevice(),
        () => greedy.requestDevice({ requiredLimits: { maxBindGroups: 999 } }),
      ].map(outcomeOf),
    );
    return { results: await Promise.all(kits.map((kit) => compute(kit, 2))), refused };
  });
  expect(results[0][1]).not.toMatch(/\/0$/);
  expect(results).toEqual([results[0], results[0], results[0]]);
  expect(refused).toEqual(['OperationError', 'OperationError']);
});

test('neither a dead bitmap nor an object of another device kills the tab', async ({ page, gpu }) => {
  await openPage({ page, gpu }, 'auto');
  const { outcomes, results } = await page.evaluate(async () => {
    const [kit, other] = [await openDevice(), await openDevice()];
    const gl = new OffscreenCanvas(300, 300).getContext('webgl');
    gl.clear(gl.COLOR_BUFFER_BIT);
    const flat = new OffscreenCanvas(300, 300).getContext('2d');
    flat.fillRect(0, 0, 99, 99);
    const bitmaps = [gl.canvas.transferToImageBitmap(), await createImageBitmap(flat.canvas)];
    const [buffer, texture] = [kit.buffer(4), kit.texture()];
    const restored = next('restored');
    await crash();
    await restored;
    for (const source of bitmaps) kit.queue.copyExternalImageToTexture({ source }, { texture }, [8, 8]);
    const { createWebGPUDevice } = await import('/src/index.ts');
    const plain = kitOf((await createWebGPUDevice()).native);
    const misuses = [other, plain].flatMap((stranger) => [
      () => stranger.queue.writeBuffer(buffer, 0, noise(4)),
      () => stranger.queue.writeTexture({ texture }, noise(4), {}, [1]),
      () => kit.queue.writeBuffer(stranger.buffer(4), 0, noise(4)),
    ]);
    return { outcomes: await Promise.all(misuses.map(outcomeOf)), results: await compute(kit, 1) };
  });
  expect(new Set(outcomes)).toEqual(new Set(['InvalidCallError']));
  expect(results[0]).not.toMatch(/\/0$/);
});

test('an outage ends when the app destroys its only device in it', async ({ page, gpu }) => {
  await openPage({ page, gpu }, 'auto');
  const report = await page.evaluate(async () => {
    const { device } = await openDevice();
    const [report] = await Promise.all([
      next('restored'),
      next('lost').then(() => device.destroy()),
      crash(),
    ]);
    return report;
  });
  expect(report).toMatchObject({ attempts: 0, resources: [], notRestored: [] });
});

test("the app's own destroy() passes through, and giving up gives the ordinary signals", async ({
  page,
  gpu,
}) => {
  await openPage({ page, gpu }, 'auto');
  const seen = await page.evaluate(async () => {
    const [early, late] = [await openDevice(), await openDevice()];
    const range = early.device
      .createBuffer({ size: 4, usage: COPY, mappedAtCreation: true })
      .getMappedRange();
    early.device.destroy();
    const seen = { early: [(await early.device.lost).reason, range.byteLength] };
    window.cooplevelOptions = { maxLosses: 1 };
    const doomed = await openDevice();
    const [lost, failed] = [next('lost'), next('failed')];
    void crash();
    await lost;
    const pending = outcomeOf(() => late.digest(late.buffer(4)));
    late.device.destroy();
    seen.late = [(await late.device.lost).reason, await pending];
    await failed;
    seen.doomed = [(await doomed.device.lost).reason, await outcomeOf(() => doomed.digest(doomed.buffer(4)))];
    return seen;
  });
  expect(seen).toEqual({
    early: ['destroyed', 0],
    late: ['destroyed', 'AbortError'],
    doomed: ['unknown', 'AbortError'],
  });
});

test('a device that the app drops is collected', async ({ browser, gpu, baseURL }) => {
  // A page without the fixture's probe.
  const page = await browser.newPage({ baseURL });
  await openPage({ page, gpu }, 'auto');
  await page.evaluate(async () => {
    const kit = await openDevice();
    await compute(kit, 2);
    window.dropped = new WeakRef(kit.device);
  });
  await expect.poll(() => page.requestGC().then(() => page.evaluate(() => !dropped.deref()))).toBe(true);
  await page.close();
});

test('waits for 2D canvases too, and names what was uploaded from one while it was lost', async ({
  page,
  gpu,
}) => {
  await openPage({ page, gpu }, 'auto');
  const { names, texels } = await page.evaluate(async () => {
    const kit = await openDevice();
    const source = Object.assign(document.createElement('canvas'), { width: 300, height: 300 });
    const context = source.getContext('2d');
    function upload(label) {
      const texture = kit.texture('rgba8unorm', { label });
      context.fillRect(0, 0, 8, 8);
      kit.queue.copyExternalImageToTexture({ source }, { texture }, [8, 8]);
      return texture;
    }
    const textures = (window.held = [upload('before')]);
    source.addEventListener('contextlost', () => textures.push(upload('during')));
    addEventListener('cooplevel:lost', () => requestAnimationFrame(() => textures.push(upload('after'))));
    const [report] = await Promise.all([next('restored'), crash()]);
    await new Promise(requestAnimationFrame);
    return {
      names: report.notRestored.map(({ name }) => name),
      texels: await Promise.all(textures.map((texture) => kit.texels(texture))),
    };
  });
  expect(names).toEqual(['GPUTexture "during"']);
  expect(texels[1]).not.toBe(texels[0]);
  expect(texels[2]).toBe(texels[0]);
});

test('a paused video gives the same frame after a crash', async ({ page, gpu }) => {
  await openPage({ page, gpu }, 'auto');
  const [before, after] = await page.evaluate(async () => {
    const once = (target, type) =>
      new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
    const context = Object.assign(document.createElement('canvas'), { width: 640, height: 480 }).getContext(
      '2d',
    );
    const recorder = new MediaRecorder(context.canvas.captureStream(), { mimeType: 'video/webm;codecs=vp8' });
    context.fillStyle = 'orange';
    context.fillRect(0, 0, 640, 480);
    recorder.start();
    for (let frames = 12; frames--; await pause(60)) {
      context.fillStyle = `hsl(${17 * frames} 90% 50%)`;
      context.fillRect(0, 0, 640, 480);
    }
    recorder.stop();
    const src = URL.createObjectURL((await once(recorder, 'dataavailable')).data);
    const source = Object.assign(document.createElement('video'), { muted: true, src });
    await source.play();
    await new Promise((resolve) => source.requestVideoFrameCallback(resolve));
    source.pause();
    await pause(100);

    const kit = await openDevice();
    function upload() {
      const texture = kit.texture();
      kit.queue.copyExternalImageToTexture({ source }, { texture }, [8, 8]);
      return kit.texels(texture);
    }
    const before = await upload();
    await Promise.all([next('restored'), crash()]);
    return [before, await upload()];
  });
  expect(before).not.toMatch(/\/(0|128)$/);
  expect(after).toBe(before);
});
