import { expect, test } from 'vitest';
import { bundle } from '../../scripts/bundle.js';
import { linkWorker } from './index.js';

test('linkWorker says where it belongs when there is no page', () => {
  expect(() => linkWorker({ terminate() {} })).toThrow('is for the page');
});

test('a link does not bring the WebGL back end of the relay with it', async () => {
  const using = (names) =>
    bundle(`import { ${names} } from 'cooplevel/worker'; globalThis.used = [${names}];`);
  expect((await using('relayCanvas')).code).toMatch(/webglcontextlost/);
  expect((await using('linkPage, linkWorker')).code).not.toMatch(/webglcontextlost/);
});
