/* Random calls, valid and not. What is drawn depends on the seed alone, never on what the context answers. */
import { errorsOf, isWebGL2, noise } from './kit.js';

export const SIZE = 8;

const VERTEX = `
  IN vec4 corner; IN vec4 shade; OUT vec4 tone; OUT vec2 at;
  uniform mat3 place; uniform vec2 nudges[3]; uniform bool isMirrored;
  void main() {
    at = corner.xy * .5 + .5;
    tone = shade * .5 + vec4(corner.xyz * .25 + .25, .25);
    vec3 moved = corner.xyz + place * corner.xyz * .3 + vec3(nudges[0] + nudges[1] - nudges[2], 0) * .2;
    gl_Position = vec4(isMirrored ? -moved : moved, 1);
    gl_PointSize = 3.;
  }`;

/** Declarations and a colour. The first three are for both versions. */
const FRAGMENTS = [
  ['', 'tone + tint'],
  [
    'uniform sampler2D images[2];',
    'tone * .2 + tint * .2 + TEX(images[0], at * 3.) * .5 + TEX(images[1], at) * .4',
  ],
  ['uniform samplerCube images;', 'tint * .3 + tone * .1 + CUBE(images, vec3(at - .5, tone.z - .4))'],
  ['uniform highp sampler3D images;', 'tint * .3 + texture(images, vec3(at, tone.z))'],
  ['uniform highp sampler2DArray images;', 'tint * .3 + texture(images, vec3(at, at.x * 3.))'],
  ['layout(std140) uniform Block { uvec4 bits; };', 'tone * .3 + tint * .2 + vec4(bits & 127u) / 255.'],
];

function sourcesOf(gl, index) {
  const [declarations, color] = FRAGMENTS[index];
  const head = `precision highp float; uniform vec4 tint; ${declarations} IN vec4 tone; IN vec2 at;`;
  if (isWebGL2(gl)) {
    const body = `${head} layout(location = 0) out vec4 a; layout(location = 1) out vec4 b; void main() { a = ${color}; b = a.gbra; }`;
    const words = { IN: 'in', OUT: 'out', TEX: 'texture', CUBE: 'texture' };
    return [VERTEX, body].map(
      (text) => '#version 300 es\n' + text.replace(/\b(IN|OUT|TEX|CUBE)\b/g, (word) => words[word]),
    );
  }
  const words = { IN: 'varying', TEX: 'texture2D', CUBE: 'textureCube' };
  return [
    VERTEX.replaceAll('IN ', 'attribute ').replaceAll('OUT ', 'varying '),
    `${head} void main() { gl_FragColor = ${color}; }`.replace(/\b(IN|TEX|CUBE)\b/g, (word) => words[word]),
  ];
}

export const UNIFORMS = [
  'place',
  'nudges',
  'nudges[1]',
  'nudges[2]',
  'isMirrored',
  'tint',
  'images',
  'images[1]',
];

/** Internal format, format, type and array. The first five are WebGL 1's. */
const FORMATS = [
  ['RGBA', 'RGBA', 'UNSIGNED_BYTE', Uint8Array],
  ['RGBA', 'RGBA', 'UNSIGNED_BYTE', Uint8Array],
  ['RGB', 'RGB', 'UNSIGNED_BYTE', Uint8Array],
  ['LUMINANCE_ALPHA', 'LUMINANCE_ALPHA', 'UNSIGNED_BYTE', Uint8Array],
  ['RGB', 'RGB', 'UNSIGNED_SHORT_5_6_5', Uint16Array],
  ['RGBA8', 'RGBA', 'UNSIGNED_BYTE', Uint8Array],
  ['RGBA8', 'RGBA', 'UNSIGNED_BYTE', Uint8Array],
  ['SRGB8_ALPHA8', 'RGBA', 'UNSIGNED_BYTE', Uint8Array],
  ['RG8', 'RG', 'UNSIGNED_BYTE', Uint8Array],
  ['RGBA16F', 'RGBA', 'FLOAT', Float32Array],
  ['RGB10_A2', 'RGBA', 'UNSIGNED_INT_2_10_10_10_REV', Uint32Array],
  ['RGBA8UI', 'RGBA_INTEGER', 'UNSIGNED_BYTE', Uint8Array],
];

/** `random` gives numbers from 0 to 1. Gives the objects, and a function that makes one more call or a few. */
export function createCaller(gl, random) {
  const two = isWebGL2(gl);
  const below = (count) => Math.floor(random() * count);
  const pick = (...choices) => choices[below(choices.length)];
  const chance = (probability) => random() < probability;
  const orBad = (value, ...bad) => (chance(0.04) ? pick(...bad) : value);
  const anEnum = (names, ofWebGL2 = '') =>
    orBad(gl[pick(...`${names} ${two ? ofWebGL2 : ''}`.trim().split(' '))], 0x1234);
  const floats = (length) => Float32Array.from({ length }, () => Math.round(random() * 32 - 16) / 16);
  const box = () =>
    chance(0.5) ? [0, 0, SIZE, SIZE] : [below(4), below(4), orBad(1 + below(4), -1, 99), 1 + below(4)];

  for (const name of ['EXT_color_buffer_float', 'EXT_blend_minmax']) gl.getExtension(name);
  const arrays = gl.getExtension('OES_vertex_array_object');
  const instancing = gl.getExtension('ANGLE_instanced_arrays');
  const indexed = gl.getExtension('OES_draw_buffers_indexed');
  const multi = gl.getExtension('WEBGL_multi_draw');
  const call = (name, ...args) => {
    const owner = [gl, arrays, instancing].find(
      (other) => other?.[name] ?? other?.[name + 'OES'] ?? other?.[name + 'ANGLE'],
    );
    return (owner[name] ?? owner[name + 'OES'] ?? owner[name + 'ANGLE']).apply(owner, args);
  };

  const counts = { Buffer: 6, Texture: 6, Renderbuffer: 3, Framebuffer: 3, VertexArray: 2, Program: 3 };
  if (two) Object.assign(counts, { Sampler: 2, TransformFeedback: 1 });
  const objects = Object.fromEntries(
    Object.entries(counts).map(([kind, length]) => [
      kind,
      Array.from({ length }, () => call('create' + kind)),
    ]),
  );
  const any = (kind) => pick(...objects[kind]);
  const anyOrNull = (kind) => (chance(0.15) ? null : any(kind));
  /** The first textures are flat, so that most calls on them work. */
  const targetOf = (index) =>
    gl[
      index < 3
        ? 'TEXTURE_2D'
        : index < 4 || !two
          ? 'TEXTURE_CUBE_MAP'
          : index < 5
            ? 'TEXTURE_3D'
            : 'TEXTURE_2D_ARRAY'
    ];
  const facesOf = (target) =>
    target === gl.TEXTURE_CUBE_MAP
      ? [0, 1, 2, 3, 4, 5].map((face) => gl.TEXTURE_CUBE_MAP_POSITIVE_X + face)
      : [target];
  const isDeep = (target) => target === gl.TEXTURE_3D || target === gl.TEXTURE_2D_ARRAY;
  const formats = objects.Texture.map(() => FORMATS[0]);
  const stale = [];
  let current;

  function bindTexture(index = below(6)) {
    gl.bindTexture(targetOf(index), objects.Texture[index]);
    return { index, target: targetOf(index), face: pick(...facesOf(targetOf(index))) };
  }

  function pixelsFor([, , , Elements]) {
    const length = orBad(2400, 3);
    return Elements === Float32Array ? floats(length) : new Elements(noise(4 * length, 1 + below(99)).buffer);
  }

  function defineTexture(chosen) {
    const { index, target } = bindTexture(chosen);
    const row = (formats[index] = FORMATS[below(two ? FORMATS.length : 5)]);
    const [internal, format, type] = row.map((name) => gl[name]);
    const size = [pick(SIZE, SIZE, SIZE, 4), 0, 3].slice(0, isDeep(target) ? 3 : 2);
    size[1] = size[0];
    gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    if (two && chance(0.2)) return gl[`texStorage${size.length}D`](target, 1 + below(3), internal, ...size);
    for (const face of facesOf(target))
      gl[`texImage${size.length}D`](
        face,
        orBad(0, 1, -1),
        internal,
        ...size,
        orBad(0, 1),
        format,
        orBad(type, gl.SHORT),
        chance(0.3) ? null : pixelsFor(row),
      );
  }

  function fillBuffer(index = below(6)) {
    const target = index ? gl.ARRAY_BUFFER : gl.ELEMENT_ARRAY_BUFFER;
    gl.bindBuffer(target, objects.Buffer[index]);
    const data = index ? floats(pick(64, 256, 256)) : Uint16Array.from({ length: 24 }, () => below(12));
    gl.bufferData(
      target,
      chance(0.1) ? data.byteLength : data,
      anEnum('STATIC_DRAW DYNAMIC_DRAW', 'STREAM_COPY'),
    );
  }

  function build(program = any('Program')) {
    for (const shader of gl.getAttachedShaders(program) ?? []) gl.detachShader(program, shader);
    sourcesOf(gl, below(two ? 6 : 3)).forEach((source, index) => {
      const shader = gl.createShader(index ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER);
      gl.shaderSource(shader, orBad(source, 'nonsense'));
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      if (chance(0.2)) gl.shaderSource(shader, 'never compiled');
      if (chance(0.5)) gl.deleteShader(shader);
    });
    const swap = below(2);
    gl.bindAttribLocation(program, swap, 'corner');
    gl.bindAttribLocation(program, 1 - swap, 'shade');
    if (two)
      gl.transformFeedbackVaryings(
        program,
        ['tone', 'at'],
        pick(gl.INTERLEAVED_ATTRIBS, gl.SEPARATE_ATTRIBS),
      );
    gl.linkProgram(program);
  }

  function setUniform() {
    const location = chance(0.05)
      ? (pick(...stale) ?? null)
      : gl.getUniformLocation(current, pick(...UNIFORMS));
    stale.push(location);
    const at = (name) => (chance(0.15) ? location : gl.getUniformLocation(current, name));
    pick(
      () => gl.uniform4f(at('tint'), ...floats(4)),
      () => gl.uniform4fv(at('tint'), orBad(floats(4), floats(3), floats(8))),
      () => gl.uniformMatrix3fv(at('place'), chance(0.3), [...floats(9)]),
      () => gl.uniform2fv(at(pick('nudges', 'nudges[1]')), floats(pick(2, 4, 6))),
      () => gl.uniform2fv(at('nudges'), floats(6), 2, pick(0, 2)),
      () => gl[pick('uniform1i', 'uniform1f')](at('isMirrored'), below(2)),
      () => gl.uniform1i(at(pick('images', 'images[1]')), orBad(below(3), 999)),
      () => gl.uniform1iv(at('images'), [below(3), below(3)]),
    )();
  }

  function point(index = below(3)) {
    gl.bindBuffer(gl.ARRAY_BUFFER, objects.Buffer[1 + below(3)]);
    gl.vertexAttribPointer(
      orBad(index, 99),
      2 + below(3),
      gl.FLOAT,
      false,
      pick(0, 16),
      orBad(4 * below(4), -4),
    );
    gl.enableVertexAttribArray(index);
  }

  function attach(target = gl.FRAMEBUFFER) {
    const index = below(6);
    const at = two && chance(0.2) ? gl.COLOR_ATTACHMENT1 : gl.COLOR_ATTACHMENT0;
    const image = chance(0.05) ? null : objects.Texture[index];
    if (isDeep(targetOf(index))) gl.framebufferTextureLayer(target, at, image, +chance(0.1), below(3));
    else gl.framebufferTexture2D(target, at, pick(...facesOf(targetOf(index))), image, +chance(0.1));
  }

  function storeRenderbuffer(index = below(3)) {
    gl.bindRenderbuffer(gl.RENDERBUFFER, objects.Renderbuffer[index]);
    const format = index
      ? index > 1
        ? gl.DEPTH_COMPONENT16
        : gl.DEPTH_STENCIL
      : anEnum('RGBA4', 'RGBA8 RGBA8');
    gl.renderbufferStorage(gl.RENDERBUFFER, format, orBad(SIZE, 4, -1), SIZE);
    const at = [gl.COLOR_ATTACHMENT0, gl.DEPTH_STENCIL_ATTACHMENT, gl.DEPTH_ATTACHMENT][index];
    gl.framebufferRenderbuffer(
      gl.FRAMEBUFFER,
      at,
      gl.RENDERBUFFER,
      chance(0.2) ? null : objects.Renderbuffer[index],
    );
  }

  function draw(mode = anEnum('TRIANGLES TRIANGLES TRIANGLE_STRIP POINTS LINES')) {
    pick(
      () => gl.drawArrays(mode, below(3), orBad(9, -1)),
      () => gl.drawArrays(mode, 0, 12),
      () => gl.drawElements(mode, 12, gl.UNSIGNED_SHORT, 2 * below(6)),
      () => call('drawArraysInstanced', mode, 0, 6, 2),
      () => multi?.multiDrawArraysWEBGL(mode, [0, 3], 0, Int32Array.of(3, 6), 0, 2),
    )();
  }

  function replace() {
    const kind = pick(...Object.keys(objects));
    const index = below(counts[kind]);
    call('delete' + kind, objects[kind][index]);
    if (chance(0.2)) return;
    objects[kind][index] = call('create' + kind);
    ({
      Buffer: fillBuffer,
      Texture: defineTexture,
      Renderbuffer: storeRenderbuffer,
      Program: () => build(objects.Program[index]),
    })[kind]?.(index);
  }

  const comparison = () => anEnum('LESS LEQUAL GREATER ALWAYS ALWAYS NOTEQUAL');
  const factor = () =>
    anEnum('ONE ONE SRC_ALPHA ONE_MINUS_SRC_ALPHA DST_COLOR CONSTANT_COLOR CONSTANT_ALPHA');
  const operation = () => anEnum('KEEP INCR REPLACE INVERT');
  const side = () => anEnum('FRONT BACK FRONT_AND_BACK');
  const mostly = () => chance(0.85);
  const dataTarget = () => anEnum('ARRAY_BUFFER', 'COPY_READ_BUFFER COPY_WRITE_BUFFER UNIFORM_BUFFER');
  const parameter = () =>
    pick(
      () => [gl.TEXTURE_MIN_FILTER, anEnum('NEAREST LINEAR NEAREST_MIPMAP_NEAREST')],
      () => [gl.TEXTURE_MAG_FILTER, anEnum('NEAREST LINEAR')],
      () => [anEnum('TEXTURE_WRAP_S TEXTURE_WRAP_T'), anEnum('REPEAT CLAMP_TO_EDGE MIRRORED_REPEAT')],
      () => [pick(0x813c, 0x813d), orBad(+chance(0.3), -1)],
    )();

  /** Each with its weight. */
  const moves = [
    [22, () => draw()],
    [12, setUniform],
    [4, () => gl.useProgram((current = any('Program')))],
    [1, () => build()],
    [2, replace],
    [2, () => fillBuffer()],
    [2, () => point()],
    [2, () => defineTexture()],
    [2, () => attach()],
    [2, () => storeRenderbuffer()],
    [
      6,
      () =>
        gl.bindFramebuffer(
          anEnum('FRAMEBUFFER FRAMEBUFFER FRAMEBUFFER', 'READ_FRAMEBUFFER DRAW_FRAMEBUFFER'),
          anyOrNull('Framebuffer'),
        ),
    ],
    [4, () => (gl.activeTexture(gl.TEXTURE0 + orBad(below(3), 999)), bindTexture())],
    [1, () => gl.bindTexture(targetOf(below(6)), chance(0.7) ? null : any('Texture'))],
    [1, () => gl.bindBuffer(dataTarget(), anyOrNull('Buffer'))],
    [2, () => call('bindVertexArray', anyOrNull('VertexArray'))],
    [1, () => gl[pick('enableVertexAttribArray', 'disableVertexAttribArray')](below(2))],
    [1, () => call('vertexAttribDivisor', 1 + below(2), below(2))],
    [1, () => gl.vertexAttrib3fv(below(2), floats(orBad(3, 1)))],
    [
      4,
      () => (
        gl.bindBuffer(gl.ARRAY_BUFFER, any('Buffer')),
        gl.bufferSubData(gl.ARRAY_BUFFER, orBad(4 * below(16), 9999), floats(1 + below(40)))
      ),
    ],
    [
      4,
      () => (
        gl.clearColor(...floats(4).map(Math.abs)),
        gl.clear(orBad(pick(0x4000, 0x4100, 0x4500, 0x100, 0x400), 0x4001))
      ),
    ],
    [1, () => (gl.clearDepth(below(5) / 4), gl.clearStencil(below(256)))],
    [
      5,
      () =>
        gl[pick('enable', 'disable', 'disable')](
          anEnum('BLEND DEPTH_TEST STENCIL_TEST SCISSOR_TEST CULL_FACE DITHER'),
        ),
    ],
    [2, () => gl[pick('viewport', 'scissor')](...box())],
    [1, () => (gl.blendFunc(factor(), factor()), gl.blendColor(...floats(4).map(Math.abs)))],
    [1, () => gl.blendEquationSeparate(anEnum('FUNC_ADD FUNC_SUBTRACT', 'MAX'), gl.FUNC_ADD)],
    [
      1,
      () => (
        gl.colorMask(mostly(), mostly(), mostly(), mostly()),
        gl.depthMask(mostly()),
        gl.stencilMask(pick(255, 255, 15))
      ),
    ],
    [
      1,
      () => (
        gl.depthFunc(comparison()),
        gl.cullFace(anEnum('FRONT BACK')),
        gl.depthRange(orBad(0, 1), pick(0.5, 1))
      ),
    ],
    [
      1,
      () => (
        gl.stencilFunc(comparison(), below(4), 255),
        gl.stencilOpSeparate(side(), operation(), operation(), operation())
      ),
    ],
    [2, () => gl.texParameteri(bindTexture().target, ...parameter())],
    [2, () => gl.generateMipmap(bindTexture().target)],
    [
      2,
      () =>
        gl.pixelStorei(
          ...pick(
            [gl.UNPACK_ALIGNMENT, pick(1, 4, 8, 3)],
            [gl.UNPACK_FLIP_Y_WEBGL, chance(0.3)],
            [gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, chance(0.3)],
          ),
        ),
    ],
    [
      5,
      () => {
        const { index, target, face } = bindTexture();
        const [x, y, width, height] = box();
        const tail = [gl[formats[index][1]], gl[formats[index][2]], pixelsFor(formats[index]), below(3)];
        if (isDeep(target)) gl.texSubImage3D(face, 0, x, y, below(2), width, height, 1 + below(2), ...tail);
        else if (chance(0.8)) gl.texSubImage2D(face, +chance(0.1), x, y, width, height, ...tail);
        else
          gl.texSubImage2D(
            face,
            0,
            x,
            y,
            tail[0],
            tail[1],
            new ImageData(new Uint8ClampedArray(noise(64, 1 + x).buffer), 4),
          );
      },
    ],
    [
      3,
      () => {
        const { target, face } = bindTexture();
        const [x, y, width, height] = box();
        if (isDeep(target)) gl.copyTexSubImage3D(face, 0, x, y, below(3), 0, 0, width, height);
        else if (chance(0.7)) gl.copyTexSubImage2D(face, 0, x, y, below(2), 0, width, height);
        else gl.copyTexImage2D(face, 0, pick(gl.RGBA, gl.RGB), x, y, SIZE, SIZE, 0);
      },
    ],
  ];

  function withBuffer(target, work) {
    gl.bindBuffer(target, any('Buffer'));
    work();
    if (chance(0.95)) gl.bindBuffer(target, null);
  }

  function capture() {
    gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, anyOrNull('TransformFeedback'));
    if (mostly()) gl.bindBuffer(gl.ARRAY_BUFFER, null);
    gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, objects.Buffer[4]);
    gl.bindBufferRange(gl.TRANSFORM_FEEDBACK_BUFFER, 1, objects.Buffer[5], 16, 200);
    gl.beginTransformFeedback(gl.POINTS);
    gl.drawArrays(gl.POINTS, below(3), 3);
    if (chance(0.6)) release();
  }

  function release() {
    gl.endTransformFeedback();
    for (const index of mostly() ? [0, 1] : []) gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, index, null);
  }

  if (two) {
    moves.push(
      [2, capture],
      [2, release],
      [2, () => gl.drawArrays(gl.POINTS, below(6), 2)],
      [1, () => gl[pick('pauseTransformFeedback', 'resumeTransformFeedback')]()],
      [1, () => gl[mostly() ? 'disable' : 'enable'](gl.RASTERIZER_DISCARD)],
      [
        3,
        () =>
          gl.blitFramebuffer(
            ...box(),
            ...box(),
            pick(0x4000, 0x4000, 0x100, 0x4500),
            anEnum('NEAREST NEAREST LINEAR'),
          ),
      ],
      [
        2,
        () => (
          gl.bindBuffer(gl.COPY_READ_BUFFER, any('Buffer')),
          withBuffer(gl.COPY_WRITE_BUFFER, () =>
            gl.copyBufferSubData(
              gl.COPY_READ_BUFFER,
              gl.COPY_WRITE_BUFFER,
              4 * below(4),
              pick(0, 64),
              pick(32, 256),
            ),
          )
        ),
      ],
      [
        1,
        () => (
          gl.bindBuffer(gl.PIXEL_PACK_BUFFER, objects.Buffer[4 + below(2)]),
          gl.readPixels(...box(), gl.RGBA, gl.UNSIGNED_BYTE, pick(0, 0, 16)),
          gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null)
        ),
      ],
      [
        1,
        () =>
          withBuffer(gl.PIXEL_UNPACK_BUFFER, () =>
            gl.texSubImage2D(
              bindTexture(below(4)).face,
              0,
              ...box(),
              gl.RGBA,
              gl.UNSIGNED_BYTE,
              4 * below(3),
            ),
          ),
      ],
      [
        1,
        () => gl.pixelStorei(anEnum('UNPACK_SKIP_ROWS UNPACK_SKIP_PIXELS UNPACK_SKIP_IMAGES'), +chance(0.3)),
      ],
      [1, () => gl.pixelStorei(anEnum('UNPACK_ROW_LENGTH UNPACK_IMAGE_HEIGHT'), pick(0, 10, 10))],
      [
        1,
        () =>
          gl.drawBuffers(
            pick(
              [gl.BACK],
              [gl.COLOR_ATTACHMENT0],
              [gl.COLOR_ATTACHMENT0, gl.COLOR_ATTACHMENT1],
              [gl.NONE, gl.COLOR_ATTACHMENT1],
            ),
          ),
      ],
      [1, () => gl.readBuffer(anEnum('BACK COLOR_ATTACHMENT0 COLOR_ATTACHMENT0 COLOR_ATTACHMENT1'))],
      [1, () => gl.clearBufferfv(anEnum('COLOR DEPTH'), below(2), floats(5).map(Math.abs), below(3))],
      [
        1,
        () =>
          pick(
            () => gl.clearBufferuiv(gl.COLOR, 0, [1, 2, 3, below(99)]),
            () => gl.clearBufferfi(gl.DEPTH_STENCIL, 0, 0.5, below(9)),
          )(),
      ],
      [1, () => gl.bindSampler(below(3), chance(0.5) ? null : any('Sampler'))],
      [1, () => gl.samplerParameteri(any('Sampler'), ...parameter())],
      [
        1,
        () =>
          gl.bindBufferRange(
            gl.UNIFORM_BUFFER,
            below(2),
            objects.Buffer[below(4)],
            orBad(pick(0, 256), 4),
            16,
          ),
      ],
      [1, () => gl.uniformBlockBinding(any('Program'), 0, below(2))],
      [
        1,
        () =>
          pick(
            () => indexed?.colorMaskiOES(below(2), mostly(), false, true, true),
            () => indexed?.enableiOES(gl.BLEND, below(2)),
          )(),
      ],
    );
  }
  const deck = moves.flatMap(([weight, move]) => Array(weight).fill(move));

  for (let index = 0; index < 6; index++) {
    fillBuffer(index);
    defineTexture(index);
  }
  for (const vertexArray of [...objects.VertexArray, null]) {
    call('bindVertexArray', vertexArray);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, objects.Buffer[0]);
    [0, 1].forEach((index) => point(index));
  }
  for (const framebuffer of objects.Framebuffer) {
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    attach();
  }
  for (const program of objects.Program) {
    build(program);
    gl.useProgram((current = program));
  }
  if (two) [0, 1].forEach((index) => gl.bindBufferBase(gl.UNIFORM_BUFFER, index, objects.Buffer[3]));
  errorsOf(gl);

  return { objects, call, targetOf, facesOf, isDeep, move: () => pick(...deck)() };
}
