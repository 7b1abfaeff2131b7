import { nextFrame, overhear, paintOnce, read } from './auto.js';

// As pages do for libraries that expect a page.
globalThis.document = {};
globalThis.window = globalThis;

onmessage = async ({ data: transferred }) => {
  const canvases = [transferred, new OffscreenCanvas(16, 16)];
  const heard = [];
  for (const canvas of canvases) overhear(heard, canvas);
  const contexts = canvases.map(
    (canvas, index) => paintOnce('webgl2', { preserveDrawingBuffer: !index }, canvas).gl,
  );
  // The worker's own canvas is never shown, so it keeps its picture from frame to frame.
  await nextFrame();
  await nextFrame();
  paintOnce('webgl2', {}, canvases[1]);
  const report = () => postMessage({ pictures: contexts.map((gl) => read(gl, 16)), heard });
  addEventListener('cooplevel:restored', report);
  report();
};
postMessage('ready');
