import { noisePixels } from './crowd.js';
import { createTexture, linkProgram } from './webgl.js';

const COLUMNS = 15;

/** A texture and a vertex buffer. Only the first triangle is drawn, which keeps the GPU's work small. */
export function tileData(index, { size, vertices: count }) {
  const step = 2 / COLUMNS;
  const [x, y] = [(index % COLUMNS) * step - 1, Math.floor(index / COLUMNS) * step - 1];
  const vertices = Float32Array.from({ length: count * 2 }, (_, at) => Math.sin(at + index));
  vertices.set([x, y, x + step, y, x, y + step]);
  return { size, pixels: noisePixels(size, index), vertices };
}

const webgl = {
  createProgram: (gl) =>
    linkProgram(
      gl,
      'layout(location = 0) in vec4 corner; void main() { gl_Position = corner; }',
      `uniform sampler2D map; out vec4 colour;
      void main() { colour = texelFetch(map, ivec2(gl_FragCoord) % 32, 0); }`,
    ),
  createTile(gl, _, { size, pixels, vertices }) {
    const texture = createTexture(gl, gl.RGBA8, size);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, size, size, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    const layout = gl.createVertexArray();
    gl.bindVertexArray(layout);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
    return { texture, layout };
  },
  draw(gl, program, tiles) {
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.useProgram(program);
    for (const { texture, layout } of tiles) {
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.bindVertexArray(layout);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
    }
  },
};

const code = `
  @group(0) @binding(0) var map: texture_2d<f32>;
  @vertex fn place(@location(0) corner: vec4f) -> @builtin(position) vec4f { return corner; }
  @fragment fn paint(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return textureLoad(map, vec2u(at.xy) % 32, 0);
  }`;

const webgpu = {
  createProgram(device, canvas) {
    const module = device.createShaderModule({ code });
    const attributes = [{ shaderLocation: 0, offset: 0, format: 'float32x2' }];
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, buffers: [{ arrayStride: 8, attributes }] },
      fragment: { module, targets: [{ format: navigator.gpu.getPreferredCanvasFormat() }] },
    });
    return { pipeline, layout: pipeline.getBindGroupLayout(0), context: canvas.getContext('webgpu') };
  },
  createTile(device, { layout }, { size, pixels, vertices }) {
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = device.createTexture({ size: [size, size], format: 'rgba8unorm', usage });
    device.queue.writeTexture({ texture }, pixels, { bytesPerRow: size * 4 }, [size, size]);
    const mapped = { size: vertices.byteLength, usage: GPUBufferUsage.VERTEX, mappedAtCreation: true };
    const buffer = device.createBuffer(mapped);
    new Float32Array(buffer.getMappedRange()).set(vertices);
    buffer.unmap();
    const entries = [{ binding: 0, resource: texture.createView() }];
    return { buffer, group: device.createBindGroup({ layout, entries }) };
  },
  draw(device, { pipeline, context }, tiles) {
    const encoder = device.createCommandEncoder();
    const view = context.getCurrentTexture().createView();
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(pipeline);
    for (const { buffer, group } of tiles) {
      pass.setBindGroup(0, group);
      pass.setVertexBuffer(0, buffer);
      pass.draw(3);
    }
    pass.end();
    device.queue.submit([encoder.finish()]);
  },
};

/** Textured triangles on the bare APIs. */
export const tileKits = { webgl, webgpu };
