/** A proof that `use` throws on a plain device. */
const refusedByWebGPU = (use) => `async () => {
  const gpu = await (await navigator.gpu.requestAdapter()).requestDevice();
  return Promise.resolve(gpu).then(${use}).then(() => false, () => true).finally(() => gpu.destroy());
}`;

/**
 * The cases that a browser cannot do even without cooplevel. `proof` runs in the page and has to show that, so a
 * case comes back by itself once the browser can.
 */
export const leftOut = [
  {
    cases: /^firefox .*(seventeenth context|evict each other)/,
    reason: 'Firefox does not evict a context for the seventeenth.',
    proof: async () => {
      const crowd = Array.from({ length: 17 }, () => document.createElement('canvas').getContext('webgl'));
      await new Promise((resolve) => setTimeout(resolve, 100));
      return crowd.every((gl) => !gl.isContextLost());
    },
  },
  {
    cases: /^firefox managed webgpu .*ImageData/,
    reason: "Firefox's copyExternalImageToTexture takes no ImageData.",
    proof: refusedByWebGPU((gpu) => {
      const texture = gpu.createTexture({
        size: [1, 1],
        format: 'rgba8unorm',
        usage: GPUTextureUsage.COPY_DST,
      });
      gpu.queue.copyExternalImageToTexture({ source: new ImageData(1, 1) }, { texture }, [1, 1]);
    }),
  },
  {
    cases: /^firefox managed webgpu .*video frame/,
    reason: 'Firefox on Linux has no importExternalTexture.',
    proof: refusedByWebGPU((gpu) => {
      const init = { format: 'RGBX', codedWidth: 1, codedHeight: 1, timestamp: 0 };
      gpu.importExternalTexture({ source: new VideoFrame(new Uint8Array(4), init) });
    }),
  },
  {
    cases: /^webkit .*(recovers on an OffscreenCanvas|compute loop with no canvas)/,
    reason: 'WebKitGTK has no WebGL on an OffscreenCanvas.',
    proof: () => !new OffscreenCanvas(1, 1).getContext('webgl'),
  },
];
