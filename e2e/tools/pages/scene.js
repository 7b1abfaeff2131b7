// One scene with every way to move and every way to meet a loss, chosen by the query string.
import * as painters from './painters.js';

const RIGHT = new Uint8Array([255, 0, 0, 255, 0, 255, 0, 255, 255, 255, 0, 255, 255, 255, 255, 255]);
const WRONG = RIGHT.with(4, 200);
/** Another colour for each of 2²⁴ numbers in a row. Two positions could fall on the same pixel by chance. */
const tinted = (number) => Uint8Array.of(number, number >> 8, number >> 16, ...RIGHT.slice(3));

/** Each gives how far the scene has got. */
const motions = {
  still: () => 0,
  time: (timestamp) => timestamp / 500,
  counter: (_, frames) => frames / 30,
  sprite: (_, frames) => Math.floor(frames / 6) / 10,
  interval: (_, frames) => frames / 30,
  mixed: (timestamp, frames) => timestamp / 900 + frames / 70,
  random: () => Math.random() + new Date().getTime() / 700 + performance.now() / 300,
  // Only the command seeds `crypto`.
  chance: () => motions.random() + crypto.getRandomValues(new Uint8Array(1))[0],
  ticking: (_, frames) => frames / 3,
};

async function playWithCooplevel(canvas, api, handling, show) {
  const cooplevel = await import('./runtime.js');
  const options = { autoReset: handling !== 'classic' };
  const device =
    api === 'webgl'
      ? cooplevel.createWebGLDevice(canvas, { ...options, version: 1 })
      : await cooplevel.createWebGPUDevice({ ...options, canvas });
  const painter = device.register({
    name: 'square',
    create: (native) => painters[api](canvas, RIGHT, native),
  });
  if (handling === 'unfinished')
    device.register({ create: () => device.generation === 1 || new Promise(() => {}) });
  globalThis.device = device;
  if (handling === 'unfinished')
    return device.register({ dependsOn: [painter], create: () => show(painter.value, 0) });
  if (handling === 'run') return device.run((_, { time }) => show(painter.value, time));
  requestAnimationFrame(function frame(timestamp) {
    requestAnimationFrame(frame);
    const level = device.testCooperativeLevel();
    if (level === cooplevel.D3D_OK) show(painter.value, timestamp);
    else if (level === cooplevel.D3DERR_DEVICENOTRESET) device.reset();
  });
}

export async function play(canvas, query) {
  const { api = 'webgl', motion = 'time', handling = 'right', delay, tint } = query;
  const texels = tint ? tinted(tint) : RIGHT;
  let frames = 0;
  globalThis.rewind = () => (frames = 0);
  const show = (painter, timestamp) => {
    painter.draw(Math.sin(motions[motion](timestamp, frames++)) / 2);
    globalThis.drawn = frames;
  };
  if (delay) await new Promise((resolve) => setTimeout(resolve, delay));
  if (['run', 'classic', 'unfinished'].includes(handling))
    return playWithCooplevel(canvas, api, handling, show);

  let painter = await painters[api](canvas, texels);
  let stuckAt;
  function frame(timestamp) {
    // The usual slip: nothing asks for the next frame.
    if (!painter && handling === 'freeze') return;
    if (painter) show(painter, stuckAt ?? timestamp);
    if (!['still', 'interval', 'ticking'].includes(motion)) requestAnimationFrame(frame);
  }
  const ticker = motion === 'ticking' && setInterval(frame, 1000);
  if (motion === 'interval') setInterval(frame, 20);
  else frame(performance.now());

  while (handling !== 'none') {
    const loss = await painter.lost;
    const replacement = painter.replace(loss);
    painter = undefined;
    if (handling === 'reload') return location.reload();
    if (handling === 'stuck') stuckAt = performance.now();
    if (handling === 'freeze' && ticker) {
      clearInterval(ticker);
      frames--;
    }
    await replacement;
    if (handling === 'late') await new Promise((resolve) => setTimeout(resolve, 4000));
    painter = await painters[api](canvas, handling === 'wrong' ? WRONG : texels);
    if (motion === 'still' || handling === 'freeze' || handling === 'eager') show(painter, performance.now());
  }
}

if (!globalThis.document) {
  // As pages do for libraries that expect one.
  globalThis.document = {};
  onmessage = ({ data }) => play(data.canvas, data.query);
}
