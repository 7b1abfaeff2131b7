import { NotAvailableError } from 'cooplevel';
import { createOverlay } from 'cooplevel/overlay';
import { find } from '../shared/dom.js';
import { lossActionsFor, showLossButtons } from '../shared/loss-buttons.js';
import { showNavigation } from '../shared/navigation.js';
import { showTimeline } from '../shared/timeline.js';
import { runGame } from './game.js';
import { openWebGL } from './webgl.js';
import { openWebGPU } from './webgpu.js';

const apis = {
  webgl: { label: 'WebGL', open: openWebGL, other: 'webgpu' },
  webgpu: { label: 'WebGPU', open: openWebGPU, other: 'webgl' },
} as const;

const chosen = new URLSearchParams(location.search).get('api') === 'webgpu' ? 'webgpu' : 'webgl';
const { label, open, other } = apis[chosen];
const canvas = find<HTMLCanvasElement>('canvas');

function offerOtherApi(reason: string): void {
  find('#missing h2').textContent = `No ${label} here`;
  find('#missing p').textContent = reason;
  find('#missing a').textContent = `Play on ${apis[other].label}`;
  find('#missing a').setAttribute('href', `?api=${other}`);
  find('#missing').hidden = false;
  find('#loss').hidden = true;
}

showNavigation();
find(`[href="?api=${chosen}"]`).ariaCurrent = 'true';
const timeline = showTimeline(find('#timeline'));

try {
  const renderer = await open(canvas);
  timeline.follow(renderer.device, renderer.resources);
  createOverlay(renderer.device);
  showLossButtons(find('#loss-buttons'), lossActionsFor(renderer.device));
  runGame(canvas, renderer, timeline);
} catch (error) {
  if (!(error instanceof NotAvailableError)) throw error;
  timeline.code(error.code);
  offerOtherApi(error.message);
}
