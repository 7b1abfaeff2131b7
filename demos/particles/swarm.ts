// Plain WebGPU that is set up once. It has no loss handling.
import type { Frame } from 'cooplevel';
import { DRAW, MOVE, WORKGROUP_SIZE } from './shaders.js';

const COUNT = 6144;
const PARTICLE_BYTES = 16;
/** Of a particle's count of its own steps. */
const STEPS_OFFSET = 12;

export interface Swarm {
  /** Takes a step and draws it. The pointer is in clip space. */
  advance(frame: Frame, pointer: readonly [x: number, y: number]): void;
  /** Reads back how many steps the first particle has taken. One at a time. */
  countSteps(): Promise<number>;
}

export function createSwarm(gpu: GPUDevice, context: GPUCanvasContext, format: GPUTextureFormat): Swarm {
  const { STORAGE, UNIFORM, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const particles = gpu.createBuffer({
    label: 'particles',
    size: COUNT * PARTICLE_BYTES,
    usage: STORAGE | COPY_SRC,
  });
  const uniforms = gpu.createBuffer({ label: 'frame', size: 32, usage: UNIFORM | COPY_DST });
  const readback = gpu.createBuffer({ label: 'readback', size: 4, usage: MAP_READ | COPY_DST });

  const add: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one' };
  const module = gpu.createShaderModule({ code: DRAW });
  const draw = gpu.createRenderPipeline({
    layout: 'auto',
    vertex: { module },
    fragment: { module, targets: [{ format, blend: { color: add, alpha: add } }] },
    primitive: { topology: 'line-list' },
  });
  const move = gpu.createComputePipeline({
    layout: 'auto',
    compute: { module: gpu.createShaderModule({ code: MOVE }) },
  });
  const entries = [uniforms, particles].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const [moveGroup, drawGroup] = [move, draw].map((pipeline) =>
    gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
  );

  return {
    advance({ time, delta }, pointer) {
      const { width, height } = context.canvas;
      const values = [...pointer, Math.min(delta, 50) / 1000, time / 1000, width / height];
      gpu.queue.writeBuffer(uniforms, 0, new Float32Array(values));
      const encoder = gpu.createCommandEncoder();

      const moving = encoder.beginComputePass();
      moving.setPipeline(move);
      moving.setBindGroup(0, moveGroup);
      moving.dispatchWorkgroups(COUNT / WORKGROUP_SIZE);
      moving.end();

      const view = context.getCurrentTexture().createView();
      const drawing = encoder.beginRenderPass({
        colorAttachments: [{ view, clearValue: [0.02, 0.024, 0.05, 1], loadOp: 'clear', storeOp: 'store' }],
      });
      drawing.setPipeline(draw);
      drawing.setBindGroup(0, drawGroup);
      drawing.draw(COUNT * 2);
      drawing.end();
      gpu.queue.submit([encoder.finish()]);
    },
    async countSteps() {
      const encoder = gpu.createCommandEncoder();
      encoder.copyBufferToBuffer(particles, STEPS_OFFSET, readback, 0, 4);
      gpu.queue.submit([encoder.finish()]);
      await readback.mapAsync(GPUMapMode.READ);
      const [steps] = new Uint32Array(readback.getMappedRange());
      readback.unmap();
      return steps!;
    },
  };
}
