import { kitOf } from './kit.js';

export async function openDevice(descriptor) {
  const adapter = await navigator.gpu.requestAdapter();
  return kitOf(await adapter.requestDevice(descriptor));
}

/** Configures a canvas, and gives a function that draws a pattern to it, or to a view of it. */
export function openCanvas(kit, canvas) {
  const context = canvas.getContext('webgpu');
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device: kit.device, format });
  const pipeline = kit.render(
    '@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f { return vec4f(fract(p.xyx * 0.03), 1); }',
    [{ format }],
  );
  return (view = context.getCurrentTexture().createView()) => kit.draw(view, pipeline, undefined, 'load');
}

export function addCanvas() {
  const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 64 });
  canvas.style.float = 'left';
  return document.body.appendChild(canvas);
}

export const next = (type) =>
  new Promise((resolve) =>
    addEventListener(`cooplevel:${type}`, ({ detail }) => resolve(detail), { once: true }),
  );

/** A job with no canvas and no frames, which awaits a readback after each step. */
export async function compute(kit, steps, onStep) {
  const [feed, state, step] = [kit.buffer(64), kit.buffer(64), kit.stepper()];
  const results = [];
  for (let turn = 0; turn < steps; turn++) {
    kit.queue.writeBuffer(feed, 0, new Uint32Array(16).fill(turn));
    step(feed, state);
    const result = kit.digest(state);
    await onStep?.(turn);
    results.push(await result);
  }
  return results;
}
