import { NotAvailableError } from 'cooplevel';
import { createManagedWebGPUDevice } from 'cooplevel/managed';
import { createOverlay } from 'cooplevel/overlay';
import { element, find, showNotice } from '../shared/dom.js';
import { lossActionsFor, showLossButtons } from '../shared/loss-buttons.js';
import { showNavigation } from '../shared/navigation.js';
import { showTimeline } from '../shared/timeline.js';
import { createSwarm } from './swarm.js';

const FAR_AWAY = [9, 9] as const;
const STEPS_PER_COUNT = 10;

async function start(canvas: HTMLCanvasElement): Promise<void> {
  // The buttons lose the device as fast as anyone can click, which is no crash loop.
  const device = await createManagedWebGPUDevice({ canvas, maxLosses: Infinity });
  const swarm = createSwarm(device.native, device.contexts[0]!, device.format);
  const timeline = showTimeline(find('#timeline'));
  timeline.follow(device);
  createOverlay(device);
  showLossButtons(find('#loss-buttons'), lossActionsFor(device));

  let pointer: readonly [number, number] = FAR_AWAY;
  canvas.addEventListener('pointermove', ({ offsetX, offsetY }) => {
    pointer = [(2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight];
  });
  canvas.addEventListener('pointerleave', () => (pointer = FAR_AWAY));

  let steps = 0;
  let isCounting = false;
  device.addEventListener('lost', () => timeline.note(`stopped at step ${steps}`));

  /** A readback that a loss interrupts is answered after the recovery. */
  async function showCounts(submitted: number): Promise<void> {
    isCounting = true;
    find('#counted').textContent = String(await swarm.countSteps());
    find('#submitted').textContent = String(submitted);
    find('#memory').textContent = `${Math.round(device.memory.retainedBytes / 1000)} kB`;
    isCounting = false;
  }

  device.run((_, frame) => {
    swarm.advance(frame, pointer);
    if (++steps % STEPS_PER_COUNT === 0 && !isCounting) return showCounts(steps);
  });
}

showNavigation();
try {
  await start(find('canvas'));
} catch (error) {
  if (!(error instanceof NotAvailableError)) throw error;
  const link = element('a', { href: 'drop-in.html' }, 'See the same on WebGL.');
  showNotice(`${error.message} `, link);
  find('.columns').hidden = true;
}
