import { codeName, createWebGLDevice, D3DERR_DEVICENOTRESET, failed, type Device } from 'cooplevel';
import { asDirectDraw } from 'cooplevel/dialects';
import { holdLoss, loseDevice } from 'cooplevel/testing';
import { find, showNotice } from '../shared/dom.js';
import { showLossButtons } from '../shared/loss-buttons.js';
import { showNavigation } from '../shared/navigation.js';
import { showTimeline, toneOf } from '../shared/timeline.js';
import { showBoard } from './board.js';
import { questionsFor } from './questions.js';
import { showRings } from './scene.js';

/** Long enough to read the not-reset answers. */
const RESET_DELAY_MS = 700;

const timeline = showTimeline(find('#timeline'));

function showAnswers(device: Device): void {
  const updateBoard = showBoard(find('.board'), questionsFor(device));
  let state = device.checkDeviceState();

  function update(): void {
    updateBoard();
    const previous = state;
    state = device.checkDeviceState();
    // Nobody can read the board of a hidden tab, so the log keeps what it said.
    if (state !== previous && !failed(state) && !failed(previous)) {
      timeline.note(codeName(state), toneOf(state), document.hidden ? 'Ex, hidden' : 'Ex');
    }
  }

  update();
  setInterval(update, 100);
  document.addEventListener('visibilitychange', update);
  device.addEventListener('levelchange', update);
}

function wireResets(device: Device): void {
  const automatic = find<HTMLInputElement>('#automatic');
  const resetIfDue = (): unknown =>
    automatic.checked && device.testCooperativeLevel() === D3DERR_DEVICENOTRESET && device.reset();
  device.addEventListener('levelchange', () => setTimeout(resetIfDue, RESET_DELAY_MS));
  automatic.addEventListener('change', resetIfDue);
  find('#reset').addEventListener('click', async () => {
    const outcome = await device.reset();
    timeline.note(codeName(outcome), toneOf(outcome), 'reset()');
  });
}

function wireScreen(device: Device): void {
  const directDraw = asDirectDraw(device);
  const exclusive = find<HTMLInputElement>('#exclusive');
  const cover = find('.cover');

  async function setLevel(): Promise<void> {
    const result = await directDraw.setCooperativeLevel(
      exclusive.checked ? 'exclusive' : 'normal',
      find('main'),
    );
    if (!failed(result)) return;
    exclusive.checked = false;
    timeline.note(codeName(result), 'bad', 'refused');
  }

  async function toggleFullscreen(target: Element): Promise<void> {
    try {
      await (document.fullscreenElement === target ? document.exitFullscreen() : target.requestFullscreen());
    } catch {
      timeline.note('The browser refused fullscreen', 'bad');
    }
  }

  exclusive.addEventListener('change', () => void setLevel());
  find('#fullscreen').addEventListener('click', () => void toggleFullscreen(find('main')));
  find('#rival').addEventListener('click', () => void toggleFullscreen(find('.board')));
  find('#cover').addEventListener('change', () => (cover.hidden = !cover.hidden));
}

function start(): void {
  // Without automatic resets, each dialect gets to show its not-reset answer.
  const device = createWebGLDevice(find<HTMLCanvasElement>('canvas'), {
    version: 2,
    autoReset: false,
    attributes: { antialias: false },
  });
  let release: () => void;
  timeline.follow(device);
  showRings(device);
  showAnswers(device);
  wireResets(device);
  wireScreen(device);
  showLossButtons(find('#losses'), {
    lose: () => loseDevice(device),
    hold: () => (release = holdLoss(device)),
    release: () => release(),
  });
}

showNavigation();
try {
  start();
} catch (error) {
  showNotice((error as Error).message);
}
