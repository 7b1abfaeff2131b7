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
  ...['etc2', 'astc'].map((name) => ({
    cases: new RegExp(`^firefox managed webgpu checkpoints: ${name}`, 'i'),
    reason: 'The adapter lacks this kind of compression.',
    proof: `async () => !(await navigator.gpu.requestAdapter()).features.has('texture-compression-${name}')`,
  })),
  {
    cases: /^firefox managed webgpu checkpoints: .*depth24/,
    reason: 'Mesa samples a 24-bit depth one step off, and WebGPU has no other way to read it.',
    proof: async () => {
      const { kitOf } = await import('/e2e/managed/webgpu/page/kit.js');
      const kit = kitOf(await (await navigator.gpu.requestAdapter()).requestDevice());
      const texture = kit.texture('depth24plus');
      const sample =
        kit.compute(`@group(0) @binding(0) var t: texture_2d<f32>; @group(0) @binding(1) var<storage, read_write> depth: f32;
      @compute @workgroup_size(1) fn main() { depth = textureLoad(t, vec2(0), 0).x; }`);
      async function roundTrip(depthClearValue) {
        const [view, result] = [texture.createView(), kit.buffer(4)];
        kit.pass({
          depthStencilAttachment: { view, depthClearValue, depthLoadOp: 'clear', depthStoreOp: 'store' },
        });
        kit.dispatch(sample, kit.bind(sample, view, result));
        return new Float32Array(await kit.read(result))[0];
      }
      const first = await roundTrip(0.9);
      return first !== (await roundTrip(first));
    },
  },
  {
    cases: /^firefox .*renderbuffer of 16-bit depth/,
    reason: 'Firefox cannot copy such a renderbuffer to a texture, so it can have no checkpoint.',
    proof: async () => {
      const { frame, renderbuffer, texture } = await import('/e2e/managed/webgl/page/kit.js');
      const gl = document.createElement('canvas').getContext('webgl2');
      frame(gl);
      renderbuffer(gl, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT16, 1);
      const image = texture(gl);
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT16, 1, 1);
      gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, gl.createFramebuffer());
      gl.framebufferTexture2D(gl.DRAW_FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, image, 0);
      gl.blitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, gl.DEPTH_BUFFER_BIT, gl.NEAREST);
      return gl.getError() === gl.INVALID_OPERATION;
    },
  },
  {
    cases: /^firefox managed webgpu fuzz/,
    reason:
      'Firefox loses a resolve into a later layer that nothing has written, and the random calls make such.',
    proof: async () => {
      const { kitOf, T } = await import('/e2e/managed/webgpu/page/kit.js');
      const kit = kitOf(await (await navigator.gpu.requestAdapter()).requestDevice());
      const texture = kit.texture('rgba8unorm', { size: [8, 8, 2] });
      const view = kit.texture('rgba8unorm', { sampleCount: 4, usage: T.RENDER_ATTACHMENT }).createView();
      const resolveTarget = texture.createView({ dimension: '2d', baseArrayLayer: 1 });
      kit.pass({
        colorAttachments: [
          { view, resolveTarget, clearValue: [1, 1, 1, 1], loadOp: 'clear', storeOp: 'store' },
        ],
      });
      return (await kit.texels(texture)).endsWith('/0');
    },
  },
  ...Object.entries({ storedAgain: 'webgl2', storedAgainInWebGL1: 'webgl' }).map(([name, type]) => ({
    cases: new RegExp(`^webkit .*: ${name}$`),
    reason: 'WebKitGTK does not give a cleared depth texture when one gets its storage again.',
    proof: `async () => {
      const { cases } = await import('/e2e/managed/webgl/page/contents.js');
      const gl = document.createElement('canvas').getContext('${type}');
      const [withRenderbuffer, , withTexture] = await cases.storedAgain(gl, { outage() {} });
      return withTexture !== withRenderbuffer;
    }`,
  })),
  {
    cases: /^webkit .*evict each other/,
    reason: 'In WebKitGTK, loseContext() makes no room for another context.',
    proof: () => {
      const open = () => document.createElement('canvas').getContext('webgl');
      const crowd = Array.from({ length: 16 }, open);
      crowd.pop().getExtension('WEBGL_lose_context').loseContext();
      return open() && crowd.some((gl) => gl.isContextLost());
    },
  },
  {
    cases: /^webkit .*(recovers on an OffscreenCanvas|its own canvas, offscreen|compute loop with no canvas)/,
    reason: 'WebKitGTK has no WebGL on an OffscreenCanvas.',
    proof: () => !new OffscreenCanvas(1, 1).getContext('webgl'),
  },
];
