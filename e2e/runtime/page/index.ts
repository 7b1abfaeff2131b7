import { D3DERR_DEVICELOST } from 'cooplevel';
import { adapterCases } from './cases/adapters.js';
import { disposeCases } from './cases/dispose.js';
import { errorCases } from './cases/errors.js';
import { evictionCases } from './cases/eviction.js';
import { inputCases } from './cases/input.js';
import { recoveryCases } from './cases/recovery.js';
import { sourceCases } from './cases/sources.js';
import { equal, sleep, until } from './checks.js';
import { APIS, buildScene, killNative, newCanvas, openDevice } from './scene.js';

export * from './scene.js';

/**
 * The behaviour suite, which needs no test runner. Each case has `run(context)`, which throws on failure, and
 * may have `apis` (by default all), `crash` (it also holds for a real crash) and `chromium` (it holds only there).
 */
export const cases = {
  ...recoveryCases,
  ...errorCases,
  ...sourceCases,
  ...adapterCases,
  ...evictionCases,
  ...disposeCases,
  ...inputCases,
};

export const caseNames = (api) =>
  Object.keys(cases).filter((name) => (cases[name].apis ?? APIS).includes(api));

/** Longer than an error waits for the loss that would explain it. */
const ERROR_DELAY_MS = 350;

/** Gives a case its tools. `close()` undoes all that it did, and gives the errors that nobody caught. */
export function createContext(api, crash) {
  const cleanups = [];
  const uncaught = [];
  const context = {
    api,
    uncaught,
    defer: (cleanup) => cleanups.unshift(cleanup),
    errorsToSurface: () => sleep(ERROR_DELAY_MS),
    own: (device) => (context.defer(device.dispose), device),
    /** A scene that is still loading. */
    start: async (options, hooks) =>
      buildScene(api, context.own(await openDevice(api, newCanvas(), options)), hooks),
    /** A scene that has drawn its picture. */
    async open(options, hooks) {
      const scene = await context.start(options, hooks);
      await scene.verify();
      return scene;
    },
    /** Resolves once the device has heard of the loss. */
    async lose({ device }) {
      let isHeard = false;
      device.addEventListener(
        'levelchange',
        ({ detail }) => (isHeard ||= detail.level === D3DERR_DEVICELOST),
      );
      await (crash ? crash() : killNative(device.native));
      await until(() => isHeard);
    },
    close() {
      for (const cleanup of cleanups) cleanup();
      return uncaught;
    },
  };
  for (const type of ['error', 'unhandledrejection']) {
    const listener = (event) => (event.preventDefault(), uncaught.push(String(event.error ?? event.reason)));
    addEventListener(type, listener);
    context.defer(() => removeEventListener(type, listener));
  }
  return context;
}

/** Runs one case. With `crash`, a function that kills the GPU process, its losses are real. */
export async function runCase(name, api, crash) {
  const context = createContext(api, crash);
  try {
    await cases[name].run(context);
  } finally {
    context.close();
  }
  equal(context.uncaught, [], 'Uncaught errors');
}
