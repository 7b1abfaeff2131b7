export { linkPage, type PageLink } from './link-page.js';
export {
  linkWorker,
  type WorkerLink,
  type WorkerLinkEventMap,
  type WorkerLinkOptions,
} from './link-worker.js';
export { relayCanvas, type CanvasRelay } from './relay.js';
