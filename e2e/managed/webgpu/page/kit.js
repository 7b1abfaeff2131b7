export const B = GPUBufferUsage;
export const T = GPUTextureUsage;
export const COPY = B.COPY_SRC | B.COPY_DST;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const noise = (length, seed = 1) =>
  Uint8Array.from({ length }, (_, i) => (Math.imul(i + seed * 7919, 2654435761) >>> 13) & 255);

/** Short enough to print, and it shows whether the data is all zeros. */
export function digest(data) {
  const bytes = new Uint8Array(data.buffer ?? data);
  const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 16777619) >>> 0, 2166136261);
  return `${hash.toString(16)}/${bytes.filter(Boolean).length}`;
}

export const scalarOf = (format) => (/uint/.test(format) ? 'u32' : /sint/.test(format) ? 'i32' : 'f32');

const TRIANGLE = `
@vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
  return vec4f(array(vec2f(-0.9, -1), vec2f(1.6, -0.7), vec2f(-0.6, 1.4))[i], 0.2 + 0.27 * f32(i), 1);
}`;

export const SAMPLE_VIDEO = `
@group(0) @binding(0) var video: texture_external;
@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f { return textureLoad(video, vec2u(p.xy)); }`;

/** Small helpers on one device, which use nothing but WebGPU. */
export function kitOf(device) {
  const { queue } = device;
  const kit = {
    device,
    queue,
    buffer(contents, usage = B.STORAGE | COPY, label = '') {
      const buffer = device.createBuffer({ size: contents.byteLength ?? contents, usage, label });
      if (contents.byteLength) queue.writeBuffer(buffer, 0, contents);
      return buffer;
    },
    texture: (format = 'rgba8unorm', more = {}) =>
      device.createTexture({
        size: [8, 8],
        format,
        usage: T.RENDER_ATTACHMENT | T.TEXTURE_BINDING | T.COPY_DST,
        ...more,
      }),
    submit(encode) {
      const encoder = device.createCommandEncoder();
      encode(encoder);
      queue.submit([encoder.finish()]);
    },
    compute: (code) =>
      device.createComputePipeline({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code }) },
      }),
    render(fragment, targets, more = {}) {
      const module = device.createShaderModule({ code: TRIANGLE + fragment });
      return device.createRenderPipeline({
        layout: 'auto',
        vertex: { module },
        fragment: { module, targets },
        ...more,
      });
    },
    bind: (pipeline, ...resources) =>
      device.createBindGroup({
        layout: pipeline.getBindGroupLayout(0),
        entries: resources.map((resource, binding) => ({
          binding,
          resource: resource instanceof GPUBuffer ? { buffer: resource } : resource,
        })),
      }),
    dispatch: (pipeline, group, ...counts) =>
      kit.submit((encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.dispatchWorkgroups(...(counts.length ? counts : [1]));
        pass.end();
      }),
    pass: (descriptor, draw) =>
      kit.submit((encoder) => {
        const pass = encoder.beginRenderPass({ colorAttachments: [], ...descriptor });
        draw?.(pass);
        pass.end();
      }),
    draw: (view, pipeline, group, loadOp = 'clear') =>
      kit.pass({ colorAttachments: [{ view, loadOp, storeOp: 'store' }] }, (pass) => {
        pass.setPipeline(pipeline);
        if (group) pass.setBindGroup(0, group);
        pass.draw(3);
      }),
    /** The copy is made at the call. */
    async read(buffer) {
      const staging = kit.buffer(buffer.size, B.MAP_READ | B.COPY_DST);
      kit.submit((encoder) => encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size));
      await staging.mapAsync(GPUMapMode.READ);
      const data = staging.getMappedRange().slice();
      staging.destroy();
      return data;
    },
    digest: async (buffer) => digest(await kit.read(buffer)),
    /** Every sample of every texel of one level, through a shader, which reaches all formats. */
    async texels(texture, { mip = 0, aspect = 'all' } = {}) {
      const { dimension, sampleCount, format, width, height, depthOrArrayLayers: depth } = texture;
      const isArray = dimension === '2d' && depth > 1;
      const kind = sampleCount > 1 ? 'multisampled_2d' : isArray ? '2d_array' : dimension;
      const place = { '1d': 'id.x', '3d': 'id', '2d_array': 'id.xy, id.z' }[kind] ?? 'id.xy';
      const size = [width >> mip || 1, height >> mip || 1, isArray ? depth : depth >> mip || 1];
      const pipeline = kit.compute(`
        @group(0) @binding(0) var t: texture_${kind}<${aspect === 'stencil-only' ? 'u32' : scalarOf(format)}>;
        @group(0) @binding(1) var<storage, read_write> out: array<vec4u>;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) n: vec3u) {
          for (var s = 0u; s < ${sampleCount}; s++) {
            let v = bitcast<vec4u>(textureLoad(t, ${place}, s));
            out[((id.z * n.y + id.y) * n.x + id.x) * ${sampleCount} + s] = ${aspect === 'all' ? 'v' : 'v.xxxx'};
          }
        }`);
      const out = kit.buffer(16 * sampleCount * size[0] * size[1] * size[2]);
      const view = texture.createView({ baseMipLevel: mip, mipLevelCount: 1, aspect });
      kit.dispatch(pipeline, kit.bind(pipeline, view, out), ...size);
      return kit.digest(out);
    },
    /** A step of a simulation, in which each value depends on all that came before. */
    stepper() {
      const pipeline = kit.compute(`
        @group(0) @binding(0) var<storage> feed: array<u32>;
        @group(0) @binding(1) var<storage, read_write> state: array<u32>;
        @compute @workgroup_size(16) fn main(@builtin(local_invocation_index) i: u32) {
          state[i] = state[i] * 1664525 + feed[i] + feed[arrayLength(&feed) - 1] + i;
        }`);
      return (feed, state) => kit.dispatch(pipeline, kit.bind(pipeline, feed, state));
    },
  };
  return kit;
}

/** The name of what `run` throws or rejects with, or else its result. */
export async function outcomeOf(run) {
  try {
    return await run();
  } catch (error) {
    return error.name;
  }
}

export { crashNow } from '../../../support/crash-now.js';
