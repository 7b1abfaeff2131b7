import { createWebGLDevice, D3D_OK, D3DERR_DEVICELOST } from 'cooplevel';
import { assert, equal, sleep, until } from '../checks.js';
import { killNative, newCanvas } from '../scene.js';

const LIMIT = 16;

const standIn = () => ({
  canvas: newCanvas(),
  isContextLost: () => false,
  getSupportedExtensions: () => [],
  getExtension: () => null,
  getParameter: () => null,
});

/** Opens one device more than there is room for, and checks that the evictions stop and the loser says so. */
async function overfill(context, foreignCount, maxResets) {
  const foreign = Array.from({ length: foreignCount }, () => newCanvas().getContext('webgl'));
  context.defer(() => foreign.forEach((gl) => gl.isContextLost() || killNative(gl)));
  // The context that was used longest ago is evicted, and that is to be one with a device.
  const useForeign = () => foreign.forEach((gl) => (gl.clear(gl.COLOR_BUFFER_BIT), gl.flush()));
  const scenes = [];
  while (scenes.length + foreignCount <= LIMIT) {
    useForeign();
    const scene = await context.start({ hangMs: Infinity });
    scene.device.addEventListener('lost', useForeign);
    scenes.push(scene);
  }
  const withLevel = (level) => scenes.filter(({ device }) => device.testCooperativeLevel() === level);
  const resets = () => scenes.reduce((sum, { device }) => sum + device.generation - 1, 0);
  await until(() =>
    withLevel(D3DERR_DEVICELOST).some(
      ({ device }) => device.outage?.cause === 'evicted' && device.outage.polls > 4,
    ),
  );
  const [loser, ...otherLosers] = withLevel(D3DERR_DEVICELOST);
  equal(
    [otherLosers.length, withLevel(D3D_OK).length],
    [0, scenes.length - 1],
    'Other losers, and working devices',
  );
  assert(resets() <= maxResets, `${resets()} resets are at most ${maxResets}`);

  const { device } = withLevel(D3D_OK)[0];
  device.dispose();
  killNative(device.native);
  await loser.verify();
  await sleep(100);
  equal(withLevel(D3D_OK).length, scenes.length - 1, 'Working devices once there is room');
}

// Each case needs a page that has no other context.
export const evictionCases = {
  'lets the seventeenth context evict one device, which waits for room': {
    apis: ['webgl2'],
    chromium: true,
    run: (context) => overfill(context, 0, 0),
  },

  "stops restoring when devices evict each other beside other code's contexts": {
    apis: ['webgl1'],
    chromium: true,
    run: (context) => overfill(context, 13, 3),
  },

  'takes a loss for no eviction where more than sixteen contexts are alive': {
    apis: ['webgl2'],
    async run(context) {
      const scene = await context.open();
      // Only Firefox allows so many real ones.
      for (let count = LIMIT + 1; count--;) context.own(createWebGLDevice(standIn(), { hangMs: Infinity }));
      await context.lose(scene);
      await scene.verify();
      assert(scene.report.cause !== 'evicted', 'the cause is another');
    },
  },
};
