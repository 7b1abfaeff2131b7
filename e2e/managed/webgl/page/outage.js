/* Loading that goes on while the context is lost. */
import {
  bindQuad,
  buffer,
  digest,
  drawQuad,
  link,
  noise,
  read,
  readBuffer,
  renderTarget,
  sample,
  shade,
  texture,
  until,
} from './kit.js';

const during = (work, options) =>
  Object.assign(async (gl, { outage }) => {
    let finish;
    await outage(() => (finish = work(gl)), options?.isEarly);
    return finish();
  }, options);

function upload(gl) {
  const image = Object.assign(texture(gl), { label: 'set by an engine' });
  const pixels = noise(64);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 4, 4, 0, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  pixels.fill(0);
  const seen = [
    image instanceof WebGLTexture,
    gl.isTexture(image),
    gl.getParameter(gl.TEXTURE_BINDING_2D) === image,
    gl.isContextLost(),
    gl.getError(),
  ];
  return () => [seen, sample(gl, image)];
}

function askCapabilities(gl) {
  const anisotropy = gl.getExtension('EXT_texture_filter_anisotropic');
  const names = [
    'MAX_TEXTURE_SIZE',
    'MAX_VIEWPORT_DIMS',
    'MAX_SAMPLES',
    'VERSION',
    'SHADING_LANGUAGE_VERSION',
    'VENDOR',
  ];
  const seen = [
    gl.getSupportedExtensions(),
    gl.getContextAttributes(),
    gl.getShaderPrecisionFormat(gl.FRAGMENT_SHADER, gl.HIGH_FLOAT).precision,
    names.map((name) => String(gl.getParameter(gl[name]))),
    [...gl.getInternalformatParameter(gl.RENDERBUFFER, gl.RGBA8, gl.SAMPLES)],
    gl.getParameter(anisotropy.MAX_TEXTURE_MAX_ANISOTROPY_EXT),
    gl.getExtension('no such extension'),
    gl.drawingBufferWidth,
  ];
  texture(gl);
  gl.texParameterf(gl.TEXTURE_2D, anisotropy.TEXTURE_MAX_ANISOTROPY_EXT, 2);
  return () => [seen, gl.getTexParameter(gl.TEXTURE_2D, anisotropy.TEXTURE_MAX_ANISOTROPY_EXT)];
}

const DECLARATIONS = `
  #define COUNT 2
  struct Light { vec3 tone; float gains[COUNT]; };
  uniform Light lights[COUNT]; // uniform vec2 decoy;
  uniform mat2 turn;
  #ifdef ABSENT
  uniform vec4 absent;
  #endif
  layout(std140) uniform Block { vec4 offset; };`;

const BODY =
  'color = vec4(lights[0].tone * lights[1].gains[1] + lights[1].tone * lights[0].gains[0], 1) * tint + offset + vec4(turn * at, 0, 0)';

/** As engines do: find out what the program has, and set it all. */
function buildAndReflect(gl) {
  const program = shade(gl, BODY, DECLARATIONS);
  gl.useProgram(program);
  const count = gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS);
  const uniforms = Array.from({ length: count }, (_, index) => gl.getActiveUniform(program, index))
    .map(({ name, size, type }) => ({ name, size, type, location: gl.getUniformLocation(program, name) }))
    .filter(({ location }) => location)
    .sort((a, b) => a.name.localeCompare(b.name));
  const setAll = (value) => {
    for (const { size, type, location } of uniforms) {
      const length = { [gl.FLOAT]: 1, [gl.FLOAT_VEC3]: 3 }[type] ?? 4;
      const values = Array.from({ length: length * size }, (_, index) => value / (index + 1));
      if (type === gl.FLOAT_MAT2) gl.uniformMatrix2fv(location, false, values);
      else gl[`uniform${length}fv`](location, values);
    }
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  };
  gl.uniformBlockBinding(program, gl.getUniformBlockIndex(program, 'Block'), 2);
  gl.bindBufferBase(gl.UNIFORM_BUFFER, 2, buffer(gl, gl.UNIFORM_BUFFER, Float32Array.of(0.1, 0, 0.2, 0.3)));
  bindQuad(gl);
  renderTarget(gl, 16);
  const seen = [
    uniforms.map(({ name, size, type, location }) => [
      name,
      size,
      type,
      location instanceof WebGLUniformLocation,
    ]),
    gl.getActiveAttrib(program, 0).name,
    gl.getAttribLocation(program, 'corner'),
    gl.checkFramebufferStatus(gl.FRAMEBUFFER),
  ];
  setAll(0.4);
  return () => [seen, read(gl, 16), (setAll(0.3), read(gl, 16))];
}

/** No context at all can be had, as when the browser has blocked the origin. */
function buildWhileBlocked(gl) {
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = () => null;
  try {
    return buildAndReflect(gl);
  } finally {
    HTMLCanvasElement.prototype.getContext = getContext;
  }
}

function buildBadly(gl) {
  let message;
  try {
    link(gl, 'void main() { undeclared = 1.; }', 'void main() {}');
  } catch (error) {
    message = error.message;
  }
  return () => /undeclared/.test(message);
}

function askAboutCanvas(gl) {
  const seen = [
    [gl.BACK, gl.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE],
    [gl.BACK, gl.FRAMEBUFFER_ATTACHMENT_RED_SIZE],
    [gl.BACK, gl.FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING],
    [gl.STENCIL, gl.FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE],
  ].map(([point, name]) => gl.getFramebufferAttachmentParameter(gl.FRAMEBUFFER, point, name));
  return () => seen;
}

function readUploadedBuffer(gl) {
  buffer(gl, gl.ARRAY_BUFFER, noise(64));
  gl.bufferSubData(gl.ARRAY_BUFFER, 8, noise(8, 3));
  const seen = readBuffer(gl, gl.ARRAY_BUFFER);
  return () => seen;
}

async function splitFrame(gl, { outage }) {
  bindQuad(gl);
  const program = shade(gl, 'color = tint * at.x');
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE);
  drawQuad(gl, program, { tint: [0.5, 0, 0, 0.3] });
  await outage(() => drawQuad(gl, program, { tint: [0, 0.5, 0, 0.3] }), true);
  drawQuad(gl, program, { tint: [0, 0, 0.5, 0.3] });
  return read(gl, 16);
}

/** Each is left out where the browser lacks its extension. */
function setAddedValues(gl) {
  const set = (extension, change, ask) => {
    const constants = gl.getExtension(extension);
    if (constants) change(constants);
    return () => constants && ask(constants);
  };
  const enable = (extension, name) =>
    set(
      extension,
      (it) => gl.enable(it[name]),
      (it) => gl.isEnabled(it[name]),
    );
  const setParameter = (extension, pairOf) =>
    set(
      extension,
      (it) => gl.texParameteri(gl.TEXTURE_2D, ...pairOf(it)),
      (it) => gl.getTexParameter(gl.TEXTURE_2D, pairOf(it)[0]),
    );
  texture(gl);
  gl.blendFunc(gl.ONE, gl.fenceSync ? gl.SRC_ALPHA_SATURATE : gl.ONE);
  const questions = [
    () => gl.getParameter(gl.BLEND_DST_ALPHA),
    enable('EXT_depth_clamp', 'DEPTH_CLAMP_EXT'),
    enable('WEBGL_clip_cull_distance', 'CLIP_DISTANCE7_WEBGL'),
    enable('WEBGL_polygon_mode', 'POLYGON_OFFSET_LINE_WEBGL'),
    setParameter('EXT_texture_mirror_clamp_to_edge', (it) => [
      gl.TEXTURE_WRAP_S,
      it.MIRROR_CLAMP_TO_EDGE_EXT,
    ]),
    setParameter('WEBGL_stencil_texturing', (it) => [
      it.DEPTH_STENCIL_TEXTURE_MODE_WEBGL,
      it.STENCIL_INDEX_WEBGL,
    ]),
    set(
      'WEBGL_blend_func_extended',
      (it) => gl.blendFunc(it.SRC1_ALPHA_WEBGL, it.ONE_MINUS_SRC1_COLOR_WEBGL),
      () => gl.getParameter(gl.BLEND_SRC_RGB),
    ),
    set(
      'OES_standard_derivatives',
      (it) => gl.hint(it.FRAGMENT_SHADER_DERIVATIVE_HINT_OES, gl.NICEST),
      (it) => gl.getParameter(it.FRAGMENT_SHADER_DERIVATIVE_HINT_OES),
    ),
  ];
  return () => questions.map((ask) => ask());
}

async function askFormats(gl, { outage }) {
  gl.getExtension('WEBGL_compressed_texture_s3tc');
  let formats;
  await outage(() => (formats = [...gl.getParameter(gl.COMPRESSED_TEXTURE_FORMATS)]));
  return formats;
}

/** TensorFlow.js reads every result in this way. */
const readAfterFence = (isSignalled) =>
  async function (gl, { outage }) {
    bindQuad(gl);
    drawQuad(gl, shade(gl, 'color = vec4(at, 0, 1)'));
    buffer(gl, gl.PIXEL_PACK_BUFFER, 64, gl.STREAM_READ);
    gl.readPixels(0, 0, 4, 4, gl.RGBA, gl.UNSIGNED_BYTE, 0);
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    await until(() => isSignalled(gl, fence));
    const words = new Uint32Array(8);
    await outage(() => gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 8, words, 1, 6), true);
    return [digest(words), readBuffer(gl, gl.PIXEL_PACK_BUFFER)];
  };

export const cases = {
  'a readback whose fence was waited for just before the crash': readAfterFence(
    (gl, fence) => gl.clientWaitSync(fence, 0, 0) !== gl.TIMEOUT_EXPIRED,
  ),
  'a readback whose fence was polled just before the crash': readAfterFence(
    (gl, fence) => gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.SIGNALED,
  ),
  'values that WebGL 2 and extensions add, set during the outage': during(setAddedValues),
  'values that extensions of WebGL 1 add, set during the outage': during(setAddedValues, { version: 1 }),
  'the compressed formats of an extension, asked for during the outage': askFormats,
  'a texture that is made and filled during the outage': during(upload),
  'an upload just before the loss is noticed': during(upload, { isEarly: true, version: 1 }),
  'capabilities that are asked for during the outage': during(askCapabilities),
  'a program that is built and inspected during the outage': during(buildAndReflect),
  'a program that is built before the loss is noticed': during(buildAndReflect, { isEarly: true }),
  'a program that is built while no context can be had': during(buildWhileBlocked),
  'the real error of a shader that is compiled during the outage': during(buildBadly),
  'the attachments of an sRGB canvas, asked for during the outage': (gl, events) => (
    gl.drawingBufferStorage?.(gl.SRGB8_ALPHA8, 8, 8),
    during(askAboutCanvas)(gl, events)
  ),
  'the attachments of the canvas, asked for during the outage': during(askAboutCanvas),
  'an uploaded buffer that is read during the outage': during(readUploadedBuffer),
  'a frame with a crash in the middle': splitFrame,
};
