// Makes sure that the browser tests will find a Chromium, and installs one if they would not.
import { chromium } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { runnerImport } from 'vite';

const { module } = await runnerImport(join(import.meta.dirname, '../src/playwright/chromium.ts'));
const find = () => module.findChromium() ?? [chromium.executablePath()].find((path) => existsSync(path));

const sudo = process.getuid?.() === 0 ? '' : 'sudo -n ';
const installers = [
  'npx --no-install playwright install --no-shell chromium',
  `${sudo}apt-get update && ${sudo}env DEBIAN_FRONTEND=noninteractive apt-get install -y chromium`,
];
// A distribution's package brings the system libraries that Playwright's download needs but lacks.
if (!sudo && existsSync('/etc/debian_version')) installers.reverse();

try {
  for (const command of installers) {
    if (find()) break;
    console.error(`No Chromium was found. Installing one: ${command}`);
    spawnSync(command, { shell: true, stdio: 'inherit', timeout: 600_000 });
  }
  if (!find())
    throw new Error('Chromium could not be installed. Install it, or set COOPLEVEL_CHROMIUM to its path.');
  console.error(`Using ${find()}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
