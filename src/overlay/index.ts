export type { OverlayText } from './notice.js';
export { createOverlay, type Overlay, type OverlayOptions } from './overlay.js';
