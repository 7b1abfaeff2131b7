import createREGL from 'regl';
import { discard, paintLabel, paintStripes, ring } from './art.js';
import { cards, fullScreen, quad, ripple, textured, vignette } from './shaders.js';

const strip = { primitive: 'triangle strip', count: 4 };

const filter = (regl, frag, corner, map) =>
  regl({
    ...strip,
    vert: fullScreen,
    frag,
    attributes: { corner },
    uniforms: { map },
    depth: { enable: false },
  });

function bakeRipple(regl) {
  const stripes = paintStripes();
  const map = regl.texture(stripes);
  const corner = regl.buffer(quad);
  const target = regl.framebuffer({ radius: 64, depthStencil: false });
  target.use(() => filter(regl, ripple, corner, map)());
  map.destroy();
  corner.destroy();
  discard(stripes);
  return target;
}

/** WebGL 1, so instancing, vertex arrays and depth textures come from extensions. */
export default function (canvas) {
  const extensions = ['ANGLE_instanced_arrays', 'OES_vertex_array_object'];
  const regl = createREGL({ canvas, extensions, optionalExtensions: ['WEBGL_depth_texture'] });
  const baked = bakeRipple(regl);
  const label = regl.texture({ data: paintLabel('regl'), min: 'mipmap', mag: 'linear' });
  const corner = regl.buffer(quad);
  const offscreen = regl.framebuffer({
    width: canvas.width,
    height: canvas.height,
    depthTexture: regl.hasExtension('WEBGL_depth_texture'),
  });
  const present = filter(regl, vignette, corner, offscreen);
  const drawCards = regl({
    ...strip,
    vert: cards,
    frag: textured,
    vao: regl.vao([
      { buffer: corner, size: 2 },
      { buffer: regl.buffer(ring), size: 2, divisor: 1 },
    ]),
    attributes: { corner: 0, offset: 1 },
    instances: regl.prop('instances'),
    uniforms: Object.fromEntries(['map', 'pose', 'size', 'spread'].map((name) => [name, regl.prop(name)])),
  });

  return (pose) => {
    regl.poll();
    offscreen.use(() => {
      regl.clear({ color: [0.1, 0.2, 0.3, 1], depth: 1 });
      drawCards([
        { map: baked, pose, size: 0.5, spread: 0, instances: 1 },
        { map: label, pose, size: 0.17, spread: 0.33, instances: ring.length },
      ]);
    });
    present();
  };
}
