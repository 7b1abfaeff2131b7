/* Cases of random calls with losses at random points, and all that can be seen of a context afterwards. */
import { bindQuad, drawQuad, errorsOf, isWebGL2, read, readBuffer, renderTarget, shade } from './kit.js';
import { createCaller, SIZE, UNIFORMS } from './random-calls.js';
import { seededRandom } from '../../../../src/core/random.ts';

const STATE =
  'ACTIVE_TEXTURE ARRAY_BUFFER_BINDING BLEND BLEND_COLOR BLEND_DST_ALPHA BLEND_DST_RGB BLEND_EQUATION_ALPHA BLEND_EQUATION_RGB BLEND_SRC_ALPHA BLEND_SRC_RGB COLOR_CLEAR_VALUE CULL_FACE CULL_FACE_MODE CURRENT_PROGRAM DEPTH_CLEAR_VALUE DEPTH_FUNC DEPTH_RANGE DEPTH_TEST DEPTH_WRITEMASK DITHER ELEMENT_ARRAY_BUFFER_BINDING FRAMEBUFFER_BINDING FRONT_FACE LINE_WIDTH MAX_TEXTURE_SIZE PACK_ALIGNMENT RENDERBUFFER_BINDING SCISSOR_BOX SCISSOR_TEST STENCIL_BACK_FAIL STENCIL_BACK_FUNC STENCIL_BACK_PASS_DEPTH_PASS STENCIL_CLEAR_VALUE STENCIL_FAIL STENCIL_FUNC STENCIL_PASS_DEPTH_FAIL STENCIL_REF STENCIL_TEST TEXTURE_BINDING_2D TEXTURE_BINDING_CUBE_MAP UNPACK_ALIGNMENT UNPACK_FLIP_Y_WEBGL UNPACK_PREMULTIPLY_ALPHA_WEBGL VERSION VIEWPORT ' +
  'COPY_READ_BUFFER_BINDING COPY_WRITE_BUFFER_BINDING DRAW_BUFFER0 PIXEL_PACK_BUFFER_BINDING PIXEL_UNPACK_BUFFER_BINDING RASTERIZER_DISCARD READ_BUFFER READ_FRAMEBUFFER_BINDING SAMPLER_BINDING TEXTURE_BINDING_2D_ARRAY TEXTURE_BINDING_3D TRANSFORM_FEEDBACK_ACTIVE TRANSFORM_FEEDBACK_BINDING TRANSFORM_FEEDBACK_BUFFER_BINDING TRANSFORM_FEEDBACK_PAUSED UNIFORM_BUFFER_BINDING UNPACK_ROW_LENGTH UNPACK_SKIP_ROWS VERTEX_ARRAY_BINDING';

const ATTRIBUTE = 'BUFFER_BINDING ENABLED SIZE STRIDE TYPE'
  .split(' ')
  .map((name) => 'VERTEX_ATTRIB_ARRAY_' + name);

/** Asks about the state without changing it. */
function describeState(gl, { objects, call }, note) {
  const all = Object.values(objects).flat();
  const show = (value) =>
    value?.constructor.name.startsWith('WebGL')
      ? `${value.constructor.name} ${all.indexOf(value)}`
      : String(value);
  for (const name of STATE.split(' ')) if (name in gl) note(name, show(gl.getParameter(gl[name])));
  for (const index of [0, 1, 2]) {
    for (const name of [...ATTRIBUTE, 'CURRENT_VERTEX_ATTRIB'])
      note(`${name} ${index}`, show(gl.getVertexAttrib(index, gl[name])));
    for (const name of isWebGL2(gl) ? ['UNIFORM_BUFFER_BINDING', 'TRANSFORM_FEEDBACK_BUFFER_BINDING'] : [])
      note(`${name} ${index}`, show(gl.getIndexedParameter(gl[name], index)));
  }
  for (const [kind, list] of Object.entries(objects))
    note(
      kind,
      list.map((object) => call('is' + kind, object)),
    );
  for (const program of objects.Program.filter((other) => gl.isProgram(other))) {
    note(
      'shaders',
      gl
        .getAttachedShaders(program)
        .map((shader) => [
          gl.getShaderSource(shader).length,
          gl.getShaderParameter(shader, gl.DELETE_STATUS),
          gl.getShaderParameter(shader, gl.COMPILE_STATUS),
        ])
        .sort(),
    );
    if (!note('linked', gl.getProgramParameter(program, gl.LINK_STATUS))) continue;
    note('corner', gl.getAttribLocation(program, 'corner'));
    for (const name of UNIFORMS) {
      const location = gl.getUniformLocation(program, name);
      note(name, location && show(gl.getUniform(program, location)));
    }
  }
}

/** Reads every buffer and image, at the cost of the state. */
function describeContents(gl, { objects, call, targetOf, facesOf, isDeep }, note) {
  const two = isWebGL2(gl);
  if (two) {
    for (const feedback of [
      gl.getParameter(gl.TRANSFORM_FEEDBACK_BINDING),
      null,
      ...objects.TransformFeedback,
    ]) {
      gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, feedback);
      gl.endTransformFeedback();
    }
    gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, gl.createTransformFeedback());
    objects.Buffer.forEach((buffer, index) => {
      gl.bindBuffer(gl.COPY_READ_BUFFER, gl.isBuffer(buffer) ? buffer : null);
      note(`buffer ${index}`, readBuffer(gl, gl.COPY_READ_BUFFER));
    });
    for (const target of [gl.PIXEL_PACK_BUFFER, gl.PIXEL_UNPACK_BUFFER]) gl.bindBuffer(target, null);
    gl.bindSampler(0, null);
    gl.disable(gl.RASTERIZER_DISCARD);
  }
  for (const name of ['BLEND', 'CULL_FACE', 'SCISSOR_TEST', 'DEPTH_TEST', 'STENCIL_TEST'])
    gl.disable(gl[name]);
  gl.colorMask(true, true, true, true);
  gl.activeTexture(gl.TEXTURE0);
  call('bindVertexArray', call('createVertexArray'));
  bindQuad(gl);
  gl.viewport(0, 0, SIZE, SIZE);

  const flat = shade(gl, 'color = tint');
  [null, ...objects.Framebuffer].forEach((framebuffer, index) => {
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    note(`framebuffer ${index}`, [
      gl.checkFramebufferStatus(gl.FRAMEBUFFER),
      read(gl, SIZE),
      read(gl, SIZE, gl.RGBA_INTEGER, gl.UNSIGNED_INT),
    ]);
  });

  renderTarget(gl, SIZE);
  const programs = {};
  objects.Texture.forEach((image, index) => {
    const target = targetOf(index);
    const type =
      { [gl.TEXTURE_2D]: '2D', [gl.TEXTURE_CUBE_MAP]: 'Cube', [gl.TEXTURE_3D]: '3D' }[target] ?? '2DArray';
    const place = isDeep(target)
      ? 'vec3(at, tint.x * (tint.x + .4))'
      : type === 'Cube'
        ? 'vec3(at * 4. - 2., tint.x - .5)'
        : 'at';
    const lookUp = type === 'Cube' && !two ? 'textureCube' : 'texture';
    programs[type] ??= shade(
      gl,
      `color = ${lookUp}(image, ${place}, tint.y)`,
      `uniform highp sampler${type} image;`,
    );
    gl.bindTexture(target, image);
    note(
      `texture ${index}`,
      [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_WRAP_S].map((name) => gl.getTexParameter(target, name)),
    );
    for (const filter of [gl.NEAREST, gl.NEAREST_MIPMAP_NEAREST]) {
      gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, filter);
      for (const layer of facesOf(target).length > 1 || isDeep(target) ? [0, 0.7, 1.2] : [0]) {
        drawQuad(gl, programs[type], { tint: [layer, 1, 0, 0] });
        note(`texture ${index} at ${layer}`, read(gl, SIZE));
      }
    }
  });

  // Depth and stencil show in what they let through.
  [null, ...objects.Framebuffer].forEach((framebuffer, index) => {
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    gl.depthFunc(gl.LESS);
    gl.stencilFunc(gl.EQUAL, 1, 1);
    for (const test of [gl.DEPTH_TEST, gl.STENCIL_TEST]) {
      gl.enable(test);
      drawQuad(gl, flat, { tint: [1, +(test === gl.DEPTH_TEST), 0, 1], slope: 0.9 });
      gl.disable(test);
      note(`tests of framebuffer ${index}`, read(gl, SIZE));
    }
  });
  errorsOf(gl);
}

/** `watch` can put something in front of the context, to list the calls of a seed that fails. */
export function differentialCase(seed, watch) {
  async function run(gl, { outage, checkpoint }) {
    const random = seededRandom(seed);
    const seen = [];
    const caller = createCaller(watch?.(gl, seen) ?? gl, random);
    const note = (what, value) => (seen.push(`${what}: ${value}`), value);
    const move = (count, isWatched) => {
      for (let left = Math.floor(count * random()); left--;) {
        caller.move();
        // Errors are left to pile up, too.
        if (random() < 0.5 && isWatched) note(`errors with ${left} to go`, errorsOf(gl));
      }
    };
    for (let round = 0; round < 2; round++) {
      move(200, true);
      if (random() < 0.5) await checkpoint();
      move(60, true);
      note('errors', errorsOf(gl));
      const isEarly = random() < 0.3;
      await outage(() => {
        move(50, false);
        if (!isEarly) describeState(gl, caller, (what, value) => note(`in outage ${round}, ${what}`, value));
        errorsOf(gl);
      }, isEarly);
      describeState(gl, caller, (what, value) => note(`after outage ${round}, ${what}`, value));
    }
    move(30, true);
    describeContents(gl, caller, note);
    return seen;
  }
  return Object.assign(run, { version: seed % 3 ? 2 : 1, size: SIZE });
}

export const differentialCases = (first, count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`seed ${first + index}`, differentialCase(first + index)]),
  );
