import { createWebGPUDevice, type Resource } from 'cooplevel';
import { BATCH_FLOATS, QUAD_VERTICES, VERTEX_FLOATS } from './batch.js';
import { assetUrl, deviceOptions, type Renderer } from './renderer.js';

const SHADERS = /* wgsl */ `
  struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) tint: vec4f,
  }
  @group(0) @binding(0) var smoothly: sampler;
  @group(0) @binding(1) var image: texture_2d<f32>;

  @vertex fn place(@location(0) corner: vec4f, @location(1) colour: vec4f) -> Varyings {
    return Varyings(vec4f(corner.xy, 0, 1), corner.zw, colour);
  }
  @fragment fn shade(in: Varyings) -> @location(0) vec4f {
    return textureSample(image, smoothly, in.uv) * in.tint;
  }`;

function createPipeline(gpu: GPUDevice, format: GPUTextureFormat): Promise<GPURenderPipeline> {
  const module = gpu.createShaderModule({ code: SHADERS });
  const over: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one-minus-src-alpha' };
  const attributes = [0, 1].map((at): GPUVertexAttribute => ({
    shaderLocation: at,
    offset: at * 16,
    format: 'float32x4',
  }));
  return gpu.createRenderPipelineAsync({
    layout: 'auto',
    vertex: { module, buffers: [{ arrayStride: VERTEX_FLOATS * 4, attributes }] },
    fragment: { module, targets: [{ format, blend: { color: over, alpha: over } }] },
  });
}

/** Draws an SVG on a canvas that stays off the GPU, where a crash cannot blank it. */
async function loadPicture(url: string, signal: AbortSignal): Promise<OffscreenCanvas> {
  const image = new Image();
  await new Promise((resolve, reject) => {
    image.onload = resolve;
    image.onerror = () => reject(new Error(`Could not load ${url}.`));
    image.src = url;
  });
  signal.throwIfAborted();
  const canvas = new OffscreenCanvas(image.width, image.height);
  canvas.getContext('2d', { willReadFrequently: true })!.drawImage(image, 0, 0);
  return canvas;
}

function upload(gpu: GPUDevice, source: OffscreenCanvas): GPUTexture {
  const size = [source.width, source.height];
  const { TEXTURE_BINDING, COPY_DST, RENDER_ATTACHMENT } = GPUTextureUsage;
  const usage = TEXTURE_BINDING | COPY_DST | RENDER_ATTACHMENT;
  const texture = gpu.createTexture({ size, format: 'rgba8unorm', usage });
  gpu.queue.copyExternalImageToTexture({ source }, { texture, premultipliedAlpha: true }, size);
  return texture;
}

export async function openWebGPU(canvas: HTMLCanvasElement): Promise<Renderer> {
  const device = await createWebGPUDevice({ ...deviceOptions, canvas });

  const pipeline = device.register({ name: 'pipeline', create: (gpu) => createPipeline(gpu, device.format) });
  const vertices = device.register({
    name: 'vertices',
    create: (gpu) =>
      gpu.createBuffer({ size: BATCH_FLOATS * 4, usage: GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST }),
    release: (buffer) => buffer.destroy(),
  });

  const resources: Resource[] = [pipeline, vertices];

  function registerImage(name: 'sky' | 'sprites'): Resource<GPUBindGroup> {
    const texture = device.register({
      name: `${name}.svg`,
      create: async (gpu, { signal }) => upload(gpu, await loadPicture(assetUrl(name), signal)),
      release: (value) => value.destroy(),
    });
    const group = device.register({
      name: `${name} group`,
      dependsOn: [pipeline, texture],
      create: (gpu, { deps: [shaders, image] }) =>
        gpu.createBindGroup({
          layout: shaders.getBindGroupLayout(0),
          entries: [
            { binding: 0, resource: gpu.createSampler({ minFilter: 'linear', magFilter: 'linear' }) },
            { binding: 1, resource: image.createView() },
          ],
        }),
    });
    resources.push(texture, group);
    return group;
  }
  const sprites = registerImage('sprites');
  const sky = registerImage('sky');

  return {
    device,
    resources,
    draw(batch) {
      const gpu = device.native;
      gpu.queue.writeBuffer(vertices.value, 0, batch.vertices);
      const encoder = gpu.createCommandEncoder();
      const view = device.contexts[0]!.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }],
      });
      pass.setPipeline(pipeline.value);
      pass.setVertexBuffer(0, vertices.value);
      pass.setBindGroup(0, sky.value);
      pass.draw(QUAD_VERTICES);
      pass.setBindGroup(0, sprites.value);
      pass.draw(batch.spriteVertexCount, 1, QUAD_VERTICES);
      pass.end();
      gpu.queue.submit([encoder.finish()]);
    },
  };
}
