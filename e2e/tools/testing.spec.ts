import { expect, test } from 'cooplevel/playwright';

for (const api of ['webgl', 'webgpu']) {
  test.describe(`cooplevel/testing on ${api}`, () => {
    test.beforeEach(async ({ page }) => {
      await page.goto('/e2e/pages/blank.html');
      await page.evaluate(async (api) => {
        const cooplevel = await import('/src/index.ts');
        const open = (options, canvas = document.body.appendChild(document.createElement('canvas'))) =>
          api === 'webgl'
            ? cooplevel.createWebGLDevice(canvas, options)
            : cooplevel.createWebGPUDevice({ canvas, ...options });
        const level = (device) => cooplevel.codeName(device.testCooperativeLevel());
        const next = (device, type) =>
          new Promise((resolve) =>
            device.addEventListener(type, ({ detail }) => resolve(detail), { once: true }),
          );
        globalThis.kit = { ...cooplevel, ...(await import('/src/testing/index.ts')), open, level, next };
      }, api);
    });

    test('loses, holds and refuses', async ({ page }) => {
      const seen = await page.evaluate(async () => {
        const { open, level, next, loseDevice, holdLoss, refuseAdapters } = globalThis.kit;
        const device = await open();
        await loseDevice(device);
        const seen = { lost: level(device) };
        await device.ready();

        const [first, second] = [holdLoss(device), holdLoss(device)];
        first();
        await new Promise((resolve) => setTimeout(resolve, 300));
        seen.held = level(device);
        second();
        await device.ready();

        refuseAdapters(device, 3);
        loseDevice(device);
        const { polls, generation } = await next(device, 'restored');
        return { ...seen, wasRefused: polls > 3, generation };
      });
      expect(seen).toEqual({
        lost: 'D3DERR_DEVICELOST',
        held: 'D3DERR_DEVICELOST',
        wasRefused: true,
        generation: 4,
      });
    });

    test('loses a replacement that is waiting for its reset', async ({ page }) => {
      const levels = await page.evaluate(async () => {
        const { open, level, next, loseDevice } = globalThis.kit;
        const device = await open({ autoReset: false });
        const levels = [];
        for (let round = 0; round < 2; round++) {
          await loseDevice(device);
          levels.push(level(device));
          await next(device, 'levelchange');
          levels.push(level(device));
        }
        await device.reset();
        return [...levels, level(device)].join();
      });
      expect(levels).toBe(`${'D3DERR_DEVICELOST,D3DERR_DEVICENOTRESET,'.repeat(2)}D3D_OK`);
    });

    test('stages each code and takes it back', async ({ page }) => {
      const staged = {
        D3DERR_DEVICELOST: 'D3DERR_DEVICELOST',
        D3DERR_DEVICEHUNG: 'D3DERR_DEVICEHUNG',
        D3DERR_DEVICEREMOVED: 'D3DERR_DEVICEREMOVED',
        D3DERR_OUTOFVIDEOMEMORY: 'D3DERR_OUTOFVIDEOMEMORY',
        S_PRESENT_OCCLUDED: 'S_PRESENT_OCCLUDED',
        S_PRESENT_MODE_CHANGED: 'S_PRESENT_MODE_CHANGED',
        DDERR_WRONGMODE: 'S_PRESENT_MODE_CHANGED',
        DDERR_NOEXCLUSIVEMODE: 'S_PRESENT_OCCLUDED',
        DDERR_EXCLUSIVEMODEALREADYSET: 'S_PRESENT_OCCLUDED',
      };
      const seen = await page.evaluate(async (names) => {
        const { kit } = globalThis;
        const device = await kit.open();
        const state = () => kit.codeName(device.checkDeviceState());
        const seen = {};
        for (const name of names) {
          const undo = kit.stageCode(device, kit[name]);
          seen[name] = state();
          undo();
          await device.ready();
          if (state() !== 'D3D_OK') seen[name] += ` and then ${state()}`;
        }
        const undo = kit.stageCode(device, kit.D3DERR_DRIVERINTERNALERROR);
        await kit.next(device, 'failed');
        const failed = kit.level(device);
        undo();
        return { ...seen, failed, retried: kit.codeName(await device.reset()) };
      }, Object.keys(staged));
      expect(seen).toEqual({ ...staged, failed: 'D3DERR_DRIVERINTERNALERROR', retried: 'D3D_OK' });
    });

    test('replays chaos from its seed', async ({ page }) => {
      const [first, again, other] = await page.evaluate(async () => {
        const { open, startChaos, next } = globalThis.kit;
        async function run(seed) {
          const device = await open({ maxLosses: 1000 });
          const chaos = startChaos(device, { seed, maxGapMs: 60, minGapMs: 0, maxHoldMs: 20 });
          while (chaos.losses.length < 4) await next(device, 'levelchange');
          chaos.stop();
          await device.ready();
          return { seed: chaos.seed, losses: chaos.losses.slice(0, 4), wasLost: device.generation > 1 };
        }
        const first = await run();
        return [first, await run(first.seed), await run(first.seed + 1)];
      });
      expect(first.wasLost).toBe(true);
      expect(again).toEqual(first);
      expect(other.losses).not.toEqual(first.losses);
    });

    test('names the fix for bad input', async ({ page }) => {
      const messages = await page.evaluate(async () => {
        const { open, loseDevice, refuseAdapters, stageCode, startChaos } = globalThis.kit;
        const device = await open();
        return [
          () => loseDevice(device.native),
          () => refuseAdapters(device, -1),
          () => stageCode(device, 0),
          () => startChaos(device, { minGapMs: 9, maxGapMs: 1 }),
          () => (device.dispose(), loseDevice(device)),
        ].map((call) => {
          try {
            return call();
          } catch (error) {
            return error.message;
          }
        });
      });
      const expected = [
        /needs a device from/,
        /whole number/,
        /takes one of D3D|takes one of S_/,
        /minGapMs/,
        /disposed/,
      ];
      expect(messages).toEqual(expected.map((words) => expect.stringMatching(words)));
    });
  });
}
