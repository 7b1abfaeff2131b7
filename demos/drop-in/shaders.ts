export const VERTEX = `#version 300 es
  out vec2 uv;
  void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;
    gl_Position = vec4(uv * 2.0 - 1.0, 0, 1);
  }`;

const pass = (body: string): string => `#version 300 es
  precision highp float;
  uniform sampler2D velocity, field;
  uniform vec2 brushAt[3], brushMove[3];
  uniform vec3 brushColour[3];
  uniform float fade;
  in vec2 uv;
  out vec4 result;

  #define AROUND(image, dx, dy) textureOffset(image, uv, ivec2(dx, dy))
  float dab(int brush, float radius) {
    vec2 offset = (uv - brushAt[brush]) / radius;
    float nearness = max(1.0 - dot(offset, offset), 0.0);
    return nearness * nearness;
  }
  void main() { ${body} }`;

/** Velocities are in canvas widths a step. A velocity texture holds the curl in its third channel. */
export const PASSES = {
  stir: pass(`
    vec2 flow = texture(velocity, uv - texture(velocity, uv).xy).xy * 0.994;
    vec2 toSwirl = vec2(
      abs(AROUND(velocity, 0, 1).z) - abs(AROUND(velocity, 0, -1).z),
      abs(AROUND(velocity, -1, 0).z) - abs(AROUND(velocity, 1, 0).z));
    flow += 0.15 * texture(velocity, uv).z * toSwirl / (length(toSwirl) + 1e-6);
    for (int brush = 0; brush < 3; brush++) flow += 0.6 * brushMove[brush] * dab(brush, 0.07);
    vec2 inside = smoothstep(0.0, 0.03, min(uv, 1.0 - uv));
    result = vec4(clamp(flow * inside, -0.04, 0.04), 0, 1);`),

  /** Pressure is in the first channel of `field`. */
  relax: pass(`
    float spread = AROUND(velocity, 1, 0).x - AROUND(velocity, -1, 0).x
      + AROUND(velocity, 0, 1).y - AROUND(velocity, 0, -1).y;
    float around = AROUND(field, 1, 0).x + AROUND(field, -1, 0).x + AROUND(field, 0, 1).x + AROUND(field, 0, -1).x;
    result = vec4(0.249 * (around - 0.5 * spread), 0, 0, 1);`),

  project: pass(`
    vec2 slope = vec2(
      AROUND(field, 1, 0).x - AROUND(field, -1, 0).x,
      AROUND(field, 0, 1).x - AROUND(field, 0, -1).x);
    float curl = AROUND(velocity, 1, 0).y - AROUND(velocity, -1, 0).y
      - AROUND(velocity, 0, 1).x + AROUND(velocity, 0, -1).x;
    result = vec4(texture(velocity, uv).xy - 0.5 * slope, 0.5 * curl, 1);`),

  paint: pass(`
    vec3 ink = texture(field, uv - texture(velocity, uv).xy).rgb - fade;
    for (int brush = 0; brush < 3; brush++) {
      float amount = dab(brush, 0.055) * min(length(brushMove[brush]) * 130.0, 1.0);
      ink = mix(ink, brushColour[brush], amount);
    }
    result = vec4(ink, 1);`),

  show: pass(`result = vec4(texture(field, uv).rgb + vec3(0.02, 0.025, 0.06), 1);`),
};
