import { shapedFrames } from '../../../support/frames.js';
import { B, COPY, noise, pause, SAMPLE_VIDEO, scalarOf, T } from './kit.js';

/** Draws to every aspect of a target, from an input so large that only a checkpoint lets the pool drop it. */
const baked = (format, sampleCount) =>
  async function (kit, { lose, checkpointed }) {
    const aspects = ['depth', 'stencil'].filter((name) => format.includes(name));
    const texture = kit.texture(format, { sampleCount, usage: T.RENDER_ATTACHMENT | T.TEXTURE_BINDING });
    const view = texture.createView();
    const scalar = scalarOf(format);
    const value = `fract(p.xyxy * vec4f(0.137, 0.291, 0.713, 0.057) + f32(s + seed[3] % 5) * 0.173)`;
    const stencilFront = { passOp: 'replace' };
    const pipeline = kit.render(
      `@group(0) @binding(0) var<storage> seed: array<u32>;
      @fragment fn fs(@builtin(position) p: vec4f, @builtin(sample_index) s: u32)
      ${aspects.length ? '' : `-> @location(0) vec4<${scalar}>`} {
        let v = ${value};
        ${aspects.length ? 'if (v.x < 0.3) { discard; }' : `return vec4<${scalar}>(v * ${scalar === 'f32' ? 1 : 99});`}
      }`,
      aspects.length ? [] : [{ format }],
      {
        multisample: { count: sampleCount },
        depthStencil: aspects.length
          ? {
              format,
              ...(aspects.includes('depth') && { depthWriteEnabled: true, depthCompare: 'always' }),
              ...(aspects.includes('stencil') && { stencilFront, stencilBack: stencilFront }),
            }
          : undefined,
      },
    );
    const input = kit.buffer(new Uint32Array(1 << 19).fill(7));
    const depthStencilAttachment = { view, depthClearValue: 0.9, stencilClearValue: 0x42 };
    for (const name of aspects)
      Object.assign(depthStencilAttachment, { [`${name}LoadOp`]: 'clear', [`${name}StoreOp`]: 'store' });
    const colorAttachments = [{ view, loadOp: 'clear', storeOp: 'store' }];
    kit.pass(aspects.length ? { depthStencilAttachment } : { colorAttachments }, (pass) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, kit.bind(pipeline, input));
      pass.setStencilReference(0xb5);
      pass.draw(3);
    });
    input.destroy();
    await checkpointed();
    await lose();
    return Promise.all(
      (aspects.length ? aspects.map((name) => `${name}-only`) : ['all']).map((aspect) =>
        kit.texels(texture, { aspect }),
      ),
    );
  };

/** Fills each level from a large buffer that is then destroyed. */
const copied = (format, size, dimension, [blockWidth, blockHeight] = [1, 1]) =>
  async function (kit, { lose, checkpointed }) {
    const mips = dimension === '1d' ? [0] : [0, 1, 2];
    const usage = T.COPY_DST | T.COPY_SRC;
    const texture = kit.texture(format, { size, dimension, usage, mipLevelCount: mips.length });
    const buffer = kit.buffer(1 << 21);
    kit.queue.writeBuffer(buffer, 0, new Uint8Array(1 << 21));
    kit.queue.writeBuffer(buffer, 0, noise(1 << 14));
    const levels = mips.map((mipLevel) => {
      const [width, height, depth] = size.map((edge) => edge >> mipLevel || 1);
      const extent = [
        Math.ceil(width / blockWidth) * blockWidth,
        Math.ceil(height / blockHeight) * blockHeight,
        dimension === '3d' ? depth : size[2],
      ];
      return [{ texture, mipLevel }, { offset: 256 * mipLevel, bytesPerRow: 256, rowsPerImage: 12 }, extent];
    });
    for (const [image, layout, extent] of levels)
      kit.submit((encoder) => encoder.copyBufferToTexture({ ...layout, buffer }, image, extent));
    buffer.destroy();
    await checkpointed();
    await lose();
    const read = ([image, layout, extent]) => {
      const buffer = kit.buffer(1 << 14);
      kit.submit((encoder) => encoder.copyTextureToBuffer(image, { ...layout, buffer }, extent));
      return kit.digest(buffer);
    };
    return Promise.all(levels.map(read));
  };

const COLORS = ['r8unorm', 'rg16float', 'bgra8unorm-srgb', 'rgb10a2unorm', 'rgba16sint', 'rgba32float'];
const MULTISAMPLED = [
  'rgba8unorm',
  'rgba8unorm-srgb',
  'rgba16float',
  'rg8uint',
  'depth16unorm',
  'depth24plus-stencil8',
];
const DEPTHS = ['depth16unorm', 'depth24plus', 'depth32float', 'depth24plus-stencil8', 'stencil8'];

export const checkpoints = {
  ...Object.fromEntries([...COLORS, ...DEPTHS].map((format) => [format, baked(format, 1)])),
  ...Object.fromEntries(MULTISAMPLED.map((format) => [`multisampled ${format}`, baked(format, 4)])),
  '1D': copied('rgba8snorm', [13, 1, 1], '1d'),
  array: copied('rgb9e5ufloat', [7, 5, 3], '2d'),
  '3D': copied('rg8uint', [6, 5, 4], '3d'),
  BC1: copied('bc1-rgba-unorm', [12, 20, 2], '2d', [4, 4]),
  BC7: copied('bc7-rgba-unorm', [12, 8, 1], '2d', [4, 4]),
  ETC2: copied('etc2-rgba8unorm', [8, 12, 1], '2d', [4, 4]),
  ASTC: copied('astc-6x5-unorm', [18, 10, 1], '2d', [6, 5]),
};

function paint(color, canvas = new OffscreenCanvas(8, 8)) {
  const context = canvas.getContext('2d');
  context.fillStyle = color;
  context.fillRect(1, 1, 5, 6);
  return canvas;
}

function upload(kit, source, more = {}) {
  const texture = kit.texture();
  kit.queue.copyExternalImageToTexture({ source, ...more }, { texture }, [8, 8]);
  return texture;
}

const GRADIENT = `@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f { return fract(p.xyxy * 0.13); }`;
const RGBA = [{ format: 'rgba8unorm' }];

export const contents = {
  async 'a target that was painted once and is only sampled'(kit, { lose, restored }) {
    const texture = kit.texture();
    kit.draw(texture.createView(), kit.render(GRADIENT, RGBA));
    for (let i = 0; i < 2; i++) await lose().then(restored);
    return kit.texels(texture);
  },

  async 'uploads from a reused canvas, a reused array and a closed bitmap'(kit, { lose }) {
    const canvas = paint('#c83');
    const textures = [upload(kit, canvas), upload(kit, paint('#38c8', canvas), { flipY: true })];
    const bitmap = await createImageBitmap(canvas);
    textures.push(upload(kit, bitmap));
    bitmap.close();
    canvas.getContext('2d').clearRect(0, 0, 8, 8);
    const data = noise(1024);

    for (const offset of [0, 12]) {
      const texture = kit.texture();
      kit.queue.writeTexture({ texture, origin: { x: 1 } }, data, { offset, bytesPerRow: 100 }, [6, 7]);
      textures.push(texture);
      data.reverse();
    }
    data.fill(0);
    await lose();
    return Promise.all(textures.map((texture) => kit.texels(texture)));
  },

  async 'an upload from ImageData that is changed afterwards'(kit, { lose }) {
    const source = new ImageData(new Uint8ClampedArray(noise(256)), 8);
    const texture = upload(kit, source);
    source.data.fill(0);
    await lose();
    return kit.texels(texture);
  },

  async 'a part of a canvas, upright and flipped'(kit, { lose }) {
    const canvas = paint('#c83', new OffscreenCanvas(16, 16));
    const textures = [false, true].map((flipY) => upload(kit, canvas, { origin: [2, 3], flipY }));
    await lose();
    return Promise.all(textures.map((texture) => kit.texels(texture)));
  },

  async 'slots that atomics handed out in the order of the threads'(kit, { lose, checkpointed }) {
    const pipeline = kit.compute(`
    @group(0) @binding(0) var<storage, read_write> count: atomic<u32>;
    @group(0) @binding(1) var<storage, read_write> slots: array<u32>;
    @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) { slots[atomicAdd(&count, 1)] = id.x; }`);
    const [count, slots] = [kit.buffer(4), kit.buffer(1 << 16)];
    kit.dispatch(pipeline, kit.bind(pipeline, count, slots), 1 << 14);
    const before = await kit.digest(slots);
    await checkpointed();
    await kit.digest(count);
    await lose();
    return [before === (await kit.digest(slots)), await kit.digest(count)];
  },

  async 'a video frame that was closed after use, and one that stays open'(kit, { lose, restored }) {
    const pipeline = kit.render(SAMPLE_VIDEO, RGBA);
    const frames = ['I420', 'RGBX'].map(
      (format) => new VideoFrame(noise(256), { format, codedWidth: 8, codedHeight: 8, timestamp: 1 }),
    );
    const groups = frames.map((source) => kit.bind(pipeline, kit.device.importExternalTexture({ source })));
    const targets = [kit.texture(), kit.texture(), upload(kit, frames[0])];
    kit.draw(targets[0].createView(), pipeline, groups[0]);
    frames[0].close();
    await pause(50);
    await lose().then(restored);
    kit.draw(targets[1].createView(), pipeline, groups[1]);
    frames[1].close();
    return Promise.all(targets.map((texture) => kit.texels(texture)));
  },

  async 'video frames of every shape'(kit, { lose }) {
    const pipeline = kit.render(SAMPLE_VIDEO, RGBA);
    const textures = shapedFrames(noise).flatMap(([label, source]) => {
      const size = [source.displayWidth, source.displayHeight];
      const [copied, drawn] = [0, 1].map(() => kit.texture('rgba8unorm', { size, label }));
      kit.queue.copyExternalImageToTexture({ source }, { texture: copied }, size);
      kit.draw(
        drawn.createView(),
        pipeline,
        kit.bind(pipeline, kit.device.importExternalTexture({ source })),
      );
      source.close();
      return [copied, drawn];
    });
    await lose();
    return Promise.all(textures.map(async (texture) => `${texture.label}: ${await kit.texels(texture)}`));
  },

  async 'ranges mapped at creation, and a staging ring'(kit, { lose, restored }) {
    const target = kit.device.createBuffer({ size: 64, usage: COPY, mappedAtCreation: true });
    new Uint8Array(target.getMappedRange(8, 16)).set(noise(16));
    new Uint8Array(target.getMappedRange(48)).fill(9);
    target.unmap();
    const ring = kit.buffer(32, B.MAP_WRITE | B.COPY_SRC);
    const seen = [];
    for (let turn = 0; turn < 6; turn++) {
      await ring.mapAsync(GPUMapMode.WRITE, 8);
      const range = new Uint8Array(ring.getMappedRange(8, 16));
      range[turn] += turn + 1;
      if (turn === 2) await lose().then(restored);
      range[15] += 3;
      ring.unmap();
      seen.push(range.length, ring.mapState, ring.usage);
      kit.submit((encoder) => encoder.copyBufferToBuffer(ring, 8, target, 4 * turn, 16));
      if (turn === 4) await lose();
    }
    return [seen, await kit.digest(target)];
  },

  async 'occlusion results, bundles, indirect draws and a transient attachment'(kit, { lose, restored }) {
    const { device } = kit;
    const pipeline = kit.render(GRADIENT, RGBA, { multisample: { count: 4 } });
    const counts = kit.buffer(new Uint32Array([3, 1, 0, 0]), B.INDIRECT | B.COPY_DST);
    const recorder = device.createRenderBundleEncoder({ colorFormats: ['rgba8unorm'], sampleCount: 4 });
    recorder.setPipeline(pipeline);
    recorder.drawIndirect(counts, 0);
    const bundle = recorder.finish();
    const occlusionQuerySet = device.createQuerySet({ type: 'occlusion', count: 4 });
    const usage = T.RENDER_ATTACHMENT | (T.TRANSIENT_ATTACHMENT ?? 0);
    const view = kit.texture('rgba8unorm', { sampleCount: 4, usage }).createView();
    const targets = [0, 1, 2].map(() => kit.texture());
    const draw = (index) => {
      const attachment = {
        view,
        resolveTarget: targets[index].createView(),
        loadOp: 'clear',
        storeOp: 'discard',
      };
      kit.pass({ colorAttachments: [attachment], occlusionQuerySet }, (pass) => {
        pass.beginOcclusionQuery(index);
        pass.executeBundles(new Set([bundle]).values());
        pass.endOcclusionQuery();
      });
    };
    draw(0);
    kit.queue.writeBuffer(counts, 4, new Uint32Array([0]));
    draw(1);
    await lose().then(restored);
    kit.queue.writeBuffer(counts, 4, new Uint32Array([1]));
    draw(2);
    const results = kit.buffer(32, B.QUERY_RESOLVE | B.COPY_SRC);
    kit.submit((encoder) => encoder.resolveQuerySet(occlusionQuerySet, 0, 4, results, 0));
    const passed = [...new BigUint64Array(await kit.read(results))].map(Boolean);
    return [passed, await Promise.all(targets.map((texture) => kit.texels(texture)))];
  },

  async 'storage textures, slices of a volume, and immediates'(kit, { lose }) {
    const hasImmediates = navigator.gpu.wgslLanguageFeatures.has('immediate_address_space');
    const usage = T.STORAGE_BINDING | T.TEXTURE_BINDING | T.RENDER_ATTACHMENT;
    const volume = kit.texture('rgba8unorm', { size: [4, 4, 3], dimension: '3d', usage });
    const pipeline = kit.compute(`
      ${hasImmediates ? 'var<immediate> shade: f32' : 'const shade = 0.5'};
      @group(0) @binding(0) var volume: texture_storage_3d<rgba8unorm, write>;
      @compute @workgroup_size(4, 4, 3) fn main(@builtin(local_invocation_id) id: vec3u) {
        textureStore(volume, id, vec4f(vec3f(id) / 4, shade));
      }`);
    kit.submit((encoder) => {
      const pass = encoder.beginComputePass();
      const data = new Float32Array([0, 0.75]);
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, kit.bind(pipeline, volume.createView()));
      if (hasImmediates) pass.setImmediates(0, data, 1, 1);
      data.fill(0);
      pass.dispatchWorkgroups(1);
      pass.end();
    });
    const clearValue = { r: 1, g: 0, b: 1, a: 1 };
    kit.pass({
      colorAttachments: [
        { view: volume.createView(), depthSlice: 1, clearValue, loadOp: 'clear', storeOp: 'store' },
      ],
    });
    await lose();
    return kit.texels(volume);
  },

  async 'descriptors that are reused, inherited, or read through getters and iterators'(kit, { lose }) {
    class Descriptor {
      self = this;
      #format = 'rgba8unorm';
      get format() {
        return this.#format;
      }
      get size() {
        return [8, 4].values();
      }
      get unrelated() {
        throw new Error('The browser would not read this.');
      }
      spoil() {
        this.#format = 'r8unorm';
      }
    }
    Descriptor.prototype.usage = T.RENDER_ATTACHMENT | T.TEXTURE_BINDING;
    const descriptor = new Descriptor();
    const texture = kit.device.createTexture(descriptor);
    const attachment = {
      view: texture.createView(),
      clearValue: [0.2, 0.4, 0.6, 1],
      loadOp: 'clear',
      storeOp: 'store',
    };
    kit.pass({ colorAttachments: new Set([attachment]) });
    attachment.clearValue.fill(0);
    descriptor.spoil();
    await lose();
    return kit.texels(texture);
  },

  async 'a simulation with checkpoints, fed through one buffer'(kit, { lose, checkpointed }) {
    const [feed, state, step] = [kit.buffer(1 << 16), kit.buffer(64), kit.stepper()];
    for (let turn = 0; turn < 120; turn++) {
      kit.queue.writeBuffer(feed, 0, new Uint32Array(1 << 14).fill(turn));
      step(feed, state);
      if (turn === 60) await checkpointed();
      if (turn === 70 || turn === 110) await lose();
    }
    return kit.digest(state);
  },

  async 'a chain of temporaries, each destroyed after its use'(kit, { lose }) {
    const step = kit.stepper();
    let last = kit.buffer(noise(64));
    for (let turn = 0; turn < 30; turn++) {
      const next = kit.buffer(64);
      step(last, next);
      last.destroy();
      last = next;
    }
    await lose();
    return kit.digest(last);
  },

  async 'many uniform buffers that are rewritten in part, NaNs included'(kit, { lose }) {
    const pipeline = kit.compute(`
      @group(0) @binding(0) var<uniform> input: array<vec4u, 30>;
      @group(0) @binding(1) var<storage, read_write> state: u32;
      @compute @workgroup_size(1) fn main() {
        for (var i = 0; i < 120; i++) { state = state * 1664525 + input[i / 4][i % 4]; }
      }`);
    const state = kit.buffer(16);
    const inputs = Array.from({ length: 50 }, () => kit.buffer(480, B.UNIFORM | COPY));
    const groups = inputs.map((input) => kit.bind(pipeline, input, state));
    function frame(round) {
      inputs.forEach((input, index) => {
        const words = Uint32Array.of(0, round, index, index % 7 ? 0x3f800000 : 0x7fa00001 + round);
        kit.queue.writeBuffer(input, 12 * round, new Float32Array(words.buffer), 1, 3);
      });
      kit.submit((encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        for (const group of groups.filter((_, index) => (index + round) % 3).reverse()) {
          pass.setBindGroup(0, group);
          pass.dispatchWorkgroups(1);
        }
        pass.end();
      });
    }
    for (let round = 0; round < 10; round++) frame(round);
    await lose();
    frame(10);
    return kit.digest(state);
  },

  async 'frames of many meshes, of which an early one is kept and the last are refused'(kit, { lose }) {
    const pipeline = kit.render(
      `@group(0) @binding(0) var<uniform> tints: array<vec4f, 32>;
      @fragment fn fs() -> @location(0) vec4f { return tints[0]; }`,
      [{ format: 'rgba8unorm' }],
    );
    const inputs = Array.from({ length: 40 }, () => kit.buffer(512, B.UNIFORM | COPY));
    const groups = inputs.map((input) => kit.bind(pipeline, input));
    const [early, latest] = [kit.texture(), kit.texture()];
    for (let round = 1; round <= 40; round++) {
      for (const input of inputs) kit.queue.writeBuffer(input, 0, Float32Array.of(round / 40, 0, 1, 1));
      const view = (round === 10 ? early : latest).createView();
      kit.device.pushErrorScope('validation');
      kit.pass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] }, (pass) => {
        pass.setPipeline(pipeline);
        for (const group of groups) {
          pass.setBindGroup(0, group);
          pass.draw(3);
        }
        if (round > 28) pass.popDebugGroup();
      });
      const verdict = kit.device.popErrorScope();
      if (round <= 28 || round === 40) await Promise.all([verdict, pause(10)]);
    }
    await lose();
    return [await kit.texels(early), await kit.texels(latest)];
  },

  async 'a uniform buffer that is rewritten for each pass, then left alone, then copied to'(
    kit,
    { lose, restored },
  ) {
    const pipeline = kit.compute(`
      @group(0) @binding(0) var<uniform> tint: vec4u;
      @group(0) @binding(1) var<storage, read_write> state: vec4u;
      @compute @workgroup_size(1) fn main() { state = state * 31 + tint; }`);
    const [tint, state] = [kit.buffer(16, B.UNIFORM | COPY), kit.buffer(16)];
    const group = kit.bind(pipeline, tint, state);
    const data = new Float32Array(4);
    for (let turn = 0; turn < 50; turn++) {
      // Signalling NaNs, which a copy by way of numbers would change.
      new Uint32Array(data.buffer).fill(0x7f800001 + turn);
      if (turn < 12 || turn > 35) kit.queue.writeBuffer(tint, 4 * (turn % 3), data, 1, 2);
      if (turn === 45) kit.submit((encoder) => encoder.copyBufferToBuffer(state, 0, tint, 12, 4));
      if (turn === 10 || turn === 48) await lose().then(restored);
      kit.dispatch(pipeline, group);
    }
    return [await kit.digest(state), await kit.digest(tint)];
  },

  async 'depth that is never cleared, drawn with the same geometry and then with another'(kit, { lose }) {
    const module = kit.device.createShaderModule({
      code: `@group(0) @binding(0) var<uniform> shift: vec4f;
      @vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(vec2f(vec2(i & 1, i >> 1)) * 0.6, 0.5, 1) + shift;
      }`,
    });
    const depthStencil = { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'greater' };
    const pipeline = kit.device.createRenderPipeline({ layout: 'auto', vertex: { module }, depthStencil });
    const [depth, shift] = [kit.texture('depth32float'), kit.buffer(16, B.UNIFORM | COPY)];
    const group = kit.bind(pipeline, shift);
    const depthStencilAttachment = { view: depth.createView(), depthLoadOp: 'load', depthStoreOp: 'store' };
    for (let turn = 0; turn < 24; turn++) {
      const place = turn >> 2;
      if (turn % 2)
        kit.queue.writeBuffer(shift, 0, new Float32Array([place / 4 - 1, (place % 3) / 2 - 1, place / 20]));
      if (turn === 7)
        kit.pass({
          depthStencilAttachment: { ...depthStencilAttachment, depthLoadOp: 'clear', depthClearValue: 0.1 },
        });
      kit.pass({ depthStencilAttachment }, (pass) => {
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.draw(3);
      });
    }
    await lose();
    return kit.texels(depth, { aspect: 'depth-only' });
  },

  async 'a canvas texture that was drawn and copied from'(kit, { lose }) {
    const context = new OffscreenCanvas(8, 8).getContext('webgpu');
    context.configure({ device: kit.device, format: 'rgba8unorm', usage: T.RENDER_ATTACHMENT | T.COPY_SRC });
    const texture = context.getCurrentTexture();
    const copy = kit.texture();
    kit.draw(texture.createView(), kit.render(GRADIENT, RGBA));
    kit.submit((encoder) => encoder.copyTextureToTexture({ texture }, { texture: copy }, texture));
    context.canvas.width = 4;
    context.getCurrentTexture();
    await lose();
    const { device, usage } = context.getConfiguration();
    return [await kit.texels(copy), device === kit.device, usage, context.getCurrentTexture().width];
  },
};
