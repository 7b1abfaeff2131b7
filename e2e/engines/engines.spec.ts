import { expect, test } from 'cooplevel/playwright';
import { PNG } from 'pngjs';
import { catalog, pageOf } from './catalog.js';
import { screenshot } from '../support/crash.js';

const POSES = [0, 1, 2];
const COMPLAINT =
  /GL_|WebGL:|GL ERROR|\bINVALID_|While (calling|validating|encoding)|\[Invalid |context lost/i;
const PERFORMANCE_HINT = /Driver Message \(OpenGL, Performance/;

const call = (page, method, ...args) =>
  page.evaluate(async ([method, args]) => (await window.stage)[method](...args), [method, args]);
const read = (page, key) => page.evaluate(async (key) => (await window.stage)[key], key);

async function pixelsOf(page) {
  const { data } = PNG.sync.read(await screenshot(page));
  return new Uint32Array(new Uint8Array(data).buffer);
}

async function pictureAt(page, pose) {
  await call(page, 'show', pose);
  return pixelsOf(page);
}

const differing = (a, b) => a.filter((pixel, index) => pixel !== b[index]).length;

/** Loads a page, and gives the list in which its errors and its requests beyond the server collect. */
async function open(page, url, baseURL) {
  const problems = [];
  page.on('console', (message) => {
    const text = message.text();
    // The browser itself reports the loss.
    if (/CONTEXT_LOST_WEBGL/.test(text) || PERFORMANCE_HINT.test(text)) return;
    if (message.type() === 'error' || COMPLAINT.test(text)) problems.push(text);
  });
  await page.route(
    ({ protocol, origin }) => protocol.startsWith('http') && origin !== baseURL,
    (route) => (problems.push(`Requested ${route.request().url()}`), route.abort()),
  );
  await page.goto(url);
  return problems;
}

test.use({ viewport: { width: 192, height: 144 } });

for (const entry of catalog) {
  test(`${entry.scene} on ${entry.api} keeps every pixel through two crashes`, async ({
    page,
    gpu,
    baseURL,
  }) => {
    const expected = [];
    await test.step('draw without cooplevel', async () => {
      const plain = await page.context().newPage();
      const problems = await open(plain, pageOf(entry, { plain: true }), baseURL);
      for (const pose of POSES) expected.push(await pictureAt(plain, pose));
      expect(problems).toEqual([]);
      expect(new Set(expected[0]).size, 'colours').toBeGreaterThan(200);
      expect(differing(expected[0], expected[1]), 'pixels that move').toBeGreaterThan(500);
      await plain.close();
    });

    const problems = await open(page, pageOf(entry), baseURL);
    const crash = async (count) => {
      await gpu.crash();
      await expect.poll(() => read(page, 'reports'), { intervals: [50] }).toHaveLength(count);
    };
    expect(await read(page, 'api')).toBe(entry.api);
    expect(differing(await pictureAt(page, 0), expected[0]), 'before any crash').toBe(0);

    await page.evaluate(async () => void (await window.stage).play());
    await crash(1);
    expect.soft(differing(await pictureAt(page, 0), expected[0]), 'after a crash in motion').toBe(0);

    await crash(2);
    expect.soft(differing(await pixelsOf(page), expected[0]), 'after a crash at rest, not redrawn').toBe(0);
    for (const pose of POSES.slice(1)) {
      expect.soft(differing(await pictureAt(page, pose), expected[pose]), `at new pose ${pose}`).toBe(0);
    }

    expect.soft((await read(page, 'reports')).flatMap(({ notRestored }) => notRestored)).toEqual([]);
    expect([...problems, ...(await call(page, 'faults'))]).toEqual([]);
  });
}
