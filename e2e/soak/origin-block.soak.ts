import { crashGpuProcess, expect, test } from 'cooplevel/playwright';

import { APIS, MODES, openSoak, SEED, untilRecovered } from './support.js';

const LIFTING_FLAGS = ['--disable-domain-blocking-for-3d-apis', '--disable-gpu-process-crash-limit'];

test("every device waits out Chromium's two-minute block of the origin", async ({
  playwright,
  launchOptions,
}) => {
  const args = launchOptions.args.filter((flag) => !LIFTING_FLAGS.includes(flag));
  const browser = await playwright.chromium.launch({ ...launchOptions, args });
  const soak = await openSoak(browser, APIS);
  const describe = () => soak.call('describe');
  const fresh = await describe();
  await soak.call('play');
  await crashGpuProcess(browser);
  await untilRecovered(soak, fresh);
  await soak.verify();

  await soak.call('play');
  await crashGpuProcess(browser);
  const downMs = async () => Math.min(...(await describe()).map(({ outage }) => outage?.downMs ?? 0));
  // Past the second that an unblocked context takes to come back.
  await expect.poll(downMs).toBeGreaterThan(2000);

  const refused = [];
  for (const api of APIS) {
    for (const mode of MODES) {
      const error = await soak.call('add', api, mode, SEED);
      if (error) refused.push({ api, mode, error });
    }
  }
  // A WebGL device with reloaders starts lost. The others have to hand over a context or a device at once.
  expect
    .soft(refused.map((refusal) => Object.values(refusal).join(' ')))
    .toEqual([
      'webgl1 managed NotAvailableError',
      'webgl2 managed NotAvailableError',
      'webgpu explicit NotAvailableError',
      'webgpu managed NotAvailableError',
    ]);
  const blocked = await describe();
  expect.soft(blocked.map(({ level }) => level)).toEqual(Array(8).fill('D3DERR_DEVICELOST'));

  await untilRecovered(soak, blocked, 140_000);
  const back = await describe();
  console.table(back.map(({ name, last: { cause, downMs, polls } }) => ({ name, cause, downMs, polls })));
  for (const { api, mode } of refused) expect(await soak.call('add', api, mode, SEED)).toBeUndefined();
  await soak.verify();
  for (const { name, last, notRestored } of back) {
    expect(last.downMs, name).toBeGreaterThan(90_000);
    expect(notRestored, name).toEqual([]);
  }
  await browser.close();
});
