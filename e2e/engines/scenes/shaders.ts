/** GLSL ES 1.00 for the libraries that bring no shaders of their own. */
const fragment = (body) => `
  precision highp float;
  uniform sampler2D map;
  varying vec2 uv;
  void main() { ${body} }`;

export const quad = [-1, -1, 1, -1, -1, 1, 1, 1];

export const fullScreen = `
  attribute vec2 corner;
  varying vec2 uv;
  void main() {
    uv = corner * 0.5 + 0.5;
    gl_Position = vec4(corner, 0, 1);
  }`;

/** Tilted cards that cut through each other, so that depth matters. */
export const cards = `
  attribute vec2 corner, offset;
  uniform float pose, size, spread;
  varying vec2 uv;
  void main() {
    uv = corner * vec2(0.5, -0.5) + 0.5;
    float turn = pose + offset.x * spread + 0.2;
    vec2 turned = mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * corner;
    gl_Position = vec4((turned * size + offset * spread) * vec2(0.75, 1), corner.x * 0.5, 1);
  }`;

export const textured = fragment('gl_FragColor = texture2D(map, uv);');
export const ripple = fragment('gl_FragColor = texture2D(map, vec2(fract(length(uv - 0.5) * 2.0), uv.y));');
export const vignette = fragment(
  'gl_FragColor = vec4(texture2D(map, uv).rgb * (1.2 - length(uv - 0.5)), 1);',
);
