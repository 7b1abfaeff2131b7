import { expect, test } from 'cooplevel/playwright';
import { openPage } from './support.js';

test.beforeEach(async ({ page, gpu }) => {
  await openPage({ page, gpu }, 'managed', 'testing');
  await page.evaluate(() => {
    window.reportOf = (device) =>
      new Promise((resolve) =>
        device.addEventListener('restored', ({ detail }) => resolve(detail), { once: true }),
      );
    /** Calls `spy` with each device on which a compute pass of a replay is begun. */
    window.onReplay = (managed, spy) => {
      const { createCommandEncoder } = GPUDevice.prototype;
      GPUDevice.prototype.createCommandEncoder = function (descriptor) {
        const encoder = createCommandEncoder.call(this, descriptor);
        // The pool labels the encoders that it only rehearses with.
        if (managed.outage && !descriptor) spy(this);
        return encoder;
      };
    };
  });
});

const namesIn = ({ notRestored }) => [...new Set(notRestored.map(({ name }) => name))].sort();

test('a weaker adapter keeps the rest going, and what it cannot build is named', async ({ page }) => {
  const { report, kept, expected } = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice({
      optionalFeatures: ['texture-compression-bc'],
      optionalLimits: { maxColorAttachmentBytesPerSample: 64 },
    });
    const kit = kitOf(device.native);
    const usage = T.TEXTURE_BINDING | T.COPY_DST;
    const texture = kit.texture('bc1-rgba-unorm', { label: 'bricks', usage });
    kit.queue.writeTexture({ texture }, noise(32), { bytesPerRow: 16 }, [8, 8]);
    const targets = Array(4).fill({ format: 'rgba32float', writeMask: 0 });
    window.held = [texture, kit.render('@fragment fn fs() {}', targets, { label: 'wide' })];
    const buffer = kit.buffer(noise(16));

    const { requestAdapter } = GPU.prototype;
    GPU.prototype.requestAdapter = async function (options) {
      const adapter = await requestAdapter.call(this, options);
      if (!adapter) return null;
      const limits = { maxColorAttachmentBytesPerSample: 32 };
      for (const name in adapter.limits) limits[name] ??= adapter.limits[name];
      const features = new Set([...adapter.features].filter((name) => !name.includes('-bc')));
      return Object.defineProperties(adapter, { features: { value: features }, limits: { value: limits } });
    };
    const report = reportOf(device);
    await crash().then(() => report);
    await kit.texels(texture);
    return { report: await report, kept: await kit.digest(buffer), expected: digest(noise(16)) };
  });
  expect(report.dropped.sort()).toEqual(['maxColorAttachmentBytesPerSample', 'texture-compression-bc']);
  expect(namesIn(report)).toEqual(['GPURenderPipeline "wide"', 'GPUTexture "bricks"']);
  expect(kept).toBe(expected);
});

for (const when of ['before the loss', 'in the middle of the replay']) {
  test(`a readback of work ${when} that a weaker adapter refuses rejects, and gives no zeros`, async ({
    page,
  }) => {
    const outcome = await page.evaluate(async (isEarly) => {
      const device = await createManagedWebGPUDevice({
        optionalLimits: { maxStorageBufferBindingSize: 1 << 28 },
      });
      const kit = kitOf(device.native);
      const [feed, state, step] = [kit.buffer((1 << 27) + 256), kit.buffer(64), kit.stepper()];
      if (isEarly) step(feed, state);
      else step(kit.buffer(16), state);
      const { requestDevice } = GPUAdapter.prototype;
      GPUAdapter.prototype.requestDevice = function () {
        return requestDevice.call(this);
      };
      const replaying = new Promise((resolve) => onReplay(device, resolve));
      void loseDevice(device);
      const raw = await replaying;
      // At times the browser gives a mapping before the errors of earlier calls.
      raw.popErrorScope = () =>
        GPUDevice.prototype.popErrorScope.call(raw).finally(async () => {
          await raw.queue.onSubmittedWorkDone();
          await pause(200);
        });
      if (!isEarly) step(feed, state);
      return kit.digest(state).catch(String);
    }, when === 'before the loss');
    expect(outcome).toMatch(/^AbortError: The device was lost, and/);
  });
}

test('an upload costs its own bytes, for many layers at once and for the tiles of one sheet', async ({
  page,
}) => {
  const share = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice();
    const kit = kitOf(device.native);
    const size = [128, 128, 16];
    const textures = (window.held = [0, 1, 2].map(() => kit.texture('rgba8unorm', { size })));
    kit.queue.writeTexture(
      { texture: textures[0] },
      noise(1 << 20),
      { bytesPerRow: 512, rowsPerImage: 128 },
      size,
    );
    const sheet = new OffscreenCanvas(512, 512).getContext('2d').canvas;
    [sheet, await createImageBitmap(sheet)].forEach((source, index) => {
      for (let z = 0; z < 16; z++) {
        const origin = [128 * (z % 4), 128 * (z >> 2)];
        kit.queue.copyExternalImageToTexture(
          { source, origin },
          { texture: textures[1 + index], origin: { z } },
          [128, 128],
        );
      }
    });
    return device.memory.retainedBytes / (3 << 20);
  });
  expect(share).toBeCloseTo(1, 1);
});

test('what an invalid submit in the middle of a recovery would write is named', async ({ page }) => {
  const { notRestored } = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice();
    const kit = kitOf(device.native);
    window.held = ['cleared', 'drawn to', 'untouched'].map((label) => kit.texture('rgba8unorm', { label }));
    for (const texture of held) kit.queue.writeTexture({ texture }, noise(256), { bytesPerRow: 32 }, [8, 8]);
    const clear = (encoder, texture) =>
      encoder.beginRenderPass({
        colorAttachments: [{ view: texture.createView(), loadOp: 'clear', storeOp: 'store' }],
      });
    function drawWithoutPipeline(encoder) {
      clear(encoder, held[0]).end();
      const pass = clear(encoder, held[1]);
      pass.draw(3);
      pass.end();
    }
    const { pushErrorScope } = GPUDevice.prototype;
    // A recovery begins by holding back the errors of the new device.
    device.addEventListener('lost', () => {
      GPUDevice.prototype.pushErrorScope = function (filter) {
        GPUDevice.prototype.pushErrorScope = pushErrorScope;
        queueMicrotask(() => kit.submit(drawWithoutPipeline));
        pushErrorScope.call(this, filter);
      };
    });
    return (await Promise.all([reportOf(device), crash()]))[0];
  });
  expect(notRestored).toEqual(
    ['cleared', 'drawn to'].map((label) => ({
      name: `GPUTexture "${label}"`,
      reason: expect.stringContaining('invalid call'),
    })),
  );
});

test("work with another device's object stays invalid across a crash, and its scope says so", async ({
  page,
}) => {
  const thrown = [];
  page.on('pageerror', (error) => thrown.push(error));
  const seen = await page.evaluate(async () => {
    const [device, other] = [await createManagedWebGPUDevice(), await createManagedWebGPUDevice()];
    const kit = kitOf(device.native);
    const layout = other.native.createBindGroupLayout({ entries: [] });
    const texture = kit.texture();
    kit.queue.writeTexture({ texture }, noise(256), { bytesPerRow: 32 }, [8, 8]);
    const before = await kit.texels(texture);
    const colorAttachments = [{ view: texture.createView(), loadOp: 'clear', storeOp: 'store' }];
    kit.device.pushErrorScope('validation');
    const group = kit.device.createBindGroup({ layout, entries: [] });
    kit.pass({ colorAttachments }, (pass) => pass.setBindGroup(0, group));
    const [{ notRestored }] = await Promise.all([reportOf(device), crash()]);
    const error = (await kit.device.popErrorScope()).constructor.name;
    return { error, notRestored, isKept: before === (await kit.texels(texture)) };
  });
  expect(seen).toEqual({ error: 'GPUValidationError', notRestored: [], isKept: true });
  expect(thrown).toEqual([]);
});

test('a frame that is imported again and again is kept once, and closed ones not at all', async ({
  page,
}) => {
  const retained = await page.evaluate(async () => {
    // As WebKit does, which makes a new texture for each import.
    const { importExternalTexture } = GPUDevice.prototype;
    GPUDevice.prototype.importExternalTexture = function ({ source }) {
      return importExternalTexture.call(this, { source: source.clone() });
    };
    const device = await createManagedWebGPUDevice();
    const init = { format: 'RGBX', codedWidth: 128, codedHeight: 128, timestamp: 1 };
    const source = new VideoFrame(noise(1 << 16), init);
    const others = [source, source.clone(), source.clone()];
    for (const other of others) device.native.importExternalTexture({ source: other });
    for (const other of others.slice(1)) other.close();
    for (let imports = 20; imports--;) device.native.importExternalTexture({ source });
    return device.memory.retainedBytes;
  });
  expect(Math.round(retained / 2 ** 16)).toBe(1);
});

test('a crash during the replay loses nothing', async ({ page }) => {
  const { report, before, after } = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice();
    const kit = kitOf(device.native);
    const [feed, state, step] = [kit.buffer(noise(64)), kit.buffer(64), kit.stepper()];
    for (let turn = 0; turn < 20; turn++) step(feed, state);
    const before = await kit.digest(state);
    let steps = 0;
    onReplay(device, () => ++steps === 10 && crashNow());
    const report = reportOf(device);
    await crash();
    return { report: await report, before, after: await kit.digest(state) };
  });
  expect([report.generation, report.notRestored]).toEqual([3, []]);
  expect(after).toBe(before);
});

test('a replay that keeps losing the device falls back to the uploads, and says so', async ({ page }) => {
  const { report, kept, expected, pending } = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice();
    const kit = kitOf(device.native);
    const [feed, state] = [kit.buffer(noise(64)), kit.buffer(64, undefined, 'state')];
    kit.stepper()(feed, state);
    onReplay(device, (raw) => raw.destroy());
    const report = reportOf(device);
    void loseDevice(device);
    const pending = await outcomeOf(() => kit.digest(state));
    return { report: await report, pending, kept: await kit.digest(feed), expected: digest(noise(64)) };
  });
  expect(report.notRestored).toContainEqual({
    name: 'GPUBuffer "state"',
    reason: expect.stringMatching(/lost the device again/),
  });
  expect([kept, pending]).toEqual([expected, 'AbortError']);
});

test("what the budget or contents: 'uploads' leaves out is named, and never read back as zeros", async ({
  page,
}) => {
  const { reports, retained, pending, kept, expected } = await page.evaluate(async () => {
    const devices = [
      await createManagedWebGPUDevice({ budgetBytes: 1 << 20 }),
      await createManagedWebGPUDevice({ contents: 'uploads' }),
    ];
    const [tight, light] = devices.map(({ native }) => kitOf(native));
    const small = [tight, light].map((kit) => kit.buffer(noise(64)));
    const state = light.buffer(64, undefined, 'state');
    window.held = [tight.buffer(new Uint8Array(8 << 20), undefined, 'large'), state];
    light.stepper()(small[1], state);
    const retained = devices[0].memory.retainedBytes;
    const reports = Promise.all(devices.map(reportOf));
    const lost = new Promise((resolve) => devices[1].addEventListener('lost', resolve));
    void crash();
    await lost;
    const pending = await outcomeOf(() => light.digest(state));
    const kept = [await tight.digest(small[0]), await light.digest(small[1])];
    return { reports: await reports, retained, pending, kept, expected: digest(noise(64)) };
  });
  expect(retained).toBeLessThan(1 << 20);
  expect(namesIn(reports[0])).toEqual(['GPUBuffer "large"']);
  expect(namesIn(reports[1])).toContain('GPUBuffer "state"');
  expect([pending, ...kept]).toEqual(['AbortError', expected, expected]);
});

test('a redrawn scene reads nothing back, with read-only storage, a staging ring, queries and stale depth', async ({
  page,
}) => {
  const { checkpoints, retained } = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice();
    const kit = kitOf(device.native);
    const pipeline = kit.render(
      `@group(0) @binding(0) var<storage, read_write> mesh: array<f32>;
      @group(0) @binding(1) var<storage> uniforms: array<f32>;
      @fragment fn fs() -> @location(0) vec4f { return vec4f(mesh[0], uniforms[0], 0, 1); }`,
      [{ format: 'rgba8unorm' }],
    );
    const [ring, uniforms] = [kit.buffer(1 << 16, B.MAP_WRITE | B.COPY_SRC), kit.buffer(1 << 16)];
    const group = kit.bind(pipeline, kit.buffer(noise(1 << 10)), uniforms);
    const colorAttachments = [{ view: kit.texture().createView(), loadOp: 'clear', storeOp: 'store' }];
    const occlusionQuerySet = kit.device.createQuerySet({ type: 'occlusion', count: 8 });
    const results = kit.buffer(256, B.QUERY_RESOLVE | B.COPY_SRC);
    const depthStencil = { format: 'depth24plus-stencil8', depthWriteEnabled: true, depthCompare: 'always' };
    const quad = kit.render(
      '@fragment fn fs() -> @location(0) vec4f { return vec4f(); }',
      [{ format: 'rgba8unorm' }],
      { depthStencil },
    );
    const overlay = {
      colorAttachments: [{ ...colorAttachments[0], loadOp: 'load' }],
      depthStencilAttachment: {
        view: kit.texture(depthStencil.format).createView(),
        depthLoadOp: 'load',
        depthStoreOp: 'store',
        stencilLoadOp: 'load',
        stencilStoreOp: 'store',
      },
    };
    let retained = 0;
    for (let frame = 0; frame < 150; frame++) {
      await ring.mapAsync(GPUMapMode.WRITE);
      new Float32Array(ring.getMappedRange()).fill(frame);
      ring.unmap();
      kit.submit((encoder) => {
        encoder.copyBufferToBuffer(ring, 0, uniforms, 0, 4096 * (1 + (frame % 7)));
        const pass = encoder.beginRenderPass({ colorAttachments, occlusionQuerySet });
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.beginOcclusionQuery(0);
        pass.draw(3);
        pass.endOcclusionQuery();
        pass.end();
        encoder.resolveQuerySet(occlusionQuerySet, 0, 1, results, 0);
      });
      kit.pass(overlay, (pass) => (pass.setPipeline(quad), pass.draw(3)));
      await new Promise(requestAnimationFrame);
      retained = Math.max(retained, device.memory.retainedBytes);
    }
    return { checkpoints: device.memory.checkpoints, retained };
  });
  expect(checkpoints).toBe(0);
  expect(retained).toBeLessThan(500_000);
});

test('an explicit device keeps its handle and its canvas, and names bad options', async ({ page }) => {
  await page.evaluate(async () => {
    window.device = await createManagedWebGPUDevice({ canvas: addCanvas() });
    window.handle = device.native;
    openCanvas(kitOf(handle), device.canvases[0])();
  });
  const before = await page.screenshot();
  const seen = await page.evaluate(async () => {
    const report = reportOf(device);
    await crash().then(() => report);
    const refusal = (...args) => createManagedWebGPUDevice(...args).catch(({ message }) => message);
    const adopted = await createManagedWebGPUDevice((await openDevice()).device);
    return {
      isSame: device.native === handle && device.contexts[0].getConfiguration().device === handle,
      results: await compute(kitOf(adopted.native), 3, (turn) => turn || loseDevice(adopted)),
      expected: await compute(await openDevice(), 3),
      refusals: await Promise.all(
        [{ contents: 'some' }, { canvas: 1 }, { requiredFeatures: 1 }, { device: 1 }, handle].map((given) =>
          refusal(given),
        ),
      ),
    };
  });
  expect(seen.isSame).toBe(true);
  expect(seen.results).toEqual(seen.expected);
  expect(seen.refusals).toEqual(
    [/"contents"/, /"canvas"/, /"requiredFeatures"/, /"device"/, /managed already/].map((words) =>
      expect.stringMatching(words),
    ),
  );
  await expect.poll(async () => (await page.screenshot()).equals(before)).toBe(true);
});

test('a canvas that was configured before its device was handed in goes on after a crash', async ({
  page,
}) => {
  const picture = await page.evaluate(async () => {
    const kit = kitOf(await (await navigator.gpu.requestAdapter()).requestDevice());
    const context = new OffscreenCanvas(8, 8).getContext('webgpu');
    context.configure({ device: kit.device, format: 'rgba8unorm', usage: T.RENDER_ATTACHMENT | T.COPY_SRC });
    const device = await createManagedWebGPUDevice(kit.device);
    await Promise.all([reportOf(device), crash()]);
    const [texture, copy] = [context.getCurrentTexture(), kit.texture()];
    const view = texture.createView();
    kit.pass({ colorAttachments: [{ view, loadOp: 'clear', clearValue: [1, 0, 0, 1], storeOp: 'store' }] });
    kit.submit((encoder) => encoder.copyTextureToTexture({ texture }, { texture: copy }, [8, 8]));
    return kit.texels(copy);
  });
  expect(picture).toMatch(/\/[1-9]/);
});

test('a device that was handed in still copies from a staging buffer when its pool is disposed', async ({
  page,
}) => {
  const [copied, expected] = await page.evaluate(async () => {
    const kit = kitOf(await (await navigator.gpu.requestAdapter()).requestDevice());
    (await createManagedWebGPUDevice(kit.device)).dispose();
    const staging = kit.device.createBuffer({ size: 16, usage: B.COPY_SRC, mappedAtCreation: true });
    new Uint8Array(staging.getMappedRange()).set(noise(16));
    staging.unmap();
    const buffer = kit.buffer(16);
    kit.submit((encoder) => encoder.copyBufferToBuffer(staging, 0, buffer, 0, 16));
    return [await kit.digest(buffer), digest(noise(16))];
  });
  expect(copied).toBe(expected);
});

test('queries of long ago do not keep the old states of a simulation', async ({ page }) => {
  const { retained, names, before, after } = await page.evaluate(async () => {
    const device = await createManagedWebGPUDevice({ requiredFeatures: ['timestamp-query'] });
    const kit = kitOf(device.native);
    const querySet = kit.device.createQuerySet({ type: 'timestamp', count: 8, label: 'times' });
    const pipeline = kit.compute(`
      @group(0) @binding(0) var<storage> feed: array<u32>;
      @group(0) @binding(1) var<storage, read_write> state: u32;
      @compute @workgroup_size(1) fn main() { state = state * 31 + feed[0]; }`);
    const [feed, state] = [kit.buffer(2 << 20), kit.buffer(16)];
    for (let slot = 0; slot < 8; slot++) {
      kit.queue.writeBuffer(feed, 0, noise(2 << 20, slot));
      kit.submit((encoder) => {
        const pass = encoder.beginComputePass({ timestampWrites: { querySet, endOfPassWriteIndex: slot } });
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, kit.bind(pipeline, feed, state));
        pass.dispatchWorkgroups(1);
        pass.end();
      });
    }
    window.held = [querySet, feed];
    const before = await kit.digest(state);
    for (let waits = 0; waits < 100 && device.memory.retainedBytes > 3e6; waits++) await pause(200);
    const retained = device.memory.retainedBytes;
    const report = reportOf(device);
    const { notRestored } = await crash().then(() => report);
    return { retained, names: notRestored.map(({ name }) => name), before, after: await kit.digest(state) };
  });
  expect(retained).toBeLessThan(3e6);
  expect(names).toEqual(['GPUQuerySet "times"']);
  expect(after).toBe(before);
});
