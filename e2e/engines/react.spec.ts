import { expect, test } from 'cooplevel/playwright';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { typeScriptBlocks } from '../../scripts/markdown.test-support.js';
import { screenshot } from '../support/crash.js';

// Inside the checkout, so that the test server finds the page and the page finds React.
const FOLDER = 'node_modules/.cache/cooplevel-react';

function writeApp() {
  const [webgl, webgpu] = typeScriptBlocks('docs/engines.md').filter(({ extension }) => extension === 'tsx');
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, 'webgl.tsx'), webgl.code);
  writeFileSync(join(FOLDER, 'webgpu.tsx'), webgpu.code);
  writeFileSync(
    join(FOLDER, 'main.tsx'),
    `import { StrictMode, useEffect } from 'react';
    import { createRoot } from 'react-dom/client';
    import { WebGLScene } from './webgl.tsx';
    import { WebGPUScene } from './webgpu.tsx';
    function App() {
      useEffect(() => void (globalThis.mounts = (globalThis.mounts ?? 0) + 1), []);
      return <><WebGLScene /><WebGPUScene /></>;
    }
    createRoot(document.body.appendChild(document.createElement('div'))).render(<StrictMode><App /></StrictMode>);`,
  );
  return `/bundled/${FOLDER}/main.tsx`;
}

test("the manual's React components draw under StrictMode, and survive a crash", async ({ page, gpu }) => {
  const errors = [];
  page.on('pageerror', (error) => errors.push(String(error)));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto('/e2e/pages/blank.html');
  await page.addScriptTag({ url: writeApp(), type: 'module' });
  await expect.poll(() => page.evaluate('globalThis.mounts')).toBe(2);

  async function expectGreen() {
    for (const canvas of [page.locator('canvas').first(), page.locator('canvas').last()]) {
      const corner = async () => [...PNG.sync.read(await screenshot(canvas)).data.subarray(0, 3)];
      await expect.poll(corner).toEqual([0, 255, 0]);
    }
  }
  await expectGreen();
  const busy = page.locator('canvas[aria-busy=true]').waitFor();
  await gpu.crash();
  await busy;
  await page.locator('canvas[aria-busy=false]').waitFor();
  await expectGreen();
  expect(errors).toEqual([]);
});
