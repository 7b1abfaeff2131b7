import { createWebGLDevice } from 'cooplevel';
import { withTwgl } from 'cooplevel/twgl';
import * as twgl from 'twgl.js';
import { BATCH_FLOATS, QUAD_VERTICES, VERTEX_FLOATS } from './batch.js';
import { assetUrl, deviceOptions, type Renderer } from './renderer.js';

const VERTEX_SHADER = `
  attribute vec4 corner;
  attribute vec4 colour;
  varying vec2 uv;
  varying vec4 tint;
  void main() {
    gl_Position = vec4(corner.xy, 0, 1);
    uv = corner.zw;
    tint = colour;
  }`;

const FRAGMENT_SHADER = `
  precision highp float;
  uniform sampler2D image;
  varying vec2 uv;
  varying vec4 tint;
  void main() {
    gl_FragColor = texture2D(image, uv) * tint;
  }`;

export function openWebGL(canvas: HTMLCanvasElement): Renderer {
  const device = createWebGLDevice(canvas, {
    ...deviceOptions,
    attributes: { alpha: false, antialias: false, depth: false },
  });
  const make = withTwgl(device, twgl);

  const program = make.createProgramInfo([VERTEX_SHADER, FRAGMENT_SHADER], { name: 'shaders' });
  const vertices = device.register({
    name: 'vertices',
    create: (gl) =>
      twgl.createBufferFromTypedArray(gl, new Float32Array(BATCH_FLOATS), gl.ARRAY_BUFFER, gl.DYNAMIC_DRAW),
    release: (buffer, gl) => gl.deleteBuffer(buffer),
  });
  const attribute = (offset: number): twgl.FullArraySpec => ({
    buffer: vertices.value,
    numComponents: 4,
    stride: VERTEX_FLOATS * 4,
    offset,
  });
  const attributes = make.createBufferInfoFromArrays(
    () => ({ corner: attribute(0), colour: attribute(16) }),
    {
      name: 'attributes',
      dependsOn: [vertices],
    },
  );
  const vertexArray = make.createVertexArrayInfo(program, attributes, { name: 'vertex array' });

  const { LINEAR, CLAMP_TO_EDGE } = WebGLRenderingContext;
  const sampling = { auto: false, minMag: LINEAR, wrap: CLAMP_TO_EDGE, premultiplyAlpha: 1 };
  const sprites = make.createTexture({ ...sampling, name: 'sprites.svg', src: assetUrl('sprites') });
  const sky = make.createTexture({ ...sampling, name: 'sky.svg', src: assetUrl('sky') });

  return {
    device,
    resources: [program, vertices, attributes, vertexArray, sprites, sky],
    draw(batch) {
      const gl = device.native;
      gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
      gl.bindBuffer(gl.ARRAY_BUFFER, vertices.value);
      gl.bufferSubData(gl.ARRAY_BUFFER, 0, batch.vertices);
      gl.useProgram(program.value.program);
      twgl.setBuffersAndAttributes(gl, program.value, vertexArray.value);

      gl.disable(gl.BLEND);
      twgl.setUniforms(program.value, { image: sky.value });
      gl.drawArrays(gl.TRIANGLES, 0, QUAD_VERTICES);

      gl.enable(gl.BLEND);
      gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
      twgl.setUniforms(program.value, { image: sprites.value });
      gl.drawArrays(gl.TRIANGLES, QUAD_VERTICES, batch.spriteVertexCount);
    },
  };
}
