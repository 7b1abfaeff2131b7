/* Contents that the GPU wrote. Most cases come back first from their history, and then from a checkpoint. */
import {
  bindQuad,
  buffer,
  drawQuad,
  errorsOf,
  frame,
  isWebGL2,
  link,
  nextFrame,
  noise,
  read,
  readBuffer,
  renderbuffer,
  renderTarget,
  sample,
  shade,
  texture,
  until,
} from './kit.js';

const SIZE = 16;
const PATTERN = 'vec4(at, fract(at.x * 7.3 + at.y), .8) * tint';

const withOptions = (options, run) => Object.assign((...args) => run(...args), options);

/** `paint` gets the round, and `look` gives what can be seen. */
async function bothWays({ outage, checkpoint }, paint, look) {
  paint(0);
  await outage();
  const fromHistory = look();
  paint(1);
  await checkpoint();
  await outage();
  return [fromHistory, look()];
}

const TINTS = [
  [1, 0.9, 0.8, 1],
  [0.3, 1, 0.6, 0.7],
];

/** The second round leaves half of the first. */
function paintHalf(gl, round, program, uniforms) {
  gl.viewport(0, 0, SIZE >> round, SIZE);
  drawQuad(gl, program, { tint: TINTS[round], ...uniforms });
}

/** What an engine does for each mesh, with a program change, a foreign location and more than a tape's worth. */
async function crowd(gl, events) {
  const vertex = `attribute vec2 corner; uniform mat4 place; uniform mat3 tone[2]; varying vec3 color;
    void main() { color = (tone[0] + tone[1]) * vec3(1); gl_Position = place * vec4(corner, 0, 1); }`;
  const programs = ['rgb', 'gbr'].map((order) =>
    link(gl, vertex, `varying highp vec3 color; void main() { gl_FragColor = vec4(color.${order}, 1); }`),
  );
  const locations = programs.map((program) =>
    ['place', 'tone', 'tone[0]', 'tone[1]'].map((name) => gl.getUniformLocation(program, name)),
  );
  bindQuad(gl);
  buffer(gl, gl.ELEMENT_ARRAY_BUFFER, Uint16Array.of(3, 0, 1, 2, 3));
  const [place, tone] = [new Float32Array(16), new Float32Array(9)];
  const errors = [];
  function paint(round) {
    for (let mesh = 0, side = 0; mesh < 9000; mesh++) {
      if (mesh % 50 === 0) gl.useProgram(programs[(side = (mesh / 50) % 2)]);
      // The first pixels are drawn before the tape is full, and the last ones after.
      const pixel = Math.floor(mesh / 36) * (round + 1);
      place.set([1 / 16, 0, 0, 0, 0, 1 / 16, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
      place.set([(pixel % 16) / 8 - 15 / 16, (pixel >> 4) / 8 - 15 / 16], 12);
      tone.set(tone.map((_, index) => ((mesh * (index + 3) + round) % 17) / 100));
      gl.uniformMatrix4fv(locations[side][0], false, mesh % 11 ? place : [...place]);
      gl.uniformMatrix3fv(locations[mesh % 13 ? side : 1 - side][1 + (mesh % 3)], false, tone);
      if (mesh % 7) gl.drawElements(gl.TRIANGLE_STRIP, 4, gl.UNSIGNED_SHORT, 2);
      else gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    }
    errors.push(errorsOf(gl));
  }
  const values = () =>
    programs.map((program, side) => locations[side].map((location) => [...gl.getUniform(program, location)]));
  return [await bothWays(events, paint, () => [read(gl, SIZE), values()]), errors];
}

/** Engines give a scratch attachment its storage anew each frame, and count on that to clear it. */
async function storedAgain(gl, { outage }) {
  gl.getExtension('WEBGL_depth_texture');
  bindQuad(gl);
  const program = shade(gl, 'if (at.x > tint.a) discard; color = tint');
  gl.enable(gl.DEPTH_TEST);
  const inRenderbuffer = (point, format) => {
    const made = renderbuffer(gl, point, format, SIZE);
    return () => {
      gl.bindRenderbuffer(gl.RENDERBUFFER, made);
      gl.renderbufferStorage(gl.RENDERBUFFER, format, SIZE, SIZE);
    };
  };
  const inTexture = (point, internalFormat, format, type) => {
    const made = texture(gl);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, point, gl.TEXTURE_2D, made, 0);
    return () => {
      gl.bindTexture(gl.TEXTURE_2D, made);
      gl.texImage2D(gl.TEXTURE_2D, 0, internalFormat, SIZE, SIZE, 0, format, type, null);
    };
  };
  const inFaceOrLayer = (target) => () => {
    const made = texture(gl, target);
    const isCube = target === gl.TEXTURE_CUBE_MAP;
    const firstFace = gl.TEXTURE_CUBE_MAP_POSITIVE_X;
    const tail = [0, gl.RGBA, gl.UNSIGNED_BYTE, null];
    const store = () => {
      gl.bindTexture(target, made);
      if (!isCube) return gl.texImage3D(target, 0, gl.RGBA, SIZE, SIZE, 2, ...tail);
      for (let face = 0; face < 6; face++) gl.texImage2D(firstFace + face, 0, gl.RGBA, SIZE, SIZE, ...tail);
    };
    store();
    if (isCube) gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, firstFace, made, 0);
    else gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, made, 0, 0);
    renderbuffer(gl, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT16, SIZE);
    return store;
  };
  const depthFormat = isWebGL2(gl) ? gl.DEPTH_COMPONENT16 : gl.DEPTH_COMPONENT;
  const targets = [
    () => inRenderbuffer(gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT16),
    () => inRenderbuffer(gl.DEPTH_STENCIL_ATTACHMENT, gl.DEPTH_STENCIL),
    () => inTexture(gl.DEPTH_ATTACHMENT, depthFormat, gl.DEPTH_COMPONENT, gl.UNSIGNED_SHORT),
    () => {
      renderbuffer(gl, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT16, SIZE);
      gl.depthFunc(gl.ALWAYS);
      return inTexture(gl.COLOR_ATTACHMENT0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE);
    },
    ...[gl.TEXTURE_CUBE_MAP, gl.TEXTURE_2D_ARRAY, gl.TEXTURE_3D].filter(Boolean).map(inFaceOrLayer),
  ].map((attach) => {
    renderTarget(gl, SIZE);
    const target = gl.getParameter(gl.FRAMEBUFFER_BINDING);
    const storeAgain = attach();
    for (let round = 1; round < 4; round++) {
      storeAgain();
      gl.bindFramebuffer(gl.FRAMEBUFFER, target);
      drawQuad(gl, program, { tint: [round / 4, 1, 0, 1 / round], depth: round / 4 });
      // The replay leaves this out, and so has nothing between one round and the next.
      gl.bindFramebuffer(gl.FRAMEBUFFER, null);
      gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
      drawQuad(gl, program);
    }
    return target;
  });
  await outage();
  return targets.map((target) => (gl.bindFramebuffer(gl.FRAMEBUFFER, target), read(gl, SIZE)));
}

async function colorFormats(gl, events) {
  gl.getExtension('EXT_color_buffer_float');
  bindQuad(gl);
  const sized = (suffix, channels = 'R RG RGBA') => channels.split(' ').map((name) => name + suffix);
  const kinds = [
    [
      [...sized('8', 'R RG RGB RGBA'), 'SRGB8_ALPHA8', 'RGB565', 'RGBA4', 'RGB5_A1'],
      shade(gl, `color = ${PATTERN}`),
      gl.RGBA,
      gl.UNSIGNED_BYTE,
    ],
    [['RGB10_A2'], shade(gl, `color = ${PATTERN}`), gl.RGBA, gl.UNSIGNED_INT_2_10_10_10_REV],
    [
      [...sized('16F'), ...sized('32F'), 'R11F_G11F_B10F'],
      shade(gl, `color = ${PATTERN} * 977.7 - 3.`),
      gl.RGBA,
      gl.FLOAT,
    ],
    [
      ['8I', '16I', '32I'].flatMap((bits) => sized(bits)),
      shade(gl, `color = ivec4(${PATTERN} * 200. - 99.)`, '', 'ivec4'),
      gl.RGBA_INTEGER,
      gl.INT,
    ],
    [
      [...['8UI', '16UI', '32UI'].flatMap((bits) => sized(bits)), 'RGB10_A2UI'],
      shade(gl, `color = uvec4(${PATTERN} * vec4(250, 250, 250, 3))`, '', 'uvec4'),
      gl.RGBA_INTEGER,
      gl.UNSIGNED_INT,
    ],
  ];
  const targets = kinds.flatMap(([names, ...rest]) =>
    names.flatMap((name) => {
      const image = texture(gl);
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl[name], SIZE, SIZE);
      const framebuffers = [frame(gl, image), frame(gl)];
      renderbuffer(gl, gl.COLOR_ATTACHMENT0, gl[name], SIZE);
      return framebuffers.map((framebuffer) => [name, framebuffer, ...rest]);
    }),
  );
  const each = (use) =>
    targets.map(
      ([name, framebuffer, ...rest]) => (
        gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer),
        `${name} ${use(...rest)}`
      ),
    );
  return bothWays(
    events,
    (round) => each((program) => paintHalf(gl, round, program)),
    () => each((_, format, type) => read(gl, SIZE, format, type)),
  );
}

async function colorFormatsOfWebGL1(gl, events) {
  const { HALF_FLOAT_OES } = gl.getExtension('OES_texture_half_float');
  const { SRGB_ALPHA_EXT } = gl.getExtension('EXT_sRGB');
  for (const name of ['OES_texture_float', 'WEBGL_color_buffer_float', 'EXT_color_buffer_half_float'])
    gl.getExtension(name);
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN}`);
  const targets = [
    [gl.RGBA, gl.UNSIGNED_BYTE],
    [gl.RGB, gl.UNSIGNED_BYTE],
    [gl.RGB, gl.UNSIGNED_SHORT_5_6_5],
    [gl.RGBA, gl.UNSIGNED_SHORT_4_4_4_4],
    [SRGB_ALPHA_EXT, gl.UNSIGNED_BYTE],
    [gl.RGBA, gl.FLOAT, gl.FLOAT],
    [gl.RGBA, HALF_FLOAT_OES, gl.FLOAT],
  ].map(([format, type, readType]) => [renderTarget(gl, SIZE, format, format, type).framebuffer, readType]);
  targets.push([null], [frame(gl)]);
  renderbuffer(gl, gl.COLOR_ATTACHMENT0, gl.RGBA4, SIZE);
  const each = (use) =>
    targets.map(([framebuffer, type]) => (gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer), use(type)));
  return bothWays(
    events,
    (round) => each(() => paintHalf(gl, round, program)),
    () => each((type) => read(gl, SIZE, gl.RGBA, type)),
  );
}

const DEEP_FORMATS = ['DEPTH_COMPONENT24', 'DEPTH_COMPONENT32F', 'DEPTH24_STENCIL8', 'DEPTH32F_STENCIL8'];

async function depthAndStencil(
  gl,
  events,
  renderbuffers = [...DEEP_FORMATS, 'STENCIL_INDEX8'],
  textures = [...DEEP_FORMATS, 'DEPTH_COMPONENT16'],
) {
  bindQuad(gl);
  const flat = shade(gl, 'color = tint');
  const holes = shade(gl, 'color = tint; if (fract(at.y * 5. + at.x * tint.x) < .4) discard');
  const framebuffers = [null];
  const attach = (name) => {
    framebuffers.push(renderTarget(gl, SIZE).framebuffer);
    return gl[`${name.replace(/\d+F?|_COMPONENT|_INDEX/g, '')}_ATTACHMENT`];
  };
  for (const name of renderbuffers) renderbuffer(gl, attach(name), gl[name], SIZE);
  for (const name of textures) {
    const point = attach(name);
    const image = texture(gl);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl[name], SIZE, SIZE);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, point, gl.TEXTURE_2D, image, 0);
  }
  const each = (use) =>
    framebuffers.map((framebuffer) => (gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer), use()));
  const PLANE = { depth: 0.123, slope: 0.777 };
  gl.enable(gl.DEPTH_TEST);
  gl.enable(gl.STENCIL_TEST);

  function paint(round) {
    gl.depthFunc(gl.ALWAYS);
    gl.stencilFunc(gl.ALWAYS, round ? 0x5a : 0xa5, 255);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.REPLACE);
    each(() => drawQuad(gl, holes, { tint: TINTS[round], ...PLANE }));
  }

  /** Only the very same depth is equal. */
  function look() {
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
    return each(() =>
      [
        [gl.EQUAL, gl.ALWAYS, 0],
        [gl.ALWAYS, gl.EQUAL, 0xa5],
        [gl.ALWAYS, gl.EQUAL, 0x5a],
      ].map(([depth, stencil, value]) => {
        gl.clearBufferfv(gl.COLOR, 0, [0, 0, 0, 1]);
        gl.depthFunc(depth);
        gl.stencilFunc(stencil, value, 255);
        drawQuad(gl, flat, { tint: TINTS[0], ...PLANE });
        return read(gl, SIZE);
      }),
    );
  }
  return bothWays(events, paint, look);
}

async function multisampled(gl, { outage, checkpoint }) {
  const program = shade(gl, `color = ${PATTERN}`);
  const samples = frame(gl);
  renderbuffer(gl, gl.COLOR_ATTACHMENT0, gl.RGBA8, SIZE, 4);
  renderbuffer(gl, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24, SIZE, 4);
  const resolved = renderTarget(gl, SIZE, gl.RGBA8).framebuffer;
  bindQuad(gl);
  gl.bufferData(
    gl.ARRAY_BUFFER,
    Float32Array.of(-0.9, -0.7, 0.6, -0.95, -0.5, 0.8, 0.9, 0.55),
    gl.STATIC_DRAW,
  );
  gl.enable(gl.DEPTH_TEST);
  function paint(round) {
    for (const framebuffer of [null, samples]) {
      gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
      drawQuad(gl, program, { tint: TINTS[round], slope: round * 0.7 });
    }
  }
  function look() {
    gl.bindFramebuffer(gl.FRAMEBUFFER, samples);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, resolved);
    gl.blitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, gl.COLOR_BUFFER_BIT, gl.NEAREST);
    return [resolved, null].map(
      (framebuffer) => (gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer), read(gl, SIZE)),
    );
  }
  paint(0);
  await outage();
  paint(1);
  const drawnOver = look();
  await checkpoint();
  await outage();
  return [drawnOver, look()];
}

async function facesLayersAndLevels(gl, events) {
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN}`);
  const attachers = [];
  for (const target of [gl.TEXTURE_CUBE_MAP, gl.TEXTURE_3D, gl.TEXTURE_2D_ARRAY]) {
    const image = texture(gl, target);
    const face = (index) => gl.TEXTURE_CUBE_MAP_POSITIVE_X + index;
    const tail = (seed) => [0, gl.RGBA, gl.UNSIGNED_BYTE, noise(4 * 6 * SIZE * SIZE, seed)];
    if (target !== gl.TEXTURE_CUBE_MAP) gl.texImage3D(target, 0, gl.RGBA8, SIZE, SIZE, 6, ...tail(3));
    else
      for (let index = 0; index < 6; index++)
        gl.texImage2D(face(index), 0, gl.RGBA8, SIZE, SIZE, ...tail(index + 1));
    gl.generateMipmap(target);
    for (const [level, index] of [
      [0, 0],
      [0, 4],
      [1, 1],
      [1, 2],
    ]) {
      attachers.push(() =>
        target === gl.TEXTURE_CUBE_MAP
          ? gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, face(index), image, level)
          : gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, image, level, index),
      );
    }
  }
  frame(gl);
  return bothWays(
    events,
    (round) => attachers.forEach((attach, index) => index % 2 || (attach(), paintHalf(gl, round, program))),
    () => attachers.map((attach) => (attach(), read(gl, SIZE / 2))),
  );
}

/** No face can be drawn to until all six are there. */
async function depthCube(gl, events) {
  bindQuad(gl);
  const fill = shade(gl, 'color = tint');
  const show = shade(gl, 'color = texture(cube, vec3(at * 4. - 2., 1)).rrrr', 'uniform samplerCube cube;');
  const { framebuffer: screen } = renderTarget(gl, SIZE);
  const cube = texture(gl, gl.TEXTURE_CUBE_MAP);
  const faces = [0, 1, 2, 3, 4, 5].map((index) => gl.TEXTURE_CUBE_MAP_POSITIVE_X + index);
  for (const face of faces)
    gl.texImage2D(face, 0, gl.DEPTH_COMPONENT32F, SIZE, SIZE, 0, gl.DEPTH_COMPONENT, gl.FLOAT, null);
  const shadow = frame(gl);
  gl.enable(gl.DEPTH_TEST);
  gl.depthFunc(gl.ALWAYS);
  function paint(round) {
    gl.bindFramebuffer(gl.FRAMEBUFFER, shadow);
    for (const face of faces) {
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, face, cube, 0);
      paintHalf(gl, round, fill, { depth: (face % 6) / 10, slope: 0.3 });
    }
  }
  return bothWays(events, paint, () => {
    gl.bindFramebuffer(gl.FRAMEBUFFER, screen);
    paintHalf(gl, 0, show);
    return read(gl, SIZE);
  });
}

async function farLayer(gl, { outage }) {
  const layers = gl.getParameter(gl.MAX_ARRAY_TEXTURE_LAYERS);
  const image = texture(gl, gl.TEXTURE_2D_ARRAY);
  gl.texStorage3D(gl.TEXTURE_2D_ARRAY, 1, gl.RGBA8, 1, 1, layers);
  frame(gl);
  const attach = (layer) => gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, image, 0, layer);
  attach(0);
  await outage(() => (attach(layers - 1), gl.clearBufferfv(gl.COLOR, 0, [1, 0, 1, 1])));
  attach(layers - 1);
  return read(gl, 1);
}

async function compressed(gl, { outage }) {
  const formats = [
    ['WEBGL_compressed_texture_s3tc', 'COMPRESSED_RGBA_S3TC_DXT5_EXT'],
    ['WEBGL_compressed_texture_etc', 'COMPRESSED_RGBA8_ETC2_EAC'],
  ].flatMap(([extension, name]) => gl.getExtension(extension)?.[name] ?? []);
  if (!formats.length) throw new Error('The browser has no compressed format.');
  const blocks = noise(SIZE * SIZE + 16);
  const images = formats.flatMap((format) =>
    (isWebGL2(gl) ? [false, true] : [false]).map((isImmutable) => {
      const image = texture(gl);
      if (isImmutable) gl.texStorage2D(gl.TEXTURE_2D, 1, format, SIZE, SIZE);
      else gl.compressedTexImage2D(gl.TEXTURE_2D, 0, format, SIZE, SIZE, 0, blocks.subarray(16));
      gl.compressedTexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, SIZE, SIZE, format, blocks.subarray(0, SIZE * SIZE));
      gl.compressedTexSubImage2D(gl.TEXTURE_2D, 0, 4, 8, 4, 4, format, noise(16, 7));
      return image;
    }),
  );
  blocks.fill(0);
  await outage();
  return images.map((image) => sample(gl, image));
}

function openCapture(gl) {
  const vertex =
    '#version 300 es\nin vec2 corner; out vec2 moved; void main() { moved = corner * 1.01 + .37; gl_PointSize = 1.; }';
  const fragment = '#version 300 es\nvoid main() {}';
  gl.useProgram(
    link(gl, vertex, fragment, (program) =>
      gl.transformFeedbackVaryings(program, ['moved'], gl.SEPARATE_ATTRIBS),
    ),
  );
  gl.enable(gl.RASTERIZER_DISCARD);
  const pair = [bindQuad(gl), buffer(gl, gl.ARRAY_BUFFER, 32, gl.DYNAMIC_COPY)];
  function begin() {
    gl.bindBuffer(gl.ARRAY_BUFFER, pair[0]);
    gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
    gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, pair.reverse()[0]);
    gl.beginTransformFeedback(gl.POINTS);
  }
  return { begin, look: () => readBuffer(gl, gl.TRANSFORM_FEEDBACK_BUFFER) };
}

async function transformFeedback(gl, events) {
  const { begin, look } = openCapture(gl);
  function paint() {
    for (let step = 0; step < 9; step++) {
      begin();
      gl.drawArrays(gl.POINTS, 0, 4);
      gl.endTransformFeedback();
    }
  }
  return bothWays(events, paint, look);
}

async function activeCapture(gl, { outage }) {
  const { begin, look } = openCapture(gl);
  const query = gl.createQuery();
  gl.beginQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
  begin();
  gl.drawArrays(gl.POINTS, 3, 1);
  await outage(() => gl.drawArrays(gl.POINTS, 2, 1));
  gl.drawArrays(gl.POINTS, 1, 1);
  gl.pauseTransformFeedback();
  await outage();
  gl.resumeTransformFeedback();
  gl.drawArrays(gl.POINTS, 0, 1);
  gl.endTransformFeedback();
  gl.endQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
  const captured = look();
  await until(() => gl.getQueryParameter(query, gl.QUERY_RESULT_AVAILABLE));
  return [captured, gl.getQueryParameter(query, gl.QUERY_RESULT)];
}

async function pendingResults(gl, { outage }) {
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN}`);
  const count = (depth) => {
    const query = gl.createQuery();
    gl.beginQuery(gl.ANY_SAMPLES_PASSED, query);
    drawQuad(gl, program, { tint: TINTS[0], depth });
    gl.endQuery(gl.ANY_SAMPLES_PASSED);
    gl.flush();
    return query;
  };
  const isAvailable = (query) => gl.getQueryParameter(query, gl.QUERY_RESULT_AVAILABLE);
  const queries = [count(0)];
  await until(() => isAvailable(queries[0]));
  queries.push(count(0), count(9));
  buffer(gl, gl.PIXEL_PACK_BUFFER, 4 * SIZE * SIZE, gl.STREAM_READ);
  gl.readPixels(0, 0, SIZE, SIZE, gl.RGBA, gl.UNSIGNED_BYTE, 0);
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl.clear(gl.COLOR_BUFFER_BIT);
  const readback = until(() => gl.clientWaitSync(fence, 0, 0) !== gl.TIMEOUT_EXPIRED).then(() =>
    readBuffer(gl, gl.PIXEL_PACK_BUFFER),
  );
  await outage();
  await until(() => queries.every(isAvailable));
  return [await readback, queries.map((query) => gl.getQueryParameter(query, gl.QUERY_RESULT))];
}

async function bakeFromDeletedInputs(gl, events) {
  const baked = renderTarget(gl, SIZE);
  function paint(round) {
    const program = shade(gl, 'color = texture(image, at) * tint', 'uniform sampler2D image;');
    const quad = bindQuad(gl);
    const input = texture(gl);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 4, 4, 0, gl.RGBA, gl.UNSIGNED_BYTE, noise(64, round + 1));
    const framebuffer = frame(gl, baked.image);
    paintHalf(gl, round, program);
    gl.deleteTexture(input);
    gl.deleteBuffer(quad);
    gl.deleteProgram(program);
    gl.deleteFramebuffer(framebuffer);
  }
  return bothWays(events, paint, () => sample(gl, baked.image));
}

/** Runs long enough, in one task and over several, for the pool to take checkpoints by itself. */
async function simulation(gl, { outage, device }) {
  gl.getExtension('EXT_color_buffer_float');
  bindQuad(gl);
  const step = shade(
    gl,
    'color = texture(state, at.yx + .07) * .97 + texture(food, at) * .1',
    'uniform sampler2D state, food;',
  );
  const format = isWebGL2(gl) ? [gl.RGBA32F, gl.RGBA, gl.FLOAT] : [];
  const pair = [renderTarget(gl, SIZE, ...format), renderTarget(gl, SIZE, ...format)];
  gl.useProgram(step);
  gl.uniform1i(gl.getUniformLocation(step, 'food'), 1);
  gl.activeTexture(gl.TEXTURE1);
  texture(gl);
  const food = noise(4 * 256 * 256 + 400);
  for (let index = 0; index < 400; index++) {
    gl.activeTexture(gl.TEXTURE1);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 256, 256, 0, gl.RGBA, gl.UNSIGNED_BYTE, food.subarray(index));
    gl.activeTexture(gl.TEXTURE0);
    gl.bindTexture(gl.TEXTURE_2D, pair[0].image);
    gl.bindFramebuffer(gl.FRAMEBUFFER, pair.reverse()[0].framebuffer);
    drawQuad(gl, step);
  }
  if (device?.memory.retainedBytes > 80e6)
    throw new Error(`It retains ${device.memory.retainedBytes} bytes.`);
  await outage();
  return read(gl, SIZE, gl.RGBA, format[2]);
}

async function resizedCanvas(gl, { outage }) {
  const { canvas } = gl;
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN}`);
  const paintAt = (size, round) => {
    canvas.width = canvas.height = size;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    drawQuad(gl, program, { tint: TINTS[round] });
  };
  paintAt(32, 0);
  const copy = texture(gl);
  gl.copyTexImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 0, 0, 32, 32, 0);
  paintAt(8, 1);
  await outage();
  const seen = [canvas.width, read(gl, 8)];
  await outage(() => paintAt(24, 0));
  return [...seen, canvas.width, gl.drawingBufferHeight, read(gl, 24), sample(gl, copy, 32)];
}

async function drawingBufferFormat(gl, events) {
  gl.getExtension('EXT_color_buffer_float');
  gl.drawingBufferColorSpace = 'display-p3';
  gl.drawingBufferStorage?.(gl.RGBA16F, SIZE, SIZE);
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN} * 3.`);
  const type = gl.drawingBufferStorage ? gl.FLOAT : gl.UNSIGNED_BYTE;
  return bothWays(
    events,
    (round) => paintHalf(gl, round, program),
    () => [gl.drawingBufferColorSpace, gl.drawingBufferFormat, read(gl, SIZE, gl.RGBA, type)],
  );
}

async function extensionsOfWebGL1(gl, { outage }) {
  const names = [
    'OES_vertex_array_object',
    'ANGLE_instanced_arrays',
    'WEBGL_draw_buffers',
    'WEBGL_depth_texture',
  ];
  const extensions = names.map((name) => gl.getExtension(name));
  const [arrays, instancing, buffers] = extensions;
  const bindArray = arrays.bindVertexArrayOES.bind(arrays);
  const drawInstances = instancing.drawArraysInstancedANGLE.bind(instancing);
  const program = link(
    gl,
    'attribute vec2 corner; attribute float shift; void main() { gl_Position = vec4(corner * .2 + shift, 0, 1); }',
    '#extension GL_EXT_draw_buffers : require\nvoid main() { gl_FragData[0] = vec4(1); gl_FragData[1] = vec4(.5); }',
  );
  const array = arrays.createVertexArrayOES();
  bindArray(array);
  bindQuad(gl);
  const shift = gl.getAttribLocation(program, 'shift');
  buffer(gl, gl.ARRAY_BUFFER, Float32Array.of(-0.6, 0, 0.6));
  gl.vertexAttribPointer(shift, 1, gl.FLOAT, false, 0, 0);
  gl.enableVertexAttribArray(shift);
  instancing.vertexAttribDivisorANGLE(shift, 1);
  const second = renderTarget(gl, SIZE).image;
  renderTarget(gl, SIZE);
  gl.framebufferTexture2D(gl.FRAMEBUFFER, buffers.COLOR_ATTACHMENT1_WEBGL, gl.TEXTURE_2D, second, 0);
  buffers.drawBuffersWEBGL([gl.COLOR_ATTACHMENT0, buffers.COLOR_ATTACHMENT1_WEBGL]);
  gl.useProgram(program);
  drawInstances(gl.TRIANGLE_STRIP, 0, 4, 2);
  bindArray(null);
  await outage();
  bindArray(array);
  drawInstances(gl.TRIANGLES, 0, 3, 3);
  const isSame = names.map((name, index) => gl.getExtension(name) === extensions[index]);
  const isBound = gl.getParameter(arrays.VERTEX_ARRAY_BINDING_OES) === array;
  return [isSame, isBound, read(gl, SIZE), (frame(gl, second), read(gl, SIZE))];
}

async function views(gl, events) {
  const multiview = gl.getExtension('OVR_multiview2');
  const image = texture(gl, gl.TEXTURE_2D_ARRAY);
  gl.texStorage3D(gl.TEXTURE_2D_ARRAY, 1, gl.RGBA8, SIZE, SIZE, 3);
  const [all, one] = [frame(gl), frame(gl)];
  gl.bindFramebuffer(gl.FRAMEBUFFER, all);
  if (multiview)
    multiview.framebufferTextureMultiviewOVR(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, image, 0, 1, 2);
  else gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, image, 0, 2);
  const pixels = new Uint8Array(4);
  return bothWays(
    events,
    (round) => (gl.bindFramebuffer(gl.FRAMEBUFFER, all), gl.clearBufferfv(gl.COLOR, 0, TINTS[round])),
    () =>
      [1, 2].map((layer) => {
        gl.bindFramebuffer(gl.FRAMEBUFFER, one);
        gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, image, 0, layer);
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
        return `${pixels}`;
      }),
  );
}

async function captureAfterOtherUses(gl, { outage }) {
  const vertex =
    '#version 300 es\nout float made; void main() { made = float(gl_VertexID + 1); gl_PointSize = 1.; }';
  const capturing = link(gl, vertex, '#version 300 es\nvoid main() {}', (program) =>
    gl.transformFeedbackVaryings(program, ['made'], gl.SEPARATE_ATTRIBS),
  );
  const output = buffer(gl, gl.ARRAY_BUFFER, noise(32));
  gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, output);
  bindQuad(gl);
  drawQuad(gl, shade(gl, 'color = vec4(bits & 255u) / 255.', 'uniform Block { uvec4 bits; };'));
  gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, null);
  gl.bindVertexArray(gl.createVertexArray());
  gl.useProgram(capturing);
  gl.enable(gl.RASTERIZER_DISCARD);
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, output);
  gl.beginTransformFeedback(gl.POINTS);
  gl.drawArrays(gl.POINTS, 0, 6);
  gl.endTransformFeedback();
  await outage();
  return [read(gl, SIZE), readBuffer(gl, gl.TRANSFORM_FEEDBACK_BUFFER)];
}

async function deletedButAttached(gl, { outage, checkpoint }) {
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN}`);
  const { image, framebuffer } = renderTarget(gl, SIZE);

  paintHalf(gl, 0, program);
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.deleteTexture(image);
  await checkpoint(['texture 1 (16x16)']);
  const error = gl.getError();
  await outage();
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  return [error, gl.isTexture(image), read(gl, SIZE)];
}

/** Each level is made from the one before, and then the first is drawn to again. */
async function chainOfLevels(gl, { outage }) {
  bindQuad(gl);
  const fill = shade(gl, `color = ${PATTERN}`);
  const shrink = shade(gl, 'color = texture(image, at).gbra', 'uniform sampler2D image;');
  const { image } = renderTarget(gl, SIZE);
  gl.bindTexture(gl.TEXTURE_2D, image);
  gl.generateMipmap(gl.TEXTURE_2D);
  const drawTo = (level, baseLevel, program, round) => {
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_BASE_LEVEL, baseLevel);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, image, level);
    if (program) paintHalf(gl, round, program);
  };
  drawTo(0, 0, fill, 0);
  for (const level of [1, 2]) drawTo(level, level - 1, shrink, 0);
  drawTo(0, 0, fill, 1);
  await outage();
  return [0, 1, 2].map((level) => (drawTo(level, 0), read(gl, SIZE >> level)));
}

async function manyDrawsInOneCall(gl, { outage, device }) {
  bindQuad(gl);
  const program = shade(gl, `color = ${PATTERN}`);
  drawQuad(gl, program, { tint: TINTS[0] });
  gl.uniform4fv(gl.getUniformLocation(program, 'tint'), TINTS[1]);
  const heap = new Int32Array(1 << 20);
  heap.set([1, 3], 5000);
  gl.getExtension('WEBGL_multi_draw')?.multiDrawArraysWEBGL(gl.TRIANGLES, heap, 5000, heap, 5001, 1);
  heap.fill(0);
  if (device?.memory.retainedBytes > heap.length) throw new Error('The whole list is kept.');
  await outage();
  return read(gl, SIZE);
}

/** A renderer of thumbnails, whose canvas is in no document. */
async function resizedForEachJob(gl, { outage }) {
  bindQuad(gl);
  const program = shade(gl, 'color = tint');
  gl.viewport(0, 0, SIZE / 2, SIZE);
  for (let job = 1; job <= 12; job++) {
    gl.canvas.width = SIZE + job;
    gl.clear(gl.COLOR_BUFFER_BIT);
    drawQuad(gl, program, { tint: [1, 0, 0, 1] });
    await nextFrame();
  }
  await nextFrame();
  gl.viewport(SIZE / 2, 0, SIZE / 2, SIZE);
  drawQuad(gl, program, { tint: [0, 1, 0, 1] });
  await outage();
  return read(gl, SIZE);
}

async function resizedByAttribute(gl, { outage }) {
  bindQuad(gl);
  const program = shade(gl, 'color = vec4(at, 0, 1)');
  drawQuad(gl, program);
  gl.canvas.setAttribute('width', 2 * SIZE);
  gl.viewport(0, 0, 2 * SIZE, SIZE);
  drawQuad(gl, program);
  await outage();
  return read(gl, SIZE);
}

async function booleansFromFloats(gl, { outage }) {
  bindQuad(gl);
  const program = shade(gl, 'color = vec4(flags, flag, 1)', 'uniform bvec2 flags; uniform bool flag;');
  drawQuad(gl, program, { flags: [-0, 0.5], flag: -0 });
  gl.viewport(0, 0, SIZE / 2, SIZE);
  gl.uniform2iv(gl.getUniformLocation(program, 'flags'), [1, 1, -7, 0.5, 1], 2, 2);
  drawQuad(gl, program);
  await outage();
  return read(gl, SIZE);
}

export const cases = {
  'a canvas that is never shown, and is resized for each job': withOptions(
    { attributes: { preserveDrawingBuffer: false } },
    resizedForEachJob,
  ),
  'a canvas that is resized by its attribute between two draws': resizedByAttribute,
  'booleans that are set with floats and with integers': booleansFromFloats,
  crowd,
  storedAgain,
  storedAgainInWebGL1: withOptions({ version: 1 }, storedAgain),
  'a capture to a buffer that has had other uses': captureAfterOtherUses,
  'a texture that is deleted but still attached': deletedButAttached,
  'a chain of levels, each drawn from the last': chainOfLevels,
  'a multi-draw whose lists are in a large heap': manyDrawsInOneCall,
  'every colour format that can be drawn to': colorFormats,
  'the colour formats of WebGL 1': withOptions({ version: 1 }, colorFormatsOfWebGL1),
  'depth and stencil in every format': depthAndStencil,
  'a renderbuffer of 16-bit depth': (gl, events) => depthAndStencil(gl, events, ['DEPTH_COMPONENT16'], []),
  'multisampled images': withOptions({ attributes: { antialias: true } }, multisampled),
  'faces, layers and levels': facesLayersAndLevels,
  'a cube map of depth': depthCube,
  'the last layer of an array, drawn to during the outage': farLayer,
  'transform feedback output': transformFeedback,
  'transform feedback that is active or paused at the loss': activeCapture,
  'a bake whose inputs are deleted': bakeFromDeletedInputs,
  'a bake whose inputs are deleted, on WebGL 1': withOptions({ version: 1 }, bakeFromDeletedInputs),
  'a canvas that is resized before and during the outage': resizedCanvas,
  'the format and colour space of the drawing buffer': drawingBufferFormat,
  'several views at once': views,
  'compressed textures': compressed,
  'compressed textures on WebGL 1': withOptions({ version: 1 }, compressed),
  'queries and a readback that are pending at the loss': pendingResults,
  'a ping-pong simulation': simulation,
  'a ping-pong simulation on WebGL 1': withOptions({ version: 1 }, simulation),
  'the extension objects of WebGL 1 and their cached methods': withOptions(
    { version: 1 },
    extensionsOfWebGL1,
  ),
};
