/* What the suites call in the page. Each function loads only its own modules, which may patch the browser's. */
import { equal, until } from '../runtime/page/checks.ts';

const load = (path) => import(/* @vite-ignore */ `/e2e/${path}`);
const loadBehaviour = () => load('runtime/page/index.ts');

/** Waits for the frames that are on their way to the screen. */
const finishPresenting = (canvas) =>
  document.createElement('canvas').getContext('2d').drawImage(canvas, 0, 0);

async function twoFrames() {
  for (let frames = 2; frames--;) await new Promise(requestAnimationFrame);
}

export const behaviourNames = async (api) => (await loadBehaviour()).caseNames(api);
export const runBehaviour = async (name, api) => (await loadBehaviour()).runCase(name, api);

async function loadTable({ folder, file, table, seeds }) {
  const cases = (await load(`managed/${folder}/page/${file}.js`))[table];
  return seeds ? cases(...seeds) : cases;
}

export const managedNames = async (source) => Object.keys(await loadTable(source));

export async function runManaged(source, names) {
  const uncaught = [];
  addEventListener('error', ({ message }) => uncaught.push(message));
  addEventListener('unhandledrejection', ({ reason }) => uncaught.push(String(reason)));
  const { runCases } = await load(`managed/${source.folder}/page/${source.runner}.js`);
  const cases = await loadTable(source);
  return { runs: await runCases(Object.fromEntries(names.map((name) => [name, cases[name]]))), uncaught };
}

/** Turns the blank page into the engines' page, which could not be given the probe before its own script. */
export async function startEngine() {
  const html = await (await fetch('/e2e/engines/index.html')).text();
  document.body.append(new DOMParser().parseFromString(html, 'text/html').querySelector('canvas'));
  await load('engines/stage.ts');
  return (await window.stage).api;
}

/** `probe` names the probe, which kept the browser's own ways to lose from before auto replaced them. */
export async function loseEngine(probe) {
  const { reports } = await window.stage;
  const count = reports.length;
  finishPresenting(document.querySelector('canvas'));

  equal((await window[Symbol.for(probe)].lose()) > 0, true, 'Something was lost');
  await until(() => reports.length > count);
  await twoFrames();
}

export async function checkVisibleLoss(api) {
  const [{ loseDevice }, { createContext }] = await Promise.all([
    import('cooplevel/testing'),
    loadBehaviour(),
  ]);
  const context = createContext(api);
  const { device, canvas, draw } = await context.open();
  document.body.append(canvas);
  let frames = 0;
  const stop = device.run(() => (draw(), frames++));

  for (let losses = 3; losses--; frames = 0) {
    await until(() => frames > 5, 15_000);
    // `run` would also go on in a tab that has stopped painting.
    await twoFrames();
    // Firefox cannot be made to wait for a frame that is still being drawn.
    await new Promise((resolve) => setTimeout(resolve));
    if (losses) await loseDevice(device);
  }
  stop();
  await twoFrames();

  equal([device.generation, context.close()], [3, []], 'Generation and uncaught errors');
  await twoFrames();
}

export async function checkOcclusion(api) {
  delete IntersectionObserverEntry.prototype.isVisible;
  const [{ codeName }, { createContext }] = await Promise.all([import('cooplevel'), loadBehaviour()]);
  const context = createContext(api);
  const { device, canvas } = await context.open();
  const cover = document.createElement('div');
  document.body.append(canvas, cover);

  const steps = [
    ['in view', 'D3D_OK', '', ''],
    ['covered', 'S_PRESENT_OCCLUDED', '', 'position: fixed; inset: 0; background: red'],
    ['uncovered', 'D3D_OK', '', ''],
    ['not displayed', 'S_PRESENT_OCCLUDED', 'display: none', ''],
    ['displayed', 'D3D_OK', '', ''],
    ['off screen', 'S_PRESENT_OCCLUDED', 'margin-top: 300vh', ''],
    ['back on screen', 'D3D_OK', '', ''],
  ];
  for (const [step, code, canvasStyle, coverStyle] of steps) {
    canvas.style.cssText = canvasStyle;
    cover.style.cssText = coverStyle;
    const read = () => [device.checkDeviceState(), device.testCooperativeLevel()].map(codeName);
    // The observer answers a little later.
    await until(() => read()[0] === code, 15_000).catch(() => {});
    equal(read(), [code, 'D3D_OK'], `State and level when ${step}`);
  }
  equal(context.close(), [], 'Uncaught errors');
}
