import * as twgl from 'twgl.js';
import { discard, paintLabel, paintStripes, ring } from './art.js';
import { cards, fullScreen, quad, ripple, textured, vignette } from './shaders.js';

const corner = { numComponents: 2, data: quad };

/** A program with a vertex array of its own. */
function createPass(gl, shaders, arrays = { corner }) {
  const programInfo = twgl.createProgramInfo(gl, shaders);
  const bufferInfo = twgl.createBufferInfoFromArrays(gl, arrays);
  const vertexArrayInfo = twgl.createVertexArrayInfo(gl, programInfo, bufferInfo);
  return {
    draw(uniforms, instanceCount) {
      const type = gl.TRIANGLE_STRIP;
      twgl.drawObjectList(gl, [{ programInfo, vertexArrayInfo, type, uniforms, instanceCount }]);
    },
    dispose() {
      gl.getAttachedShaders(programInfo.program).forEach((shader) => gl.deleteShader(shader));
      gl.deleteProgram(programInfo.program);
      gl.deleteVertexArray(vertexArrayInfo.vertexArrayObject);
      Object.values(bufferInfo.attribs).forEach(({ buffer }) => gl.deleteBuffer(buffer));
    },
  };
}

function bakeRipple(gl) {
  const stripes = paintStripes();
  const map = twgl.createTexture(gl, { src: stripes });
  const pass = createPass(gl, [fullScreen, ripple]);
  const { framebuffer, attachments } = twgl.createFramebufferInfo(gl, [{}], 64, 64);
  gl.viewport(0, 0, 64, 64);
  pass.draw({ map });
  pass.dispose();
  gl.deleteTexture(map);
  gl.deleteFramebuffer(framebuffer);
  discard(stripes);
  gl.bindTexture(gl.TEXTURE_2D, attachments[0]);
  gl.generateMipmap(gl.TEXTURE_2D);
  return attachments[0];
}

export default function (canvas) {
  const { width, height } = canvas;
  const gl = canvas.getContext('webgl2');
  const texture = bakeRipple(gl);
  const baked = { texture, sampler: twgl.createSampler(gl, { min: gl.LINEAR_MIPMAP_LINEAR }) };
  const label = twgl.createTexture(gl, { src: paintLabel('twgl') });
  const formats = [gl.RGBA8, gl.DEPTH_COMPONENT16];
  const multisampled = twgl.createFramebufferInfo(
    gl,
    formats.map((format) => ({ format, samples: 4 })),
  );
  const resolved = twgl.createFramebufferInfo(gl, [{ internalFormat: gl.RGBA8 }]);
  const offset = { numComponents: 2, data: ring.flat(), divisor: 1 };
  const deck = createPass(gl, [cards, textured], { corner, offset });
  const present = createPass(gl, [fullScreen, vignette]);
  gl.clearColor(0.1, 0.2, 0.3, 1);
  gl.enable(gl.DEPTH_TEST);

  return (pose) => {
    twgl.bindFramebufferInfo(gl, multisampled);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    deck.draw({ map: baked, pose, size: 0.5, spread: 0 }, 1);
    deck.draw({ map: label, pose, size: 0.17, spread: 0.33 }, ring.length);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, resolved.framebuffer);
    gl.blitFramebuffer(0, 0, width, height, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
    twgl.bindFramebufferInfo(gl, null);
    present.draw({ map: resolved.attachments[0] });
  };
}
