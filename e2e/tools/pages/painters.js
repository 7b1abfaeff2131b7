// A textured square that slides, on either API. `open` gives `draw(shift)` and a promise of the loss.

export async function webgl(canvas, texels) {
  const gl = canvas.getContext('webgl');
  const program = gl.createProgram();
  const sources = {
    [gl.VERTEX_SHADER]: `attribute vec2 corner; uniform float shift; varying vec2 uv;
      void main() { uv = corner; gl_Position = vec4(corner - 0.5 + vec2(shift, 0), 0, 1); }`,
    [gl.FRAGMENT_SHADER]: `precision mediump float; uniform sampler2D image; varying vec2 uv;
      void main() { gl_FragColor = texture2D(image, uv); }`,
  };
  for (const [type, source] of Object.entries(sources)) {
    const shader = gl.createShader(Number(type));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, new Float32Array([0, 0, 1, 0, 0, 1, 1, 1]), gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 2, 2, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  const location = gl.getUniformLocation(program, 'shift');
  const next = (type) => new Promise((resolve) => canvas.addEventListener(type, resolve, { once: true }));

  return {
    lost: next('webglcontextlost'),
    replace: (event) => (event.preventDefault(), next('webglcontextrestored')),
    draw(shift) {
      gl.clearColor(0.1, 0.1, 0.3, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      gl.uniform1f(location, shift);
      gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    },
  };
}

export async function webgpu(canvas, texels, given) {
  let device = given;
  while (!device) {
    const adapter = await navigator.gpu.requestAdapter();
    device = await adapter?.requestDevice().catch(() => undefined);
    if (!device) await new Promise((resolve) => setTimeout(resolve, 50));
  }
  const context = canvas.getContext('webgpu');
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });
  const module = device.createShaderModule({
    code: `@group(0) @binding(0) var<uniform> shift: f32;
      @group(0) @binding(1) var image: texture_2d<f32>;
      struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }
      @vertex fn place(@builtin(vertex_index) index: u32) -> Corner {
        let uv = vec2f(f32(index & 1), f32(index >> 1));
        return Corner(vec4f(uv - 0.5 + vec2f(shift, 0), 0, 1), uv);
      }
      @fragment fn paint(corner: Corner) -> @location(0) vec4f {
        return textureLoad(image, vec2u(corner.uv * 1.999), 0);
      }`,
  });
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: { module },
    fragment: { module, targets: [{ format }] },
    primitive: { topology: 'triangle-strip' },
  });
  const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const texture = device.createTexture({ size: [2, 2], format: 'rgba8unorm', usage });
  device.queue.writeTexture({ texture }, texels, { bytesPerRow: 8 }, [2, 2]);
  const entries = [{ buffer }, texture.createView()].map((resource, binding) => ({ binding, resource }));
  const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });

  return {
    lost: device.lost,
    replace() {},
    draw(shift) {
      device.queue.writeBuffer(buffer, 0, new Float32Array([shift]));
      const encoder = device.createCommandEncoder();
      const view = context.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store', clearValue: [0.1, 0.1, 0.3, 1] }],
      });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.draw(4);
      pass.end();
      device.queue.submit([encoder.finish()]);
    },
  };
}
