import { bindQuad, drawQuad, frame, shade, texture } from '../../managed/webgl/page/kit.js';
import { SIDE } from './model.js';

const STEP = `vec3 sum = floor(texture(state, fract(at + vec2(1. / ${SIDE}., 0))).rgb * 255. + .5) * 3.
  + floor(texture(feed, at).rgb * 255. + .5);
  color = vec4(mod(sum, 256.) / 255., 1)`;

const sideOf = (pixels) => Math.sqrt(pixels.length / 4);

function write(gl, image, pixels) {
  gl.bindTexture(gl.TEXTURE_2D, image);
  const side = sideOf(pixels);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, side, side, 0, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return image;
}

function readBound(gl, side) {
  const pixels = new Uint8Array(side * side * 4);
  gl.readPixels(0, 0, side, side, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return pixels;
}

export const webgl = {
  write,
  upload: (gl, pixels) => write(gl, texture(gl), pixels),
  free: (gl, image) => gl.deleteTexture(image),
  compile(gl) {
    const program = shade(gl, STEP, 'uniform sampler2D state, feed;');
    gl.useProgram(program);
    gl.uniform1i(gl.getUniformLocation(program, 'feed'), 1);
    bindQuad(gl);
    return program;
  },
  /** Draws one step into `to`, and onto the canvas. */
  draw(gl, program, [from, feed, to]) {
    const framebuffer = frame(gl, to);
    [from, feed].forEach((image, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, image);
    });
    drawQuad(gl, program);
    gl.deleteFramebuffer(framebuffer);
    drawQuad(gl, program);
  },
  readCanvas: async (gl) => readBound(gl, SIDE),
  async read(gl, image, side) {
    const framebuffer = frame(gl, image);
    const pixels = readBound(gl, side);
    gl.deleteFramebuffer(framebuffer);
    return pixels;
  },
};
