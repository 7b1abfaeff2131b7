// Plain WebGL 2 that knows nothing of cooplevel or of losses. The flow and the ink exist only in textures.
import * as twgl from 'twgl.js';
import { PASSES, VERTEX } from './shaders.js';

const FLOW_SIZE = 56;
const PRESSURE_STEPS = 5;

type Point = [x: number, y: number];

/** The side to read comes first. */
type Pair = [twgl.FramebufferInfo, twgl.FramebufferInfo];

const rainbow = (turn: number): number[] =>
  [0, 2.1, 4.2].map((shift) => 0.55 + 0.45 * Math.cos(turn + shift));

/** Two brushes wander by themselves. */
const wander = (step: number, brush: number): Point => [
  0.5 + 0.32 * Math.sin(step * (0.031 + 0.008 * brush) + 3 * brush),
  0.5 + 0.32 * Math.cos(step * (0.043 - 0.017 * brush) + 4 * brush),
];

export function runFluid(canvas: HTMLCanvasElement): void {
  const gl = canvas.getContext('webgl2', { alpha: false, antialias: false, depth: false });
  if (!gl?.getExtension('EXT_color_buffer_float'))
    throw new Error('This demo needs WebGL 2 with float targets.');

  const programs = twgl.createProgramInfos(
    gl,
    Object.fromEntries(Object.entries(PASSES).map(([name, source]) => [name, [VERTEX, source]])),
  );
  const createPair = (size: number, internalFormat: number): Pair =>
    [0, 1].map(() => twgl.createFramebufferInfo(gl, [{ internalFormat }], size, size)) as Pair;
  const velocity = createPair(FLOW_SIZE, gl.RGBA16F);
  const pressure = createPair(FLOW_SIZE, gl.R16F);
  const ink = createPair(canvas.width, gl.RGBA8);

  const run = (name: keyof typeof PASSES, field: Pair, target?: Pair, uniforms = {}): void => {
    const program = programs[name]!;
    twgl.bindFramebufferInfo(gl, target?.[1]);
    gl.useProgram(program.program);
    twgl.setUniforms(program, {
      ...uniforms,
      velocity: velocity[0].attachments[0],
      field: field[0].attachments[0],
    });
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    target?.reverse();
  };

  let pointer: Point | undefined;
  let pointerBefore: Point | undefined;
  canvas.addEventListener('pointermove', ({ offsetX, offsetY }) => {
    pointer = [offsetX / canvas.clientWidth, 1 - offsetY / canvas.clientHeight];
  });
  canvas.addEventListener('pointerleave', () => (pointer = undefined));

  let step = 0;
  let lastStepAt = -Infinity;
  requestAnimationFrame(function frame(now) {
    requestAnimationFrame(frame);
    // A fast display must not make a fast fluid.
    if (now - lastStepAt < 12) return;
    lastStepAt = now;
    step++;
    const at = [wander(step, 0), wander(step, 1), pointer ?? [0, 0]].flat();
    const before = [
      wander(step - 1, 0),
      wander(step - 1, 1),
      pointer ? (pointerBefore ?? pointer) : [0, 0],
    ].flat();
    pointerBefore = pointer;
    const brushes = {
      brushAt: at,
      brushMove: at.map((value, index) => value - before[index]!),
      brushColour: [...rainbow(step / 45), ...rainbow(step / 45 + 2.6), 1, 0.95, 0.8],
    };
    run('stir', ink, velocity, brushes);
    for (let done = 0; done < PRESSURE_STEPS; done++) run('relax', pressure, pressure);
    run('project', pressure, velocity);
    run('paint', ink, ink, { ...brushes, fade: step % 3 ? 0 : 1 / 255 });
    run('show', ink);
  });
}
