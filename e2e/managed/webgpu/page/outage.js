import { B, COPY, digest, noise, outcomeOf, pause, SAMPLE_VIDEO, T } from './kit.js';

const VALID = '@compute @workgroup_size(1) fn main() {}';

const clearing = (texture) => ({
  colorAttachments: [
    { view: texture.createView(), loadOp: 'clear', clearValue: [1, 0, 0, 1], storeOp: 'store' },
  ],
});

const frameOf = (seed) =>
  new VideoFrame(noise(256, seed), { format: 'RGBX', codedWidth: 8, codedHeight: 8, timestamp: seed });

/** Makes and fills one of everything, as a page that is still loading does. */
function load(kit) {
  const { device, queue } = kit;
  const feed = device.createBuffer({ size: 672, usage: B.STORAGE, mappedAtCreation: true });
  new Uint8Array(feed.getMappedRange()).set(noise(672));
  feed.unmap();
  device.createBuffer({ size: 1 << 22, usage: B.VERTEX, mappedAtCreation: true }).destroy();
  const state = kit.buffer(noise(64, 2));
  kit.stepper()(feed, state);
  const textures = [kit.texture(), kit.texture()];
  textures[0].note = 'Engines put their own properties on a texture.';
  const image = new ImageData(new Uint8ClampedArray(noise(256).fill(255, 100)), 8);
  const context = new OffscreenCanvas(8, 8).getContext('2d', { willReadFrequently: true });
  context.putImageData(image, 0, 0);
  queue.writeTexture({ texture: textures[0] }, image.data, { bytesPerRow: 32 }, [8, 8]);
  queue.copyExternalImageToTexture({ source: context.canvas }, { texture: textures[1] }, [8, 8]);
  image.data.fill(0);
  context.reset();
  const capabilities = [device.limits.maxBindGroups, device.features.size > 0, device.queue === queue];
  return Promise.all([kit.digest(state), ...textures.map((texture) => kit.texels(texture)), capabilities]);
}

/** Asks one of each question whose answer is a promise. */
function ask(kit) {
  const { device, queue } = kit;
  const scoped = (run) => {
    device.pushErrorScope('validation');
    const made = run();
    return [made, device.popErrorScope().then((error) => error?.constructor.name)];
  };
  const [module, noError] = scoped(() => device.createShaderModule({ code: VALID }));
  const [broken, error] = scoped(() => device.createShaderModule({ code: 'fn' }));
  const pipelineOf = (module) => device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
  const use = async (pipeline) => {
    const [, error] = scoped(() =>
      kit.submit((encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.dispatchWorkgroups(1);
        pass.end();
      }),
    );
    return [pipeline instanceof GPUComputePipeline, await error];
  };
  const context = new OffscreenCanvas(8, 8).getContext('webgpu');
  let finished;
  return Promise.all([
    noError,
    error,
    scoped(() => queue.writeBuffer(kit.buffer(4), 4, noise(4)))[1],
    scoped(() => kit.submit((encoder) => encoder.clearBuffer(kit.buffer(8), 2)))[1],
    scoped(() => kit.submit((encoder) => (finished = encoder)))[1],
    scoped(() => finished.insertDebugMarker('late'))[1],
    scoped(() => finished.finish())[1],
    scoped(() => device.createRenderBundleEncoder({ colorFormats: [] }))[1],
    ...[T.RENDER_ATTACHMENT, 0].map(
      (usage) => scoped(() => context.configure({ device, format: 'rgba8unorm', usage }))[1],
    ),
    broken.getCompilationInfo().then(({ messages }) => messages.map(({ type }) => type)),
    pipelineOf(module).then(use),
    outcomeOf(() => pipelineOf(broken)),
    queue.onSubmittedWorkDone(),
    kit.digest(kit.buffer(noise(32))),
  ]);
}

export const outage = {
  'loading during the outage': (kit, { lose }) => lose().then(() => load(kit)),
  'loading before the loss is noticed': (kit, { loseUnnoticed }) => loseUnnoticed().then(() => load(kit)),
  'questions during the outage': (kit, { lose }) => lose().then(() => ask(kit)),
  'questions before the loss is noticed': (kit, { loseUnnoticed }) => loseUnnoticed().then(() => ask(kit)),

  async 'loading that goes on right through the recovery'(kit, { lose, restored }) {
    await lose();
    let isBack = false;
    void restored().then(() => (isBack = true));
    const loads = [load(kit)];
    while (!isBack) {
      await pause(10 * loads.length);
      loads.push(load(kit));
    }
    const results = await Promise.all(loads);
    return [...new Set(results.map((result) => JSON.stringify(result)))];
  },

  async 'an encoder, a pass and a bundle that are open, and a command buffer that is finished'(kit, events) {
    const pipeline = kit.render('@fragment fn fs() -> @location(0) vec4f { return vec4f(0.25); }', [
      { format: 'rgba8unorm', blend: { color: { dstFactor: 'one' }, alpha: {} } },
    ]);
    const texture = kit.texture();
    const colorAttachments = [{ view: texture.createView(), loadOp: 'load', storeOp: 'store' }];
    const [early, late] = [kit.device.createCommandEncoder(), kit.device.createCommandEncoder()];
    early
      .beginRenderPass({
        colorAttachments: [{ ...colorAttachments[0], loadOp: 'clear', clearValue: [0, 0.1, 0, 1] }],
      })
      .end();
    const finished = early.finish();
    const recorder = kit.device.createRenderBundleEncoder({ colorFormats: ['rgba8unorm'] });
    recorder.setPipeline(pipeline);
    const pass = late.beginRenderPass({ colorAttachments });
    const draw = pass.draw.bind(pass);
    pass.setPipeline(pipeline);
    await events.lose();
    draw(3);
    await events.restored();
    pass.setScissorRect(0, 0, 4, 8);
    draw(3);
    recorder.draw(3);
    pass.executeBundles([recorder.finish()]);
    pass.end();
    kit.queue.submit([finished, late.finish()]);
    return kit.texels(texture);
  },

  async 'a video frame that is drawn and closed right through the recovery'(kit, { lose, restored }) {
    const pipeline = kit.render(SAMPLE_VIDEO, [{ format: 'rgba8unorm' }]);
    await lose();
    let isBack = false;
    void restored().then(() => (isBack = true));
    const targets = [];
    do {
      const source = frameOf(1);
      targets.push(kit.texture());
      kit.draw(
        targets.at(-1).createView(),
        pipeline,
        kit.bind(pipeline, kit.device.importExternalTexture({ source })),
      );
      source.close();
      await pause(5 * targets.length);
    } while (!isBack);
    return [...new Set(await Promise.all(targets.map((texture) => kit.texels(texture))))];
  },

  async 'the first of many video frames that stay open'(kit, { lose, restored }) {
    const pipeline = kit.render(SAMPLE_VIDEO, [{ format: 'rgba8unorm' }]);
    const frames = Array.from({ length: 140 }, (_, index) => frameOf(index + 1));
    const [first] = frames.map((source) => kit.bind(pipeline, kit.device.importExternalTexture({ source })));
    const target = kit.texture();
    await lose().then(restored);
    kit.draw(target.createView(), pipeline, first);
    return kit.texels(target).finally(() => frames.forEach((frame) => frame.close()));
  },

  async 'an encoder that is called after it was finished'(kit, { lose, restored }) {
    const encoder = kit.device.createCommandEncoder();
    encoder.beginComputePass().end();
    encoder.finish();
    await lose().then(restored);
    kit.device.pushErrorScope('validation');
    encoder.clearBuffer(kit.buffer(4));
    return !!(await kit.device.popErrorScope());
  },

  async 'a buffer that is mapped for reading, and one whose mapping is cancelled'(kit, { lose, restored }) {
    const [mapped, cancelled] = [0, 1].map((seed) => kit.buffer(noise(32, seed), B.MAP_READ | B.COPY_DST));
    await mapped.mapAsync(GPUMapMode.READ);
    const before = mapped.getMappedRange(0, 16);
    await lose();
    const pending = outcomeOf(() => cancelled.mapAsync(GPUMapMode.READ));
    const states = [mapped.mapState, cancelled.mapState];
    cancelled.unmap();
    await restored();
    kit.device.pushErrorScope('validation');
    kit.submit((encoder) => encoder.clearBuffer(mapped));
    const refusal = kit.device.popErrorScope();
    const ranges = [before, mapped.getMappedRange(16)].map(digest);
    mapped.unmap();
    await mapped.mapAsync(GPUMapMode.READ);
    return [
      states,
      await pending,
      ranges,
      before.byteLength,
      digest(mapped.getMappedRange()),
      !!(await refusal),
    ];
  },

  async 'an error scope that is open across the loss'(kit, { lose, restored }) {
    const { device } = kit;
    for (const filter of ['validation', 'validation', 'out-of-memory']) device.pushErrorScope(filter);
    const invalid = device.createBuffer({ size: 4, usage: 0 });
    await lose().then(restored);
    const errors = [device.popErrorScope(), device.popErrorScope(), device.popErrorScope()];
    return [
      invalid.size,
      (await Promise.all(errors)).map((error) => error?.message),
      await outcomeOf(() => device.popErrorScope()),
    ];
  },

  async 'errors come once, before and after a loss, and invalid work stays undone'(kit, { lose, restored }) {
    const { device } = kit;
    let handled = 0;
    device.onuncapturederror = () => handled++;
    const [buffer, texture] = [kit.buffer(noise(16)), kit.texture()];
    kit.queue.writeTexture({ texture }, noise(256), { bytesPerRow: 32 }, [8, 8]);
    // Each turn has errors of its own, since Firefox reports a message only once.
    const spoil = (turn) => {
      kit.submit((encoder) => {
        encoder.clearBuffer(buffer);
        encoder
          .beginRenderPass({
            colorAttachments: [{ view: texture.createView(), loadOp: 'clear', storeOp: 'store' }],
          })
          .end();
        encoder.clearBuffer(buffer, 1 + turn);
      });
      kit.queue.writeTexture({ texture }, noise(400, 2), { bytesPerRow: 40 }, [9 + turn, 9]);
      return kit.queue.onSubmittedWorkDone().then(() => pause(0));
    };
    for (let turn = 0; turn < 2; turn++) await spoil(turn).then(lose).then(restored);
    return [await kit.digest(buffer), await kit.texels(texture), handled];
  },

  async 'invalid work that the crash leaves unanswered stays undone'(kit, { loseUnnoticed }) {
    const buffer = kit.buffer(noise(16));
    await loseUnnoticed();
    kit.device.pushErrorScope('validation');
    kit.submit((encoder) => (encoder.clearBuffer(buffer), encoder.popDebugGroup()));
    return [!!(await kit.device.popErrorScope()), await kit.digest(buffer)];
  },

  async 'usage that the pool adds allows the app nothing more'(kit, { lose, restored }) {
    const { device } = kit;
    const buffer = kit.buffer(256, B.STORAGE);
    const depth = kit.texture('depth32float', { usage: T.RENDER_ATTACHMENT });
    const color = kit.texture('rgba8unorm', { usage: T.RENDER_ATTACHMENT });
    const entries = [{ binding: 0, visibility: GPUShaderStage.FRAGMENT, texture: { sampleType: 'depth' } }];
    const layout = device.createBindGroupLayout({ entries });
    const bind = (resource) => device.createBindGroup({ layout, entries: [{ binding: 0, resource }] });
    const copy = (method, ...args) => kit.submit((encoder) => encoder[method](...args));
    const misuses = [
      () => copy('copyBufferToBuffer', buffer, 0, kit.buffer(256), 0, 4),
      () => copy('copyBufferToBuffer', kit.buffer(256), 0, buffer, 0, 4),
      () => copy('clearBuffer', buffer),
      () => copy('copyTextureToBuffer', { texture: color }, { buffer: kit.buffer(256, COPY) }, [1, 1]),
      () =>
        copy(
          'copyTextureToTexture',
          { texture: kit.texture('rgba8unorm', { usage: T.COPY_SRC }) },
          { texture: color },
          [1],
        ),
      () => kit.queue.writeBuffer(buffer, 0, noise(4)),
      () => kit.queue.writeTexture({ texture: color }, noise(4), {}, [1]),
      () => bind(depth.createView()),
      () => bind(depth),
      () => depth.createView({ usage: T.TEXTURE_BINDING }),
    ];
    const refusals = () =>
      Promise.all(
        misuses.map(async (misuse) => {
          device.pushErrorScope('validation');
          misuse();
          return !!(await device.popErrorScope());
        }),
      );
    const before = await refusals();
    await lose().then(restored);
    return [
      before,
      await refusals(),
      buffer.usage,
      depth.usage,
      color.usage,
      Object.keys(buffer),
      Object.keys(device),
    ];
  },

  async 'bad arguments throw the same before, during and after an outage'(kit, { lose, restored }) {
    const { device, queue } = kit;
    const [buffer, texture] = [kit.buffer(16), kit.texture()];
    const closed = await createImageBitmap(new ImageData(8, 8));
    closed.close();
    const calls = [
      () => device.createBuffer(),
      () => device.createBuffer({ size: 3, usage: COPY, mappedAtCreation: true }),
      () => device.createTexture({ size: [1], format: 'none', usage: 1 }),
      () => device.createBindGroup({ layout: null, entries: [] }),
      () => device.createRenderPipelineAsync({}),
      () => device.pushErrorScope('none'),
      () => queue.submit([buffer]),
      () => queue.writeBuffer(buffer, 0, noise(4), 8),
      () => queue.writeBuffer(buffer, -4, noise(4)),
      () => queue.writeTexture({ texture }, [1], {}, [1]),
      () => queue.copyExternalImageToTexture({ source: closed }, { texture }, [1]),
      () => buffer.getMappedRange(),
      () => device.createCommandEncoder().beginComputePass().setPipeline(buffer),
      () => device.createCommandEncoder().beginComputePass().setBindGroup(0),
      () => GPUQueue.prototype.submit.call(undefined, []),
    ];
    const outcomes = () => Promise.all(calls.map(outcomeOf));
    const before = await outcomes();
    await lose();
    const during = await outcomes();
    await restored();
    return [before, during, await outcomes()];
  },

  async 'a submit that is refused because its canvas was resized stays without effect'(kit, { lose }) {
    const context = new OffscreenCanvas(8, 8).getContext('webgpu');
    context.configure({ device: kit.device, format: 'rgba8unorm' });
    const buffer = kit.buffer(noise(16));
    kit.submit((encoder) => {
      encoder.clearBuffer(buffer);
      encoder.beginRenderPass(clearing(context.getCurrentTexture())).end();
      context.canvas.width = 16;
    });
    const before = await kit.digest(buffer);
    await lose();
    return [before, await kit.digest(buffer)];
  },

  async 'passes that name a query set and count nothing outlive it'(kit, { lose }) {
    const occlusionQuerySet = kit.device.createQuerySet({ type: 'occlusion', count: 2 });
    const textures = [kit.texture(), kit.texture()];
    for (const texture of textures) kit.pass({ ...clearing(texture), occlusionQuerySet });
    occlusionQuerySet.destroy();
    await kit.queue.onSubmittedWorkDone();
    await lose();
    return Promise.all(textures.map((texture) => kit.texels(texture)));
  },

  async 'a descriptor may hold a canvas context that WebGPU ignores'(kit, { lose }) {
    const texture = kit.texture('rgba8unorm', { context: new OffscreenCanvas(1, 1).getContext('webgpu') });
    kit.pass(clearing(texture));
    await lose();
    return kit.texels(texture);
  },

  async 'a mapping arrives before later work is done'(kit, { lose }) {
    const order = [];
    for (const before of [async () => {}, lose]) {
      const buffer = kit.buffer(noise(16), B.MAP_READ | B.COPY_DST);
      await before();
      const mapped = buffer.mapAsync(GPUMapMode.READ).then(() => order.push('mapped'));
      await Promise.all([mapped, kit.queue.onSubmittedWorkDone().then(() => order.push('done'))]);
    }
    return order;
  },

  async 'descriptors that inherit changing defaults, are maps, or hold what they last made'(kit, { lose }) {
    const { device } = kit;
    const defaults = { size: [8, 8], format: 'rgba8unorm', usage: T.TEXTURE_BINDING };
    device.createTexture(Object.create(defaults));
    defaults.mipLevelCount = 2;
    const { mipLevelCount } = device.createTexture(Object.create(defaults));
    const compute = Object.assign(new Map(), {
      module: device.createShaderModule({ code: VALID }),
      constants: new Map(),
    });
    device.createComputePipeline({ layout: 'auto', compute });
    const texture = kit.texture();
    const viewer = new (class {})();
    for (let turn = 0; turn < 8000; turn++) viewer.last = texture.createView(viewer);
    await lose();
    kit.pass({ colorAttachments: [{ ...clearing(texture).colorAttachments[0], view: viewer.last }] });
    return [mipLevelCount, await kit.texels(texture)];
  },

  async 'an error scope around work with a buffer that is then destroyed'(kit, { lose }) {
    kit.device.pushErrorScope('validation');
    const buffer = kit.buffer(16);
    kit.submit((encoder) => encoder.clearBuffer(buffer));
    buffer.destroy();
    await lose();
    return [(await kit.device.popErrorScope())?.message];
  },

  'an error scope that was never opened': (kit, { lose }) =>
    lose().then(() => outcomeOf(() => kit.device.popErrorScope())),

  async 'a mapping that is bound to fail can be cancelled'(kit, { lose }) {
    const buffer = kit.buffer(16);
    kit.device.pushErrorScope('validation');
    const outcome = outcomeOf(() => buffer.mapAsync(GPUMapMode.READ));
    buffer.unmap();
    const seen = [buffer.mapState, await outcome, !!(await kit.device.popErrorScope())];
    await lose();
    return seen;
  },

  async 'a cancelled mapping fails before later work is done'(kit, { lose }) {
    const buffer = kit.buffer(16, B.MAP_READ | B.COPY_DST);
    const order = [];
    const mapped = buffer.mapAsync(GPUMapMode.READ).catch(({ name }) => order.push(name));
    buffer.unmap();
    await Promise.all([mapped, kit.queue.onSubmittedWorkDone().then(() => order.push('done'))]);
    await lose();
    return order;
  },
};
