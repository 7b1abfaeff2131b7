import { createManagedWebGLDevice } from 'cooplevel/managed';

export * from './kit.js';
export { createWebGLDevice } from 'cooplevel';
export { holdLoss, loseDevice } from 'cooplevel/testing';
export { createManagedWebGLDevice };

export const newCanvas = (size = 16) =>
  Object.assign(document.createElement('canvas'), { width: size, height: size });

export const once = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, ({ detail }) => resolve(detail), { once: true }));

export function open(options, canvas = newCanvas()) {
  const device = createManagedWebGLDevice(canvas, { attributes: { antialias: false }, ...options });
  return { device, gl: device.native };
}

/** Crashes the GPU process, and gives the report. */
export async function survive(target, type = 'restored') {
  const [report] = await Promise.all([once(target, type), globalThis.crash()]);
  return report;
}
