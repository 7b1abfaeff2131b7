/* Depth, stencil and multisampled images can be neither read nor uploaded, so the pool draws from and to them. */
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import type { Scratch } from './aside.js';
import type { Pixels } from './formats.js';
import { shapeOf, type Shape } from './surface.js';

const TEXEL = 'texelFetch(image,ivec2(gl_FragCoord.xy),0)';

/** Bodies of fragment shaders. */
export const COPY = `color=${TEXEL};`;
export const PACK_DEPTH =
  `float depth=${TEXEL}.r+float(bit)/16777216.;gl_FragDepth=depth;` +
  'color=vec4(uvec4(floatBitsToUint(depth))>>uvec4(0,8,16,24)&255u)/255.;';
export const WRITE_DEPTH = `color=vec4(0);gl_FragDepth=${TEXEL}.r;`;
export const SHOW_BIT = 'color=vec4(float(bit)/255.);';
export const KEEP_BIT = `color=vec4(0);if((int(${TEXEL}.r*255.+.5)&bit)==0)discard;`;

function sourcesOf(c: Context, body: string, prefix: string): [string, string] {
  const main = 'vec2 corner;void main(){gl_Position=vec4(corner,0,1);';
  if (c.isWebGL2) {
    return [
      `#version 300 es\nin ${main}}`,
      `#version 300 es\nprecision highp float;precision highp int;uniform highp ${prefix}sampler2D image;` +
        `uniform int bit;out ${prefix}vec4 color;void main(){${body}}`,
    ];
  }
  return [
    `varying vec2 at;attribute ${main}at=corner*.5+.5;}`,
    'precision highp float;varying vec2 at;uniform highp sampler2D image;void main(){gl_FragColor=texture2D(image,at);}',
  ];
}

export function programFor(c: Context, body: string, prefix = ''): WebGLProgram {
  const { raw, painters } = c;
  const known = painters.get(prefix + body);
  if (known) return known;
  const program = raw.createProgram();
  sourcesOf(c, body, prefix).forEach((source, index) => {
    const shader = raw.createShader(index ? GL.FRAGMENT_SHADER : GL.VERTEX_SHADER)!;
    raw.shaderSource(shader, source);
    raw.compileShader(shader);
    raw.attachShader(program, shader);
    raw.deleteShader(shader);
  });
  raw.bindAttribLocation(program, 0, 'corner');
  raw.linkProgram(program);
  painters.set(prefix + body, program);
  return program;
}

/** Makes a texture, and leaves it bound to the first unit. */
export function scratchTexture(
  c: Context,
  scratch: Scratch,
  { width, height }: Shape,
  internalFormat: number,
  pixels: Pixels | null = null,
  unsizedType?: number,
): object {
  const { raw } = c;
  const { format, type } = shapeOf(internalFormat, width, height, 1, unsizedType);
  const texture = scratch('Texture');
  raw.bindTexture(GL.TEXTURE_2D, texture);
  raw.texImage2D(GL.TEXTURE_2D, 0, internalFormat, width, height, 0, format, type, pixels);
  for (const name of [GL.TEXTURE_MIN_FILTER, GL.TEXTURE_MAG_FILTER])
    raw.texParameteri(GL.TEXTURE_2D, name, GL.NEAREST);
  for (const name of [GL.TEXTURE_WRAP_S, GL.TEXTURE_WRAP_T])
    raw.texParameteri(GL.TEXTURE_2D, name, GL.CLAMP_TO_EDGE);
  return texture;
}

/** Covers the bound framebuffer with one shader: once, or with `forBit`, once for each of `bits`. */
export function paint(
  c: Context,
  scratch: Scratch,
  { width, height }: Shape,
  body: string,
  prefix = '',
  forBit?: (bit: number) => void,
  bits = forBit ? [128, 64, 32, 16, 8, 4, 2, 1] : [1],
): void {
  const { raw } = c;
  const program = programFor(c, body, prefix);
  raw.useProgram(program);
  raw.bindVertexArray(scratch('VertexArray'));
  raw.bindBuffer(GL.ARRAY_BUFFER, scratch('Buffer'));
  raw.bufferData(GL.ARRAY_BUFFER, Float32Array.of(-1, -1, 3, -1, -1, 3), GL.STATIC_DRAW);
  raw.vertexAttribPointer(0, 2, GL.FLOAT, false, 0, 0);
  raw.enableVertexAttribArray(0);
  raw.viewport(0, 0, width, height);
  raw.disable(GL.DITHER);
  for (const bit of bits) {
    forBit?.(bit);
    raw.uniform1i(raw.getUniformLocation(program, 'bit'), bit);
    raw.drawArrays(GL.TRIANGLES, 0, 3);
  }
}
