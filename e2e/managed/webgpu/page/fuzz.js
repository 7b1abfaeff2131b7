import { B, COPY, digest, noise, outcomeOf, pause, T } from './kit.js';

const STEPS = 200;

function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 4) % limit;
  };
  return { below, pick: (list) => list[below(list.length)] };
}

const MIX = `
@group(0) @binding(0) var<storage> input: array<u32>;
@group(0) @binding(1) var<storage, read_write> state: array<u32>;
@group(0) @binding(2) var image: texture_2d<f32>;
@compute @workgroup_size(16) fn main(@builtin(local_invocation_index) i: u32) {
  state[i] = state[i] * 31 + input[i] + pack4x8unorm(textureLoad(image, vec2(i % 4, i / 4), 0));
}`;

const PAINT = `
@group(0) @binding(0) var<uniform> tint: vec4u;
@group(0) @binding(1) var image: texture_2d<f32>;
@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f {
  return fract(unpack4x8unorm(tint.x) + textureLoad(image, vec2u(p.yx) % 4, 0) + p.xyzx * 0.1);
}`;

/** The objects of one run, and each thing that can be done to them. Some of what is drawn at random is invalid. */
function createWorld(kit, { below, pick }, seen) {
  const { device, queue } = kit;
  const newBuffer = () => kit.buffer(512, COPY | B.STORAGE | B.UNIFORM | B.INDEX);
  const usage = T.COPY_SRC | T.COPY_DST | T.TEXTURE_BINDING | T.RENDER_ATTACHMENT;
  const newTexture = () => kit.texture('rgba8unorm', { size: [8, 8, 2], mipLevelCount: 2, usage });
  const buffers = [0, 1, 2, 3].map(newBuffer);
  const tints = [0, 1].map(() => kit.buffer(512, COPY | B.UNIFORM));
  const scratch = new Float32Array(128);
  const textures = [0, 1, 2].map(newTexture);
  const attachment = (format) =>
    kit.texture(format, { sampleCount: 4, usage: T.RENDER_ATTACHMENT | T.TEXTURE_BINDING });
  const [samples, depth] = [attachment('rgba8unorm'), attachment('depth24plus-stencil8')];
  const staging = kit.buffer(256, B.MAP_WRITE | B.COPY_SRC);
  const readback = kit.buffer(256, B.MAP_READ | B.COPY_DST);

  const visibility = GPUShaderStage.FRAGMENT;
  const entries = [
    { binding: 0, visibility, buffer: { hasDynamicOffset: true } },
    { binding: 1, visibility, texture: {} },
  ];
  const layout = device.createPipelineLayout({
    bindGroupLayouts: [device.createBindGroupLayout({ entries })],
  });
  const targets = [{ format: 'rgba8unorm', blend: { color: { dstFactor: 'constant' }, alpha: {} } }];
  const stencilFront = { compare: 'not-equal', passOp: 'increment-wrap' };
  const depthStencil = {
    format: depth.format,
    depthWriteEnabled: true,
    depthCompare: 'less-equal',
    stencilFront,
  };
  const painters = [{}, { multisample: { count: 4 }, depthStencil }].map((more) =>
    kit.render(PAINT, targets, { layout, ...more }),
  );
  const mixer = kit.compute(MIX);

  const rarely = () => below(25) === 0;
  const two = (list) => {
    const first = below(list.length);
    return [list[first], list[(first + (rarely() ? 0 : 1 + below(list.length - 1))) % list.length]];
  };
  const view = (texture, baseMipLevel = below(2)) =>
    texture.createView({ dimension: '2d', baseMipLevel, mipLevelCount: 1, baseArrayLayer: below(2) });
  const range = (whole = 512) => {
    const offset = pick([0, 0, 4 * below(whole / 8)]) + (rarely() ? 2 : 0);
    return [offset, pick([whole - offset, 16, 4 * below(whole / 8)])];
  };
  const region = (texture) => {
    const mipLevel = below(2);
    const isWhole = below(2);
    const origin = isWhole ? [0, 0, below(2)] : [below(3), below(3), below(2)];
    const edge = isWhole ? 8 >> mipLevel : 1 + below(2);
    return [{ texture, mipLevel, origin }, [edge, edge, rarely() ? 2 : 1]];
  };
  const linear = (buffer) => ({ buffer, offset: 16 * below(4), bytesPerRow: 256 });

  let encoder;
  let closePass;
  const finished = [];
  const encode = () => {
    if (!rarely()) closePass = void closePass?.();
    return (encoder ??= device.createCommandEncoder());
  };
  const finish = () => {
    finished.push(encode().finish());
    encoder = closePass = undefined;
  };

  function paint(isMultisampled) {
    const [target, source] = two(textures);
    const ops = () => [pick(['load', 'clear']), rarely() ? 'discard' : 'store'];
    const [[loadOp, storeOp], [depthLoadOp, depthStoreOp], [stencilLoadOp, stencilStoreOp]] = [
      ops(),
      ops(),
      ops(),
    ];
    const color = { loadOp, storeOp, clearValue: [below(9) / 8, 0.5, 0, 1] };
    const depthStencilAttachment = {
      view: depth,
      depthClearValue: 0.6,
      depthLoadOp,
      depthStoreOp,
      stencilLoadOp,
      stencilStoreOp,
    };
    const pass = encode().beginRenderPass(
      isMultisampled
        ? {
            colorAttachments: [{ ...color, view: samples, resolveTarget: view(target, 0) }],
            depthStencilAttachment,
          }
        : { colorAttachments: [{ ...color, view: view(target) }] },
    );
    const pipeline = painters[+isMultisampled];
    const group = kit.bind(pipeline, { buffer: pick(pick([buffers, tints])), size: 16 }, view(source));
    const isBundled = !isMultisampled && below(2);
    const recorder = isBundled ? device.createRenderBundleEncoder({ colorFormats: ['rgba8unorm'] }) : pass;
    const offsets = new Uint32Array([7, 256 * below(2)]);
    pass.setBlendConstant([0.5, 0.25, below(2), 1]);
    pass.setStencilReference(below(3));
    pass.setViewport(below(2), 0, 3, 4, 0, 1 - below(2) / 2);
    recorder.setPipeline(pipeline);
    if (below(2)) recorder.setBindGroup(0, group, offsets, 1, 1);
    else recorder.setBindGroup(0, group, offsets.subarray(1));
    offsets.fill(0);
    // The pass stays open until the encoder is next needed.
    closePass = () => {
      recorder.draw(3);
      if (isBundled) pass.executeBundles([recorder.finish()]);
      pass.end();
    };
  }

  const replace = (list, make) => {
    const [old] = list.splice(below(list.length), 1, make());
    if (below(2)) old.destroy();
  };

  const submit = () => {
    finish();
    queue.submit(finished.splice(0));
  };

  const operations = [
    submit,
    submit,
    submit,
    submit,
    finish,
    () => paint(false),
    () => paint(true),
    () => (below(2) ? replace(buffers, newBuffer) : replace(textures, newTexture)),
    () => {
      const [offset, size] = range();
      queue.writeBuffer(
        pick(buffers),
        offset,
        new Uint16Array(noise(600, below(99)).buffer),
        3,
        (size >> 2) * 2,
      );
    },
    () => {
      const [image, size] = region(pick(textures));
      queue.writeTexture(
        image,
        noise(700, below(99)),
        { offset: below(9), bytesPerRow: 40, rowsPerImage: 8 },
        size,
      );
    },
    ...Array(3).fill(() => {
      new Uint8Array(scratch.buffer).set(noise(512, below(99)));
      const [offset, size] = range();
      queue.writeBuffer(
        pick(tints),
        offset,
        pick([scratch, scratch, new Int32Array(scratch.buffer)]),
        below(2),
        size >> 3,
      );
    }),
    () =>
      encode().copyBufferToBuffer(
        ...pick([
          [pick(tints), pick(buffers)],
          [pick(buffers), pick(tints)],
        ]),
        16,
      ),
    () => encode().clearBuffer(pick(buffers), ...range()),
    () => {
      const [[source, target], [offset, size]] = [two(buffers), range()];
      encode().copyBufferToBuffer(source, 0, target, offset, size);
    },
    () => encode().copyBufferToTexture(linear(pick(buffers)), region(pick(textures))[0], [2, 2]),
    () => encode().copyTextureToBuffer(region(pick(textures))[0], linear(pick(buffers)), [2, 1 + below(2)]),
    () => {
      const [source, target] = two(textures);
      const [image, size] = region(target);
      encode().copyTextureToTexture({ texture: source }, image, size);
    },
    () => {
      const pass = encode().beginComputePass();
      pass.setPipeline(mixer);
      pass.setBindGroup(0, kit.bind(mixer, ...two(buffers), view(pick(textures))));
      closePass = () => (pass.dispatchWorkgroups(1), pass.end());
    },
    async () => {
      const [offset, size] = range(256);
      const [target, seed] = [pick(buffers), below(99)];
      await staging.mapAsync(GPUMapMode.WRITE);
      seen.push(
        await outcomeOf(() =>
          new Uint8Array(staging.getMappedRange(offset, size)).set(noise(size >> 1, seed)),
        ),
      );
      staging.unmap();
      kit.submit((encoder) => encoder.copyBufferToBuffer(staging, 0, target, 128, 256));
    },
    async () => {
      const [source, [offset, size]] = [pick(buffers), range(256)];
      kit.submit((encoder) => encoder.copyBufferToBuffer(source, 0, readback, offset, size));
      await readback.mapAsync(GPUMapMode.READ);
      seen.push(digest(readback.getMappedRange()));
      readback.unmap();
    },
  ];

  const readAll = () =>
    Promise.all([
      ...[...buffers, ...tints].map(kit.digest),
      ...textures.flatMap((texture) => [0, 1].map((mip) => kit.texels(texture, { mip }))),
      kit.texels(samples),
      ...['depth-only', 'stencil-only'].map((aspect) => kit.texels(depth, { aspect })),
    ]);
  return { operations, submit, readAll };
}

/** Random calls with two losses at random points, each noticed or not, and waited out or not. */
const fuzz = (seed) =>
  async function (kit, events) {
    const random = randomOf(seed);
    const seen = [];
    const { operations, submit, readAll } = createWorld(kit, random, seen);
    const losses = [random.below(STEPS / 2), STEPS / 2 + random.below(STEPS / 2)];
    for (let step = 0; step < STEPS; step++) {
      if (losses.includes(step)) {
        await events.restored();
        await events[random.pick(['lose', 'loseUnnoticed'])]();
        if (!random.below(3)) await events.restored();
      }
      if (!random.below(20)) await pause(30);
      const isScoped = !random.below(6);
      if (isScoped) kit.device.pushErrorScope('validation');
      const pending = random.pick(operations)();
      if (isScoped) kit.device.popErrorScope().catch((error) => seen.push(error.name));
      if (pending) await pending;
    }
    submit();
    return [seen, await readAll()];
  };

export const seeds = (first, count) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`seed ${first + i}`, fuzz(first + i)]));
