import { createWebGLDevice } from 'cooplevel';
import { withTwgl } from 'cooplevel/twgl';
import * as twgl from 'twgl.js';

export { twgl, withTwgl };
export { holdLoss, loseDevice } from 'cooplevel/testing';

export const VERTEX = `
  attribute vec2 position;
  varying vec2 uv;
  void main() { uv = position * 0.5 + 0.5; gl_Position = vec4(position, 0, 1); }`;

export const fragment = (declarations, colour) => `
  precision highp float;
  varying vec2 uv;
  ${declarations}
  void main() { gl_FragColor = ${colour}; }`;

export const QUAD = {
  position: { numComponents: 2, data: [-1, -1, 1, -1, -1, 1, 1, 1] },
  indices: [0, 1, 2, 2, 1, 3],
};

/** A canvas with one pixel of each colour, in `rows` rows. */
export function swatch(colours, rows = 1) {
  const columns = colours.length / rows;
  const canvas = Object.assign(document.createElement('canvas'), { width: columns, height: rows });
  const context = canvas.getContext('2d');
  colours.forEach((colour, at) => {
    context.fillStyle = colour;
    context.fillRect(at % columns, Math.floor(at / columns), 1, 1);
  });
  return canvas;
}

/** A device on a 2 by 2 canvas, and ways to draw over all of it and read it. */
export function open(version, options, createDevice = createWebGLDevice) {
  const canvas = globalThis.document?.createElement('canvas') ?? new OffscreenCanvas(2, 2);
  canvas.width = canvas.height = 2;
  const device = createDevice(canvas, { version, attributes: { antialias: false }, ...options });
  const gl = device.native;
  const make = withTwgl(device, twgl);
  const quad = make.createBufferInfoFromArrays(QUAD);
  const copy = make.createProgramInfo([VERTEX, fragment('uniform sampler2D image;', 'texture2D(image, uv)')]);

  /** The pixels as hexadecimal colours, from the bottom left. */
  function read() {
    const bytes = new Uint8Array(canvas.width * canvas.height * 4);
    gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    const error = gl.getError();
    if (error) throw new Error(twgl.glEnumToString(gl, error));
    const digits = [...bytes].map((byte) => (byte >> 4).toString(16)).join('');
    return digits.replace(/(...)./g, '#$1 ').trim();
  }

  function draw(program, uniforms = {}, target = null, geometry = quad) {
    twgl.bindFramebufferInfo(gl, target?.value);
    gl.useProgram(program.value.program);
    twgl.setBuffersAndAttributes(gl, program.value, geometry.value);
    twgl.setUniforms(program.value, uniforms);
    twgl.drawBufferInfo(gl, geometry.value);
    return target ? undefined : read();
  }

  const show = (image) => draw(copy, { image });
  return { canvas, device, gl, make, quad, copy, draw, show, read };
}
