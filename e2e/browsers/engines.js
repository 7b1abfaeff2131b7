import { expect } from '@playwright/test';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { importTypeScript } from '../../scripts/import-typescript.js';

const { catalog, pageOf } = await importTypeScript('e2e/engines/catalog.ts');
const { PROBE, probeSource } = await importTypeScript('src/playwright/probe/source.ts');
const { difference, illustrate, percent } = await importTypeScript('src/playwright/pictures.ts');

/** Gives the folder in which the two pictures and their difference can be looked at. */
function save(pictures) {
  const folder = mkdtempSync(join(tmpdir(), 'cooplevel-pictures-'));
  const { images, diff } = illustrate(pictures);
  const files = { 'expected.png': images[0], 'actual.png': images[1], 'diff.png': diff };
  for (const [name, png] of Object.entries(files)) writeFileSync(join(folder, name), png);
  return folder;
}

/** Takes a scene under `cooplevel/auto` through two losses, and compares it with the scene alone. */
async function checkEngine(tab, entry) {
  const stage = (expression) => tab.evaluate(`(await window.stage).${expression}`);
  async function open(options) {
    await tab.open(pageOf(entry, options).replace(/^[^?]*/, ''));
    if (!options) await tab.evaluate(`{ ${probeSource()} }`);
    expect(await tab.call('startEngine')).toBe(entry.api);
  }
  async function picture(pose) {
    if (pose !== undefined) await stage(`show(${pose})`);
    const canvas = new PNG(await tab.evaluate(`document.querySelector('canvas').getBoundingClientRect()`));
    PNG.bitblt(PNG.sync.read(await tab.screenshot()), canvas, 0, 0, canvas.width, canvas.height);
    return canvas;
  }

  await open({ plain: true });
  const expected = [await picture(0), await picture(1)];
  expect(await stage('faults()'), 'without cooplevel').toEqual([]);
  expect(difference(...expected), 'pixels that move without cooplevel').toBeGreaterThan(0.01);

  await open();
  const wrongPictures = [];
  function compare(moment, wanted, actual) {
    const share = difference(wanted, actual);
    if (share) wrongPictures.push(`${percent(share)} ${moment}: ${save([wanted, actual])}`);
  }
  compare('before any loss', expected[0], await picture(0));
  // Firefox stops painting for good if a WebGPU device is destroyed with a frame on its way.
  if (entry.api === 'webgpu') await picture(0.5);
  else await tab.evaluate('void (await window.stage).play()');
  await tab.call('loseEngine', PROBE);
  compare('after a loss', expected[0], await picture(0));
  await tab.call('loseEngine', PROBE);
  compare('after a loss at rest, not redrawn', expected[0], await picture());
  compare('at a new pose', expected[1], await picture(1));
  expect({
    wrongPictures,
    notRestored: (await stage('reports')).flatMap(({ notRestored }) => notRestored),
    faults: await stage('faults()'),
  }).toEqual({ wrongPictures: [], notRestored: [], faults: [] });
}

export const engineSuite = (api) => ({
  title: `engines on ${api}`,
  api,
  list: () => catalog.filter((entry) => entry.api === api).map(({ scene }) => scene),
  start: (tab) => (scene) => checkEngine(tab, { scene, api }),
});
