/* Small WebGL helpers for the cases. They know nothing of cooplevel. */

export const isWebGL2 = (gl) => 'fenceSync' in gl;

export function link(gl, vertex, fragment, beforeLink) {
  const program = gl.createProgram();
  [vertex, fragment].forEach((source, index) => {
    const shader = gl.createShader(index ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    gl.deleteShader(shader);
  });
  gl.bindAttribLocation(program, 0, 'corner');
  beforeLink?.(program);
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
    const logs = gl.getAttachedShaders(program).map((shader) => gl.getShaderInfoLog(shader));
    throw new Error([gl.getProgramInfoLog(program), ...logs].join('\n'));
  }
  return program;
}

/** A program for a quad. `body` sets `color` from `at`, which runs from 0 to 1, and the uniform `tint`. */
export function shade(gl, body, declarations = '', output = 'vec4') {
  const position = 'at = corner * .5 + .5; gl_Position = vec4(corner, depth + slope * corner.x, 1);';
  const inputs = 'vec2 corner; uniform float depth, slope;';
  const head = `precision highp float; precision highp int; uniform vec4 tint; ${declarations}`;
  if (!isWebGL2(gl)) {
    return link(
      gl,
      `varying vec2 at; attribute ${inputs} void main() { ${position} }`,
      `#define texture texture2D\n${head} varying vec2 at; void main() { vec4 color; ${body}; gl_FragColor = color; }`,
    );
  }
  return link(
    gl,
    `#version 300 es\nout vec2 at; in ${inputs} void main() { ${position} }`,
    `#version 300 es\n${head} in vec2 at; layout(location = 0) out ${output} color; void main() { ${body}; }`,
  );
}

export function buffer(gl, target, data, usage = gl.STATIC_DRAW) {
  const made = gl.createBuffer();
  gl.bindBuffer(target, made);
  gl.bufferData(target, data, usage);
  return made;
}

export function bindQuad(gl) {
  const made = buffer(gl, gl.ARRAY_BUFFER, Float32Array.of(-1, -1, 1, -1, -1, 1, 1, 1));
  gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
  gl.enableVertexAttribArray(0);
  return made;
}

export function drawQuad(gl, program, uniforms = {}) {
  gl.useProgram(program);
  for (const [name, value] of Object.entries(uniforms)) {
    const values = [value].flat();
    gl[`uniform${values.length}fv`](gl.getUniformLocation(program, name), values);
  }
  gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
}

export function texture(gl, target = gl.TEXTURE_2D) {
  const made = gl.createTexture();
  gl.bindTexture(target, made);
  for (const name of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
    gl.texParameteri(target, name, gl.NEAREST);
  for (const name of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(target, name, gl.CLAMP_TO_EDGE);
  return made;
}

export function frame(gl, image) {
  const framebuffer = gl.createFramebuffer();
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  if (image) gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, image, 0);
  return framebuffer;
}

/** A texture and its framebuffer, which is left bound. */
export function renderTarget(gl, size, internalFormat = gl.RGBA, format = gl.RGBA, type = gl.UNSIGNED_BYTE) {
  const image = texture(gl);
  gl.texImage2D(gl.TEXTURE_2D, 0, internalFormat, size, size, 0, format, type, null);
  gl.bindTexture(gl.TEXTURE_2D, null);
  gl.viewport(0, 0, size, size);
  return { image, framebuffer: frame(gl, image) };
}

export function renderbuffer(gl, point, internalFormat, size, samples) {
  const made = gl.createRenderbuffer();
  gl.bindRenderbuffer(gl.RENDERBUFFER, made);
  if (samples) gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples, internalFormat, size, size);
  else gl.renderbufferStorage(gl.RENDERBUFFER, internalFormat, size, size);
  gl.framebufferRenderbuffer(gl.FRAMEBUFFER, point, gl.RENDERBUFFER, made);
  return made;
}

export function digest(view) {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  if (!bytes.some(Boolean)) return 'blank';
  return bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 16777619) >>> 0, 2166136261).toString(16);
}

/** A digest of the bound framebuffer. */
export function read(gl, size, format = gl.RGBA, type = gl.UNSIGNED_BYTE) {
  const arrays = {
    [gl.FLOAT]: Float32Array,
    [gl.INT]: Int32Array,
    [gl.UNSIGNED_INT]: Uint32Array,
    [gl.UNSIGNED_INT_2_10_10_10_REV]: Uint32Array,
  };
  const pixels = new (arrays[type] ?? Uint8Array)(4 * size * size);
  gl.readPixels(0, 0, size, size, format, type, pixels);
  return digest(pixels);
}

export function readBuffer(gl, target) {
  const bytes = new Uint8Array(gl.getBufferParameter(target, gl.BUFFER_SIZE));
  gl.getBufferSubData(target, 0, bytes);
  return digest(bytes);
}

/** A digest of what sampling a texture gives. */
export function sample(gl, image, size = 16) {
  const program = shade(gl, 'color = texture(image, at)', 'uniform sampler2D image;');
  bindQuad(gl);
  renderTarget(gl, size);
  gl.bindTexture(gl.TEXTURE_2D, image);
  drawQuad(gl, program);
  return read(gl, size);
}

export const noise = (length, seed = 1) =>
  Uint8Array.from({ length }, (_, index) => Math.imul(index + 1, 2654435761 * seed) >>> 13);

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const nextFrame = () => new Promise((resolve) => requestAnimationFrame(resolve));

export async function until(condition) {
  for (const end = performance.now() + 30_000; !condition(); await pause(4))
    if (performance.now() > end) throw new Error(`Still false: ${condition}`);
}

export function errorsOf(gl) {
  const errors = [];
  for (let error; (error = gl.getError());) errors.push(error);
  // Chromium has two flags for some errors, where the specification has one.
  return [...new Set(errors)].sort();
}
