import 'cooplevel/auto';
import { bindQuad, drawQuad, shade } from './kit.js';
import { newCanvas, survive } from './managed.js';

export * from './managed.js';

/** Gives the context, and a function that adds a little more to the picture. */
export function paintOnce(
  type = 'webgl2',
  attributes = { preserveDrawingBuffer: true },
  canvas = newCanvas(),
) {
  const gl = canvas.getContext(type, attributes);
  bindQuad(gl);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE);
  const program = shade(gl, 'color = vec4(at, .5, 1) * tint');
  const paint = (tint = [0.4, 0.4, 0.4, 1]) => drawQuad(gl, program, { tint });
  paint();
  return { gl, paint };
}

export const surviveOnPage = () => survive(globalThis, 'cooplevel:restored');

/** Lists the loss events that the app's listeners on a target get. */
export function overhear(heard, target, capture) {
  for (const type of ['webglcontextlost', 'webglcontextrestored'])
    target.addEventListener(type, () => heard.push(type), capture);
  return heard;
}
