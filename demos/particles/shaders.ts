export const WORKGROUP_SIZE = 64;

const COMMON = /* wgsl */ `
  struct Particle { at: vec3f, steps: u32 }
  struct Frame { pointer: vec2f, dt: f32, time: f32, aspect: f32 }
  @group(0) @binding(0) var<uniform> frame: Frame;

  // The Aizawa attractor.
  fn flow(p: vec3f) -> vec3f {
    let lift = 0.6 + 0.95 * p.z - p.z * p.z * p.z / 3 - dot(p.xy, p.xy) * (1 + 0.25 * p.z);
    return vec3f((p.z - 0.7) * p.x - 3.5 * p.y, 3.5 * p.x + (p.z - 0.7) * p.y, lift + 0.1 * p.z * p.x * p.x * p.x);
  }

  fn camera() -> mat3x3f {
    let tilt = 1.1 + 0.25 * sin(frame.time * 0.3);
    let roll = 0.35 + 0.2 * sin(frame.time * 0.17);
    return mat3x3f(cos(roll), sin(roll), 0, -sin(roll), cos(roll), 0, 0, 0, 1)
      * mat3x3f(1, 0, 0, 0, cos(tilt), -sin(tilt), 0, sin(tilt), cos(tilt));
  }

  fn view(p: vec3f) -> vec3f {
    return camera() * (p - vec3f(0, 0, 0.7)) * 0.64;
  }`;

export const MOVE = /* wgsl */ `${COMMON}
  @group(0) @binding(1) var<storage, read_write> particles: array<Particle>;

  fn hash(seed: u32) -> f32 {
    var bits = (seed ^ (seed >> 15)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 12)) * 0x297a2d39u;
    return f32(bits >> 8) / 16777216;
  }

  @compute @workgroup_size(${WORKGROUP_SIZE}) fn move_all(@builtin(global_invocation_id) id: vec3u) {
    var p = particles[id.x].at;
    let steps = particles[id.x].steps;
    let seed = (id.x * 7919 + steps * 104729) * 4 + 1;
    // A few are born again on a ring at each step, or they would all end up on one thread.
    if (steps == 0 || hash(seed) < frame.dt * 0.05 || !(length(p) < 3)) {
      let angle = hash(seed + 1) * 6.2832;
      p = vec3f(cos(angle), sin(angle), 0) * (0.25 + 1.1 * hash(seed + 2)) + vec3f(0, 0, 0.1);
      for (var left = select(0, i32(hash(seed + 3) * 200), steps == 0); left > 0; left--) {
        p += flow(p + flow(p) * 0.02) * 0.04;
      }
    }
    let h = frame.dt * 0.45;
    p += flow(p + flow(p) * h / 2) * h;
    let away = view(p).xy - frame.pointer * vec2f(frame.aspect, 1);
    p += vec3f(away, 0) * camera() * frame.dt * 40 * exp(-dot(away, away) * 22);
    particles[id.x] = Particle(p, steps + 1);
  }`;

export const DRAW = /* wgsl */ `${COMMON}
  @group(0) @binding(1) var<storage, read> particles: array<Particle>;

  struct Streak { @builtin(position) position: vec4f, @location(0) colour: vec3f }

  // Each particle is a line from where it is to where it just was.
  @vertex fn place(@builtin(vertex_index) index: u32) -> Streak {
    let p = particles[index / 2].at;
    let tail = f32(index % 2);
    let seen = view(p - flow(p) * 0.036 * tail);
    let warm = mix(vec3f(0.55, 0.2, 1), vec3f(1, 0.42, 0.2), smoothstep(0.7, 1.7, p.z));
    let colour = mix(vec3f(0.08, 0.6, 1), warm, smoothstep(-0.2, 0.8, p.z));
    let brightness = clamp(0.7 + 0.5 * seen.z, 0.2, 1) * (1 - 0.9 * tail);
    return Streak(vec4f(seen.x / frame.aspect, seen.y, 0, 1 - 0.12 * seen.z), colour * brightness);
  }

  @fragment fn shade(streak: Streak) -> @location(0) vec4f {
    return vec4f(streak.colour, 0);
  }`;
