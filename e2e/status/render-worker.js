import { holdLoss, loseDevice } from 'cooplevel/testing';
import { linkPage, relayCanvas } from 'cooplevel/worker';
import { openBoard } from './board.js';
import { createPainter } from './picture.js';

// The `document` is what pages make up for libraries that expect one.
Object.assign(self, { holdLoss, loseDevice, linkPage, heard: [], document: {} });

onmessage = async ({ data }) => {
  self.heard.push(Object.keys(data).join());
  const { api, canvas, port, options } = data;
  const { isRelayed = api === 'webgpu', drawsOnce, ...deviceOptions } = options;
  self.board = await openBoard(api, isRelayed ? relayCanvas(canvas).canvas : canvas, deviceOptions);
  const { device } = self.board;
  const paint = createPainter(api, device);
  if (drawsOnce) device.addEventListener('restored', paint);
  if (drawsOnce) await device.ready().then(paint);
  else device.run(paint);
  self.port = port;
  postMessage('opened');
};
