import { bundle } from '../../scripts/bundle.js';

const LIMITS = [
  [
    '`createWebGLDevice`',
    "import { createWebGLDevice } from 'cooplevel'; globalThis.used = createWebGLDevice;",
    8,
  ],
  [
    '`createWebGPUDevice`',
    "import { createWebGPUDevice } from 'cooplevel'; globalThis.used = createWebGPUDevice;",
    8,
  ],
  ['`cooplevel/auto`', "import 'cooplevel/auto';", 40],
];

const measure = async ([name, snippet, atMost]) => ({
  what: `${name}, minified and gzipped`,
  value: (await bundle(snippet)).gzipped / 1000,
  unit: 'kB',
  atMost,
});

export const rows = [{ name: 'size', run: () => Promise.all(LIMITS.map(measure)) }];
