import { expect, test } from 'vitest';
import { bundle } from './bundle.js';

const using = (name) => bundle(`import { ${name} } from 'cooplevel'; globalThis.used = ${name};`);

test.each([
  ['createWebGLDevice', /webglcontextlost/, /webgpu|requestAdapter/i],
  ['createWebGPUDevice', /requestAdapter/, /webgl/i],
])('%s fits in 8 kB and holds nothing of the other back end or the dialects', async (name, own, foreign) => {
  const { code, gzipped } = await using(name);
  expect(code).toMatch(own);
  expect(code).not.toMatch(foreign);
  expect(code).not.toMatch(/presentEx|restoreAllSurfaces|checkCooperativeLevel/);
  expect(gzipped).toBeLessThanOrEqual(8000);
});
