import type { ImageStore } from './images.js';

/* Moves one sample of each texel between an image that no copy reaches and a plain texture, its plane. */

interface Transfer {
  source: GPUTextureView;
  /** The WGSL type of `source`, its sample or mip level, and the fragment's result in terms of the texel `v`. */
  shader: [type: string, index: number, output: string, body: string];
  /** The layout of the target, and of a stencil target the bit that is written. */
  state: Omit<GPURenderPipelineDescriptor, 'layout' | 'vertex' | 'fragment'> & {
    targets: GPUColorTargetState[];
  };
}

const pipelines = /* @__PURE__ */ new WeakMap<GPUDevice, Map<string, GPURenderPipeline>>();

function draw(device: GPUDevice, pass: GPURenderPassEncoder, { source, shader, state }: Transfer): void {
  const [type, index, output, body] = shader;
  const code = `@group(0) @binding(0) var t: ${type};
@vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
  return vec4f(vec2f(vec2(i & 1, i >> 1)) * 4 - 1, 0, 1);
}
@fragment fn fs(@builtin(position) p: vec4f) ${output} { let v = textureLoad(t, vec2i(p.xy), ${index}); ${body}; }`;
  const made = pipelines.get(device) ?? new Map<string, GPURenderPipeline>();
  const key = code + JSON.stringify(state);
  let pipeline = made.get(key);
  if (!pipeline) {
    const module = device.createShaderModule({ code });
    const fragment = { module, targets: state.targets };
    pipeline = device.createRenderPipeline({ ...state, layout: 'auto', vertex: { module }, fragment });
    pipelines.set(device, made.set(key, pipeline));
  }
  const entries = [{ binding: 0, resource: source }];
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.draw(3);
}

const scalarOf = (format: string): string =>
  /uint/.test(format) ? 'u32' : /sint/.test(format) ? 'i32' : 'f32';
const colorOf = (format: string): string => `-> @location(0) vec4<${scalarOf(format)}>`;

const viewOf = ({ owner, mip, layer }: ImageStore, aspect?: GPUTextureAspect): GPUTextureView =>
  owner
    .current()
    .createView({ dimension: '2d', baseMipLevel: mip, mipLevelCount: 1, baseArrayLayer: layer, aspect });

const beginColorPass = (encoder: GPUCommandEncoder, view: GPUTextureView): GPURenderPassEncoder =>
  encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'load', storeOp: 'store' }] });

export function drawToPlane(
  encoder: GPUCommandEncoder,
  image: ImageStore,
  plane: GPUTexture,
  sample: number,
): void {
  const { format } = plane;
  const { pool, handle } = image.owner;
  const isDepth = image.aspect === 'depth-only';
  const type = `texture_${handle.sampleCount > 1 ? 'multisampled_' : ''}2d<${isDepth ? 'f32' : scalarOf(format)}>`;
  const depthBits = format === 'r16uint' ? 'vec4u(round(v * 65535))' : 'bitcast<vec4u>(v)';
  const pass = beginColorPass(encoder, plane.createView());
  draw(pool.raw, pass, {
    source: viewOf(image, image.aspect),
    shader: [type, sample, colorOf(format), `return ${isDepth ? depthBits : 'v'}`],
    state: { targets: [{ format }] },
  });
  pass.end();
}

export function drawFromPlane(
  encoder: GPUCommandEncoder,
  image: ImageStore,
  plane: GPUTexture,
  sample: number,
): void {
  const { pool, handle } = image.owner;
  const { format, sampleCount: count } = handle;
  const view = viewOf(image);
  const isColor = image.aspect === 'all';
  const depthStencilAttachment: GPURenderPassDepthStencilAttachment = {
    view,
    ...(format.includes('depth') && { depthLoadOp: 'load', depthStoreOp: 'store' }),
    ...(format.includes('stencil') && { stencilLoadOp: 'load', stencilStoreOp: 'store' }),
  };
  const pass = isColor
    ? beginColorPass(encoder, view)
    : encoder.beginRenderPass({ colorAttachments: [], depthStencilAttachment });
  const transfer = (output: string, body: string, depthStencil?: Partial<GPUDepthStencilState>): void =>
    draw(pool.raw, pass, {
      source: plane.createView(),
      shader: [`texture_2d<${scalarOf(plane.format)}>`, 0, output, body],
      state: {
        targets: isColor ? [{ format }] : [],
        multisample: { count, mask: 1 << sample },
        depthStencil: depthStencil && {
          format,
          depthCompare: 'always',
          depthWriteEnabled: false,
          ...depthStencil,
        },
      },
    });

  if (isColor) transfer(colorOf(format), 'return v');
  else if (image.aspect === 'depth-only') {
    const depth = plane.format === 'r16uint' ? 'f32(v.x) / 65535' : 'bitcast<f32>(v.x)';
    transfer('-> @builtin(frag_depth) f32', `return ${depth}`, { depthWriteEnabled: true });
  } else {
    // A shader cannot write stencil. So zero it, then set each bit wherever the fragment survives.
    const stencilFront = { passOp: 'replace' } as const;
    for (const bits of [255, 1, 2, 4, 8, 16, 32, 64, 128]) {
      pass.setStencilReference(bits % 255);
      const body = `if ((v.x & ${bits}) < ${bits % 255}) { discard; }`;
      transfer('', body, { stencilFront, stencilBack: stencilFront, stencilWriteMask: bits });
    }
  }
  pass.end();
}
