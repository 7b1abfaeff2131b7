import { createWebGLDevice, createWebGPUDevice, D3D_OK, D3DERR_DEVICELOST } from 'cooplevel';
import { assert, equal, override, refuses, sleep } from '../checks.js';
import { buildScene, killNative, newCanvas, openDevice, WEBGL, WEBGPU } from '../scene.js';

async function survives({ api, own, lose }, device) {
  const scene = buildScene(api, own(device));
  await scene.verify();
  await lose(scene);
  await scene.verify();
  equal(device.generation, 2, 'Generation');
}

const DOUBLE = `@group(0) @binding(0) var<storage, read_write> value: u32;
@compute @workgroup_size(1) fn main() { value *= 2; }`;

/** Gives a function that doubles a number on the GPU. */
function doubler(gpu) {
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const pipeline = gpu.createComputePipeline({
    layout: 'auto',
    compute: { module: gpu.createShaderModule({ code: DOUBLE }) },
  });
  const buffer = gpu.createBuffer({ size: 4, usage: STORAGE | COPY_SRC | COPY_DST });
  const group = gpu.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [{ binding: 0, resource: { buffer } }],
  });
  return async (number) => {
    const result = gpu.createBuffer({ size: 4, usage: MAP_READ | COPY_DST });
    gpu.queue.writeBuffer(buffer, 0, new Uint32Array([number]));
    const encoder = gpu.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group);
    pass.dispatchWorkgroups(1);
    pass.end();
    encoder.copyBufferToBuffer(buffer, 0, result, 0, 4);
    gpu.queue.submit([encoder.finish()]);
    await result.mapAsync(GPUMapMode.READ);
    return new Uint32Array(result.getMappedRange())[0];
  };
}

/** The same through a clear colour, which reads back as zero from a lost context. */
const webGLDoubler = (gl) => async (number) => {
  const pixel = new Uint8Array(4);
  gl.clearColor((number * 2) / 255, 0, 0, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
  return pixel[0];
};

export const sourceCases = {
  'recovers on an OffscreenCanvas': {
    crash: true,
    run: async (context) => survives(context, await openDevice(context.api, new OffscreenCanvas(16, 16))),
  },

  'gives a canvas whose picture can still be copied': {
    crash: true,
    chromium: true,
    async run(context) {
      const scene = await context.open();
      function copy() {
        scene.draw();
        const target = newCanvas().getContext('2d', { willReadFrequently: true });
        target.drawImage(scene.canvas, 0, 0);
        return [target.getImageData(0, 0, 1, 1).data[3], scene.canvas.toDataURL()];
      }
      const [, before] = copy();
      await context.lose(scene);
      await scene.verify();
      equal(copy(), [255, before], 'The copies');
    },
  },

  'recovers on a canvas in a link that is not on the page': {
    async run(context) {
      const canvas = document.createElement('a').appendChild(newCanvas());
      await survives(context, await openDevice(context.api, canvas));
    },
  },

  'recovers where BroadcastChannel is refused': {
    async run(context) {
      override(context, globalThis, 'BroadcastChannel', function () {
        throw new DOMException('The operation is insecure.', 'SecurityError');
      });
      await survives(context, await openDevice(context.api, newCanvas()));
    },
  },

  'has D3D_OK for the state of its own canvas, offscreen or not on the page': {
    async run(context) {
      const offscreen = new OffscreenCanvas(16, 16);
      equal((await context.open()).device.checkDeviceState(), D3D_OK, 'Not on the page');
      equal(
        context.own(await openDevice(context.api, offscreen)).checkDeviceState(offscreen),
        D3D_OK,
        'Offscreen',
      );
    },
  },

  'lets engines that came before and after it hear of the restore before it rebuilds': {
    apis: WEBGL,
    async run(context) {
      const gl = newCanvas().getContext(context.api === 'webgl1' ? 'webgl' : 'webgl2');
      const order = [];
      gl.canvas.addEventListener('webglcontextrestored', () => order.push('engine'));
      const device = createWebGLDevice(gl);
      gl.canvas.addEventListener('webglcontextrestored', () => order.push('later engine'));
      device.register({ create: () => device.generation > 1 && order.push('reloader') });
      await survives(context, device);
      equal(order, ['engine', 'later engine', 'reloader'], 'The order');
    },
  },

  'takes a release that trips over the lost context for a part of the loss': {
    apis: WEBGL,
    async run(context) {
      const scene = await context.open();
      const { device } = scene;
      device.register({ create: () => 1, release: (_, gl) => gl.getContextAttributes().alpha });
      await context.lose(scene);
      await scene.verify();
    },
  },

  'takes over an existing context, and restores it though the app stops the event': {
    apis: WEBGL,
    async run(context) {
      const gl = newCanvas().getContext(context.api === 'webgl1' ? 'webgl' : 'webgl2');
      gl.canvas.addEventListener('webglcontextlost', (event) => event.stopImmediatePropagation());
      const device = createWebGLDevice(gl);
      await survives(context, device);
      assert(device.native === gl, 'the context is the same');
    },
  },

  "takes over an existing GPUDevice, and keeps its limits and its canvas's configuration": {
    apis: WEBGPU,
    crash: true,
    async run(context) {
      const adapter = await navigator.gpu.requestAdapter();
      const { maxBufferSize } = adapter.limits;
      const gpu = await adapter.requestDevice({
        requiredFeatures: [...adapter.features],
        requiredLimits: { maxBufferSize },
      });
      const canvas = newCanvas();
      const format = navigator.gpu.getPreferredCanvasFormat() === 'rgba8unorm' ? 'bgra8unorm' : 'rgba8unorm';
      canvas.getContext('webgpu').configure({ device: gpu, format, alphaMode: 'premultiplied' });
      const other = newCanvas().getContext('webgpu');
      const otherFormat = navigator.gpu.getPreferredCanvasFormat();
      other.configure({ device: gpu, format: otherFormat });
      const pair = await createWebGPUDevice(gpu, { canvas: [canvas, other.canvas] });
      equal(other.getConfiguration().format, otherFormat, "A second canvas's format");
      pair.dispose();
      const device = await createWebGPUDevice(gpu, { canvas });
      await survives(context, device);
      const now = device.contexts[0].getConfiguration();
      equal([device.format, now.format, now.alphaMode], [format, format, 'premultiplied'], 'Configuration');
      equal(
        [device.native.features.size, device.native.limits.maxBufferSize],
        [gpu.features.size, maxBufferSize],
        'Abilities',
      );
    },
  },

  'configures several canvases with a new device from a newly requested adapter': {
    apis: WEBGPU,
    crash: true,
    async run(context) {
      const device = await createWebGPUDevice({
        canvas: [newCanvas(), newCanvas(), new OffscreenCanvas(16, 16)],
      });
      const first = device.native;
      const request = navigator.gpu.requestAdapter.bind(navigator.gpu);
      let requests = 0;
      override(context, navigator.gpu, 'requestAdapter', (options) => (requests++, request(options)));
      await survives(context, device);
      assert(requests && device.native !== first, 'the device is a new one');
      assert(
        device.contexts.every((each) => each.getConfiguration().device === device.native),
        'each canvas has it',
      );
      requests = 0;
      device.dispose();
      await device.native.lost;
      await sleep(50);
      equal(requests, 0, 'Requests after dispose()');
    },
  },

  'refuses what is neither a GPUDevice nor options': {
    apis: WEBGPU,
    async run() {
      const [adapter, canvas] = [await navigator.gpu.requestAdapter(), newCanvas()];
      for (const args of [[canvas], [adapter], [Promise.resolve()], [undefined, { canvas }]])
        await refuses(() => createWebGPUDevice(...args), 'InvalidCallError', /Pass a GPUDevice, or options/);
    },
  },

  'leaves other devices alone when one is lost': {
    async run({ open, lose }) {
      const [victim, bystander] = [await open(), await open()];
      await lose(victim);
      await victim.verify();
      await bystander.verify();
      equal(bystander.events, [], "The other device's events");
    },
  },

  'tells a compute loop with no canvas on the page of the loss before it uses that step': {
    async run({ api, own }) {
      const device = own(await openDevice(api, api === 'webgpu' ? undefined : new OffscreenCanvas(1, 1)));
      const double = device.register({ create: api === 'webgpu' ? doubler : webGLDoubler });
      const codes = [];
      let number = 1;
      while (codes.length < 8) {
        await device.ready();
        if (codes.length === 4) killNative(device.native);
        const result = await double.value(number).catch(() => 0);
        codes.push(device.present());
        if (codes.at(-1) === D3D_OK) number = result;
      }
      equal([number, codes.indexOf(D3DERR_DEVICELOST)], [2 ** 7, 4], 'Result and the step that failed');
    },
  },
};
