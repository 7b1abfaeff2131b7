import { B, kitOf, T } from '../../managed/webgpu/page/kit.js';
import { SIDE } from './model.js';

const format = 'rgba8unorm';
const usage = T.TEXTURE_BINDING | T.RENDER_ATTACHMENT | T.COPY_SRC | T.COPY_DST;

export const configuration = { format, usage };

const CODE = `
@group(0) @binding(0) var state: texture_2d<f32>;
@group(0) @binding(1) var feed: texture_2d<f32>;
fn bytes(image: texture_2d<f32>, at: vec2u) -> vec3u { return vec3u(round(textureLoad(image, at % ${SIDE}, 0).rgb * 255)); }
@vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
  return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
}
@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f {
  let at = vec2u(p.xy);
  return vec4f(vec3f((bytes(state, at + vec2u(1, 0)) * 3 + bytes(feed, at)) % 256) / 255, 1);
}`;

function write({ queue }, texture, pixels) {
  queue.writeTexture({ texture }, pixels, { bytesPerRow: texture.width * 4 }, [
    texture.width,
    texture.height,
  ]);
  return texture;
}

async function read(gpu, texture, side) {
  const kit = kitOf(gpu);
  const bytesPerRow = Math.ceil(side / 64) * 256;
  const buffer = kit.buffer(bytesPerRow * side, B.MAP_READ | B.COPY_DST);
  kit.submit((encoder) => encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [side, side]));
  await buffer.mapAsync(GPUMapMode.READ);
  const pixels = new Uint8Array(buffer.getMappedRange()).filter((_, at) => at % bytesPerRow < side * 4);
  buffer.destroy();
  return pixels;
}

const screenOf = (canvas) => canvas.getContext('webgpu').getCurrentTexture();

export const webgpu = {
  write,
  read,
  upload(gpu, pixels) {
    const side = Math.sqrt(pixels.length / 4);
    const label = `(${side}x${side})`;
    return write(gpu, gpu.createTexture({ size: [side, side], format, usage, label }), pixels);
  },
  free: (_, texture) => texture.destroy(),
  compile(gpu) {
    const module = gpu.createShaderModule({ code: CODE });
    return gpu.createRenderPipeline({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format }] },
    });
  },
  /** Draws one step into `to`, and onto the canvas. */
  draw(gpu, pipeline, [from, feed, to], canvas) {
    const kit = kitOf(gpu);
    const group = kit.bind(pipeline, from.createView(), feed.createView());
    for (const target of [to, screenOf(canvas)]) kit.draw(target.createView(), pipeline, group);
  },
  readCanvas: (gpu, canvas) => read(gpu, screenOf(canvas), SIDE),
};
