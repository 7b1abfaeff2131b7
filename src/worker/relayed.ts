import type { Canvas, Device } from '../core/types.js';

// Apart from the relay itself, so that a link does not bring the WebGL back end with it.
export const relayed = new WeakSet<Canvas>();

/** Nothing tells whether a canvas has lost its way to the screen, so this warns once when it may have. */
export function warnOfDeadCanvas(device: Device, signal: AbortSignal): void {
  const isWebGPU = 'contexts' in device;
  let isAtRisk = isWebGPU && device.canvases.some((canvas) => !relayed.has(canvas));
  device.addEventListener(
    'restored',
    ({ detail: { cause } }) => {
      if (!isAtRisk || ['destroyed', 'exclusive', 'reloader'].includes(cause)) return;
      isAtRisk = false;
      console.warn(
        'After a GPU crash, Chromium leaves a transferred WebGPU canvas blank. Draw through relayCanvas() from cooplevel/worker.',
      );
    },
    { signal },
  );
}
