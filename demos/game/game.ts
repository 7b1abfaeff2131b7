import { D3D_OK } from 'cooplevel';
import { find } from '../shared/dom.js';
import type { Timeline } from '../shared/timeline.js';
import { Batch } from './batch.js';
import { createHud } from './hud.js';
import { watchSteering } from './input.js';
import { compose } from './picture.js';
import type { Renderer } from './renderer.js';
import { advance, scatterRocks } from './rules.js';
import { createWorld, HEIGHT, type World } from './world.js';

/** More than this is slow where the browser renders in software. */
const MAX_PIXELS = 900_000;

/** Sizes the drawing buffer, and gives the width of the field. */
function fit(canvas: HTMLCanvasElement): number {
  const [cssWidth, cssHeight] = [canvas.clientWidth || 1, canvas.clientHeight || 1];
  const scale = Math.min(devicePixelRatio, Math.sqrt(MAX_PIXELS / (cssWidth * cssHeight)));
  const [width, height] = [Math.ceil(cssWidth * scale), Math.ceil(cssHeight * scale)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return (HEIGHT * cssWidth) / cssHeight;
}

export function runGame(canvas: HTMLCanvasElement, { device, draw }: Renderer, timeline: Timeline): void {
  const batch = new Batch();
  const showHud = createHud();
  const steering = watchSteering(canvas, () => world.phase === 'playing');
  let world = begin('demo');

  function begin(phase: World['phase']): World {
    const fresh = createWorld(phase, fit(canvas), Math.random() * 2 ** 32);
    scatterRocks(fresh);
    showHud(fresh);
    return fresh;
  }

  function togglePause(): void {
    if (world.phase === 'playing') world.phase = 'paused';
    else if (world.phase === 'paused') world.phase = 'playing';
    showHud(world);
  }

  function play(): void {
    if (world.phase === 'paused') togglePause();
    else world = begin('playing');
  }

  find('#play').addEventListener('click', play);
  find('#pause').addEventListener('click', togglePause);
  addEventListener('keydown', (event) => {
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    if (key === 'p') togglePause();
    if (key === 'r') world = begin('playing');
    if ((key === 'enter' || key === ' ') && event.target === document.body) {
      event.preventDefault();
      if (world.phase !== 'playing') play();
    }
  });

  // No frames come while the device is down, and `delta` leaves the gap out: that is all the pausing there is.
  device.run((_, { delta }) => {
    const level = device.testCooperativeLevel();
    timeline.code(level);
    if (level !== D3D_OK) return;
    world.width = fit(canvas);
    advance(world, steering(), delta / 1000);
    compose(batch, world);
    draw(batch);
    showHud(world);
    device.present();
  });
}
