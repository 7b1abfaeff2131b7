const CODE = `
@group(0) @binding(0) var image: texture_2d<f32>;
struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }
@vertex fn vertex(@builtin(vertex_index) index: u32) -> Corner {
  let uv = vec2f(f32(index & 1), f32(index >> 1)) * 2;
  return Corner(vec4f(uv * 2 - 1, 0, 1), uv);
}
@fragment fn fragment(corner: Corner) -> @location(0) vec4f {
  return textureLoad(image, vec2u(corner.uv * vec2f(textureDimensions(image))), 0).gbra;
}`;

/** Gives a texture of up to 64 pixels across as RGBA bytes. */
async function read(gpu, texture) {
  const { width, height, format } = texture;
  const bytesPerRow = 256;
  const buffer = gpu.createBuffer({
    size: bytesPerRow * height,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  const encoder = gpu.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  gpu.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const bytes = new Uint8Array(buffer.getMappedRange());
  const channels = format === 'bgra8unorm' ? [2, 1, 0, 3] : [0, 1, 2, 3];
  return Uint8Array.from({ length: width * height * 4 }, (_, index) => {
    const pixel = index >> 2;
    return bytes[Math.floor(pixel / width) * bytesPerRow + (pixel % width) * 4 + channels[index % 4]];
  });
}

/** Draws the image into a target of the first canvas's size, and that onto each canvas. */
export function buildWebGPUScene(device, { load, onStep }) {
  const { TEXTURE_BINDING, COPY_SRC, COPY_DST, RENDER_ATTACHMENT } = GPUTextureUsage;
  const { format } = device;
  const errors = [];
  const release = (texture) => texture.destroy();
  // Once only: the runtime has to carry this change over each loss.
  for (const context of device.contexts)
    context.configure({ ...context.getConfiguration(), usage: RENDER_ATTACHMENT | COPY_SRC });

  const image = device.register({
    name: 'image',
    async create(gpu, { signal }) {
      gpu.onuncapturederror = ({ error }) => errors.push({ gpu, message: error.message });
      const texels = await load(signal);
      const texture = gpu.createTexture({
        size: [4, 4],
        format: 'rgba8unorm',
        usage: TEXTURE_BINDING | COPY_DST,
      });
      gpu.queue.writeTexture({ texture }, texels, { bytesPerRow: 16 }, [4, 4]);
      return texture;
    },
    release,
  });
  const program = device.register({
    name: 'program',
    create(gpu) {
      const module = gpu.createShaderModule({ code: CODE });
      onStep('compiled');
      return gpu.createRenderPipelineAsync({
        layout: 'auto',
        vertex: { module },
        fragment: { module, targets: [{ format }] },
      });
    },
  });
  const target = device.register({
    name: 'target',
    sizeDependent: true,
    create(gpu, { size }) {
      onStep('sized', size);
      return gpu.createTexture({ size, format, usage: TEXTURE_BINDING | RENDER_ATTACHMENT });
    },
    release,
  });
  const passes = device.register({
    name: 'passes',
    dependsOn: [image, program, target],
    create:
      (gpu, { deps: [texels, pipeline, color] }) =>
      () => {
        const encoder = gpu.createCommandEncoder();
        const screens = device.contexts.map((context) => [color, context.getCurrentTexture()]);
        for (const [from, to] of [[texels, color], ...screens]) {
          const pass = encoder.beginRenderPass({
            colorAttachments: [{ view: to.createView(), loadOp: 'clear', storeOp: 'store' }],
          });
          const entries = [{ binding: 0, resource: from.createView() }];
          pass.setPipeline(pipeline);
          pass.setBindGroup(0, gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
          pass.draw(3);
          pass.end();
        }
        gpu.queue.submit([encoder.finish()]);
      },
  });
  return {
    image,
    draw: () => passes.value(),
    readPixels: () =>
      Promise.all(device.contexts.map((context) => read(device.native, context.getCurrentTexture()))),
    async takeErrors() {
      await device.native.queue.onSubmittedWorkDone();
      // Firefox goes on reporting errors on a device that is lost.
      return errors.splice(0).flatMap(({ gpu, message }) => (gpu === device.native ? message : []));
    },
  };
}
