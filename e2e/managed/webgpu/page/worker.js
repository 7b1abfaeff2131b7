import 'cooplevel/auto';
import { next, openCanvas, openDevice } from './scene.js';

onmessage = async ({ data: canvas }) => {
  const kit = await openDevice();
  openCanvas(kit, canvas)();
  await kit.queue.onSubmittedWorkDone();
  postMessage('drawn');
  postMessage(await next('restored'));
};
