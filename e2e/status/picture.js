// Fills the canvas with two colours that exist only in a GPU resource.
const COLORS = [1, 0.2, 0, 1, 0, 0.4, 1, 1];

function paintWebGL(device) {
  const swatch = device.register({
    name: 'swatch',
    create(gl) {
      const framebuffer = gl.createFramebuffer();
      const texture = gl.createTexture();
      const bytes = Uint8Array.from(COLORS, (value) => Math.round(value * 255));
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 2, 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
      gl.bindFramebuffer(gl.READ_FRAMEBUFFER, framebuffer);
      gl.framebufferTexture2D(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
      return framebuffer;
    },
  });
  return (gl, { width, height }) => {
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, swatch.value);
    gl.blitFramebuffer(0, 0, 1, 2, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
  };
}

function paintWebGPU(device) {
  const code = `
    struct Point { @builtin(position) at: vec4f, @location(0) y: f32 }
    @group(0) @binding(0) var<uniform> colors: array<vec4f, 2>;
    @vertex fn corner(@builtin(vertex_index) i: u32) -> Point {
      let at = vec2f(f32(i & 1) * 4 - 1, f32(i & 2) * 2 - 1);
      return Point(vec4f(at, 0, 1), at.y);
    }
    @fragment fn color(point: Point) -> @location(0) vec4f { return colors[u32(point.y > 0)]; }`;
  const swatch = device.register({
    name: 'swatch',
    create(gpu) {
      const module = gpu.createShaderModule({ code });
      const fragment = { module, targets: [{ format: device.format }] };
      const pipeline = gpu.createRenderPipeline({ layout: 'auto', vertex: { module }, fragment });
      const buffer = gpu.createBuffer({ size: 32, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
      gpu.queue.writeBuffer(buffer, 0, new Float32Array(COLORS));
      const entries = [{ binding: 0, resource: { buffer } }];
      return { pipeline, group: gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) };
    },
  });
  return (gpu) => {
    const encoder = gpu.createCommandEncoder();
    const view = device.contexts[0].getCurrentTexture().createView();
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(swatch.value.pipeline);
    pass.setBindGroup(0, swatch.value.group);
    pass.draw(3);
    pass.end();
    gpu.queue.submit([encoder.finish()]);
  };
}

export function createPainter(api, device) {
  const paint = api === 'webgpu' ? paintWebGPU(device) : paintWebGL(device);
  return () => paint(device.native, device.canvases[0]);
}
