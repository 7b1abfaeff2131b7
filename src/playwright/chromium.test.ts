import { expect, test } from 'vitest';
import { withLaunchArgs } from './chromium.js';

test("keeps the features that WebGPU needs beside the user's own", () => {
  const args = withLaunchArgs(['--enable-features=SharedArrayBuffer', '--mute-audio']);
  expect(args.filter((arg) => /features|mute/.test(arg))).toEqual([
    '--mute-audio',
    '--enable-features=Vulkan,SharedArrayBuffer',
  ]);
});
