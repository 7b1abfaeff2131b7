import { megabytes } from '../stats.js';
import { perApi } from './per-api.js';

/** Each figure is taken both ways, so that a copy which the pool forgets to count still shows. */
const meters = Object.entries({ counted: "the pool's count", heap: 'the heap' });

const bytesRatio = (what, ours, theirs) =>
  meters.map(([meter, name]) => ({
    what: `${what}, by ${name}`,
    value: ours[meter] / theirs[meter],
    unit: 'x',
    atMost: 1.1,
    detail: `${megabytes(ours[meter])} against ${megabytes(theirs[meter])}`,
  }));

async function simulation(open, api) {
  const tab = await open('simulation', { api });
  const { wrong, cells, steps, peak, checkpoints } = await tab.call('measure');
  return [
    {
      what: 'Wrong after two crashes',
      value: wrong,
      unit: 'cells',
      atMost: 0,
      detail: `${cells} cells, ${steps} steps, ${checkpoints} checkpoints`,
    },
    ...meters.map(([meter, name]) => ({
      what: `Peak retained, by ${name}`,
      value: peak[meter] / 1e6,
      unit: 'MB',
      under: 96,
    })),
  ];
}

async function redraw(open, api) {
  const tab = await open('redraw', { api });
  const { early, late, checkpoints, readbacks } = await tab.call('measure');
  return [
    {
      what: 'Readbacks in 3,000 frames',
      value: Math.max(checkpoints, readbacks),
      unit: 'calls',
      atMost: 0,
      detail: `${checkpoints} by the pool's count, ${readbacks} seen from outside`,
    },
    ...bytesRatio('Frame 3,000 against frame 300', late, early),
  ];
}

async function staticAssets(open, api) {
  const tab = await open('assets', { api });
  const { retained, bytes } = await tab.call('measure');
  return bytesRatio('Retained against uploaded', retained, { counted: bytes, heap: bytes });
}

export const rows = [
  ...perApi('simulation', simulation),
  ...perApi('redraw', redraw, { flags: ['--disable-frame-rate-limit'] }),
  ...perApi('assets', staticAssets),
];
