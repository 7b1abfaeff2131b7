import { createTexture, linkProgram } from './webgl.js';

const SIDE = 256;
/** Four bytes each, so one step's input is 256 kB. */
export const CELLS = SIDE * SIDE;

/** A cell takes its neighbour's value times an odd number, plus its input. One wrong bit stays wrong for good. */
export function stepOnCpu(state, input, next) {
  for (let cell = 0; cell < CELLS; cell++)
    next[cell] = Math.imul(state[(cell + 1) % CELLS], 31) + input[cell];
}

function webgl(gl) {
  const program = linkProgram(
    gl,
    'void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }',
    `uniform highp usampler2D state, feed;
    out uint next;
    void main() {
      ivec2 at = ivec2(gl_FragCoord);
      int neighbour = (at.y * ${SIDE} + at.x + 1) & ${CELLS - 1};
      next = texelFetch(state, ivec2(neighbour & ${SIDE - 1}, neighbour >> ${Math.log2(SIDE)}), 0).r * 31u
        + texelFetch(feed, at, 0).r;
    }`,
  );
  const targets = [0, 1].map(() => {
    const texture = createTexture(gl, gl.R32UI, SIDE);
    const framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    return { texture, framebuffer };
  });
  gl.activeTexture(gl.TEXTURE1);
  createTexture(gl, gl.R32UI, SIDE);
  gl.useProgram(program);
  gl.uniform1i(gl.getUniformLocation(program, 'feed'), 1);
  gl.viewport(0, 0, SIDE, SIDE);

  return {
    step(input) {
      const [from, to] = targets.reverse();
      gl.activeTexture(gl.TEXTURE1);
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, SIDE, SIDE, gl.RED_INTEGER, gl.UNSIGNED_INT, input);
      gl.activeTexture(gl.TEXTURE0);
      gl.bindTexture(gl.TEXTURE_2D, from.texture);
      gl.bindFramebuffer(gl.FRAMEBUFFER, to.framebuffer);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
    },
    read() {
      const texels = new Uint32Array(CELLS * 4);
      gl.readPixels(0, 0, SIDE, SIDE, gl.RGBA_INTEGER, gl.UNSIGNED_INT, texels);
      return texels.filter((_, index) => index % 4 === 0);
    },
  };
}

const code = `
  @group(0) @binding(0) var<storage> state: array<u32>;
  @group(0) @binding(1) var<storage> feed: array<u32>;
  @group(0) @binding(2) var<storage, read_write> next: array<u32>;
  @compute @workgroup_size(${SIDE}) fn main(@builtin(global_invocation_id) id: vec3u) {
    next[id.x] = state[(id.x + 1) % ${CELLS}] * 31 + feed[id.x];
  }`;

function webgpu(device) {
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const createBuffer = (usage) => device.createBuffer({ size: CELLS * 4, usage });
  const module = device.createShaderModule({ code });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const feed = createBuffer(STORAGE | COPY_DST);
  const states = [0, 1].map(() => createBuffer(STORAGE | COPY_SRC));
  const turns = states.map((from, index) => {
    const to = states[1 - index];
    const entries = [from, feed, to].map((buffer, binding) => ({ binding, resource: { buffer } }));
    return { to, group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) };
  });

  function submit(record) {
    const encoder = device.createCommandEncoder();
    record(encoder);
    device.queue.submit([encoder.finish()]);
  }

  return {
    step(input) {
      device.queue.writeBuffer(feed, 0, input);
      submit((encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, turns.reverse()[0].group);
        pass.dispatchWorkgroups(SIDE);
        pass.end();
      });
    },
    async read() {
      const staging = createBuffer(MAP_READ | COPY_DST);
      submit((encoder) => encoder.copyBufferToBuffer(turns[0].to, 0, staging, 0, CELLS * 4));
      await staging.mapAsync(GPUMapMode.READ);
      return new Uint32Array(staging.getMappedRange());
    },
  };
}

export const simulations = { webgl, webgpu };
