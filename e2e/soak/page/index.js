import { codeName, D3DERR_DEVICELOST, D3DERR_DEVICENOTRESET } from 'cooplevel';
import { loseDevice } from 'cooplevel/testing';
import { seededRandom } from '../../../src/core/random.ts';
import { sleep } from '../../runtime/page/checks.ts';
import { openApp } from './app.js';
import { isSame, noise } from './model.js';

const DURING_RECOVERY = 0.25;

const apps = [];
const each = (action) => Promise.all(apps.map(action));
let frame;

/** Adds an app, and gives the error's name if its device is refused. */
export async function add(api, mode, seed, options) {
  try {
    const app = await openApp({ api, mode, random: seededRandom(seed), options });
    // Apart from the app's own numbers, whose count depends on the frame rate.
    const random = seededRandom(-seed - apps.length);
    apps.push(Object.assign(app, { random, losses: 0, lossesInRecovery: 0, peakBytes: 0 }));
  } catch (error) {
    return error.name;
  }
}

export function play() {
  frame = requestAnimationFrame(play);
  for (const app of apps) app.step();
}

/** Stops the frames, checks each app, and gives what each canvas should now show. */
export function stopAndVerify() {
  cancelAnimationFrame(frame);
  return each(async (app) => {
    await verify(app);
    const { x, y } = app.canvas.getBoundingClientRect();
    return { name: app.name, x, y, pixels: [...app.expected()] };
  });
}

async function verify(app) {
  await app.verify();
  app.peakBytes = Math.max(app.peakBytes, app.device.memory?.retainedBytes ?? 0);
}

/** Calls `action` inside the event that says that the device has a replacement. */
function onReplacement(device, action) {
  device.addEventListener('levelchange', function listener({ detail }) {
    if (detail.level !== D3DERR_DEVICENOTRESET) return;
    device.removeEventListener('levelchange', listener);
    action();
  });
}

export const untilResetting = (index) => new Promise((resolve) => onReplacement(apps[index].device, resolve));

function lose(app) {
  if (app.device.testCooperativeLevel() === D3DERR_DEVICELOST) return;
  app.losses++;
  if (app.device.outage) app.lossesInRecovery++;
  return loseDevice(app.device);
}

/** At once, after the first slice of the reset, or a little later. */
const loseInRecovery = (app) =>
  new Promise((resolve) => {
    const again = () => resolve(lose(app));
    const ms = app.random() * 6;
    onReplacement(app.device, () =>
      ms < 1 ? again() : ms < 2 ? queueMicrotask(again) : sleep(ms - 2).then(again),
    );
  });

/** Forces losses on each app until it has had `total`, and checks its pixels after each outage. */
export const loseUntil = (total) =>
  each(async (app) => {
    while (app.losses < total) {
      await sleep(app.random() * 16);
      const again = app.random() < DURING_RECOVERY && app.losses + 1 < total && loseInRecovery(app);
      const heard = lose(app);
      app.step();
      await Promise.all([heard, again]);
      await verify(app);
    }
  });

/** Brings each app to the same point, so that two measurements of the page can be compared. */
export const rest = () => each((app) => (app.reload(), app.verify()));

export const describe = () =>
  apps.map(({ name, device, losses, lossesInRecovery, recoveries, last, peakBytes, notRestored }) => ({
    name,
    level: codeName(device.testCooperativeLevel()),
    outage: device.outage,
    losses,
    lossesInRecovery,
    recoveries,
    last,
    peakBytes,
    notRestored,
  }));

/** Has each app upload a texture for each of `sides`. */
export function hoard(sides) {
  for (const app of apps) {
    app.hoard = sides.map((side) => {
      const pixels = noise(app.random, side);
      return { side, pixels, image: app.gpu.upload(app.device.native, pixels) };
    });
  }
}

/** For each app, the sides of the hoarded textures that are no longer as they were uploaded. */
export const findSpoiled = () =>
  each(async ({ gpu, device, hoard }) => {
    const spoiled = [];
    for (const { side, pixels, image } of hoard)
      if (!isSame(await gpu.read(device.native, image, side), pixels)) spoiled.push(side);
    return spoiled;
  });
