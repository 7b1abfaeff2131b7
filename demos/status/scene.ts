import type { Device } from 'cooplevel';

const VERTEX = `#version 300 es
void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}`;

const FRAGMENT = `#version 300 es
precision highp float;
uniform vec2 size;
uniform float seconds;
uniform sampler2D palette;
out vec4 color;
void main() {
  vec2 point = (2.0 * gl_FragCoord.xy - size) / size.y;
  float radius = length(point);
  float ring = floor(radius * 7.0);
  float band = smoothstep(0.0, 14.0 / size.y, 0.3 - abs(fract(radius * 7.0) - 0.5));
  float turn = atan(point.y, point.x) / 6.2831853 + ring * 0.382 + seconds * (mod(ring, 2.0) - 0.5) * 0.7 / (ring + 2.0);
  float tail = fract(turn * (1.0 + floor(ring / 4.0)) * (mod(ring, 2.0) * -2.0 + 1.0));
  vec3 tint = texture(palette, vec2(radius * 0.45, 0.5)).rgb;
  color = vec4(vec3(0.02, 0.024, 0.05) + tint * band * (0.08 + tail * tail) / (1.0 + 0.3 * radius * radius), 1.0);
}`;

const PALETTE = [94, 230, 168, 255, 124, 196, 255, 255, 176, 140, 255, 255, 255, 112, 136, 255];

function link(gl: WebGL2RenderingContext): WebGLProgram {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX],
    [gl.FRAGMENT_SHADER, FRAGMENT],
  ] as const) {
    const shader = gl.createShader(type)!;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    gl.deleteShader(shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program) ?? '');
  return program;
}

/** Draws turning rings for as long as the device lives. It needs no DOM, so a worker can run it too. */
export function showRings(device: Device<WebGL2RenderingContext>): void {
  const program = device.register({
    name: 'program',
    create: link,
    release: (value, gl) => gl.deleteProgram(value),
  });
  const uniforms = device.register({
    name: 'uniforms',
    dependsOn: [program],
    create: (gl, { deps: [value] }) => ({
      size: gl.getUniformLocation(value, 'size'),
      seconds: gl.getUniformLocation(value, 'seconds'),
    }),
  });
  const palette = device.register({
    name: 'palette',
    create(gl) {
      const texture = gl.createTexture();
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 4, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(PALETTE));
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
      return texture;
    },
    release: (texture, gl) => gl.deleteTexture(texture),
  });
  const viewport = device.register({ name: 'viewport', sizeDependent: true, create: (_, { size }) => size });

  device.run((gl, { time }) => {
    const { width, height } = viewport.value;
    gl.viewport(0, 0, width, height);
    gl.useProgram(program.value);
    gl.bindTexture(gl.TEXTURE_2D, palette.value);
    gl.uniform2f(uniforms.value.size, width, height);
    gl.uniform1f(uniforms.value.seconds, time / 1000);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  });
}
