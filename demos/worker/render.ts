import { createWebGLDevice, type Device } from 'cooplevel';
import { holdLoss, loseDevice } from 'cooplevel/testing';
import { linkPage } from 'cooplevel/worker';
import { showRings } from '../status/scene.js';
import type { Command, Status } from './messages.js';

let device: Device<WebGL2RenderingContext>;
let release: (() => void) | undefined;

function start(canvas: OffscreenCanvas, port: MessagePort): void {
  device = createWebGLDevice(canvas, { version: 2, attributes: { antialias: false } });
  linkPage(device, port);
  showRings(device);
  setInterval(() => {
    postMessage({
      level: device.testCooperativeLevel(),
      state: device.checkDeviceState(),
      size: `${canvas.width} × ${canvas.height}`,
    } satisfies Status);
  }, 100);
}

onmessage = ({ data }: MessageEvent<Command>) => {
  if (data === 'lose') void loseDevice(device);
  else if (data === 'hold') release = holdLoss(device);
  else if (data === 'release') release?.();
  else start(data.canvas, data.port);
};
