import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Chromium flags that give WebGL and WebGPU in software, and let the GPU process crash again and again. */
export const launchArgs: readonly string[] = [
  '--enable-unsafe-webgpu',
  '--enable-unsafe-swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
  // Without these two, a WebGPU device is lost as soon as it presents.
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  // Without these two, a second crash blocks the origin for two minutes.
  '--disable-domain-blocking-for-3d-apis',
  '--disable-gpu-process-crash-limit',
];

const FEATURES = '--enable-features=';

/** `launchArgs` and the user's own. Chromium heeds only the last list of features, so those are joined. */
export function withLaunchArgs(own: readonly string[] = []): string[] {
  const args = [...launchArgs, ...own];
  const features = args.flatMap((arg) => (arg.startsWith(FEATURES) ? arg.slice(FEATURES.length) : []));
  return [...args.filter((arg) => !arg.startsWith(FEATURES)), FEATURES + features.join()];
}

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** Where macOS and Windows keep Chrome, which is not on `PATH` there. */
const APPLICATIONS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Ubuntu's package is a script that only asks for the snap. */
const starts = (path: string): boolean => spawnSync(path, ['--version'], { timeout: 30_000 }).status === 0;

/** The browser that `COOPLEVEL_CHROMIUM` names, or else an installed one. Nothing means Playwright's own. */
export function findChromium(): string | undefined {
  const { COOPLEVEL_CHROMIUM: setting, PATH = '' } = process.env;
  if (setting && !isExecutable(setting)) {
    throw new Error(
      `COOPLEVEL_CHROMIUM is "${setting}", which is no program. Point it at Chromium, or unset it.`,
    );
  }
  const candidates = COMMANDS.flatMap((command) =>
    PATH.split(delimiter).map((folder) => join(folder, command)),
  );
  return (
    setting ||
    (candidates.find((path) => isExecutable(path) && starts(path)) ?? APPLICATIONS.find(isExecutable))
  );
}
