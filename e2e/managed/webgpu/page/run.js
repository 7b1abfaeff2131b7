import { createManagedWebGPUDevice } from 'cooplevel/managed';
import { loseDevice } from 'cooplevel/testing';
import { kitOf, pause } from './kit.js';

/*
 * A case is `async (kit, events) => result`. It runs on a plain device, on a managed one that is never lost, and on
 * a managed one that is, and has to give the same result each time. `events` does nothing on the first two:
 *   await lose()          resolves in the outage
 *   await loseUnnoticed() resolves when the device is dead, and with a real crash before anything has been told
 *   await restored()      resolves when the device is back
 *   await checkpointed()  resolves when under 1 MB is retained, after a readback
 */

const FEATURES = [
  'depth32float-stencil8',
  'texture-compression-bc',
  'texture-compression-etc2',
  'texture-compression-astc',
];

async function requestPlain() {
  const adapter = await navigator.gpu.requestAdapter();
  return adapter.requestDevice({ requiredFeatures: FEATURES.filter((name) => adapter.features.has(name)) });
}

/** So that the case that hangs is named. */
const HUNG_MS = 60_000;

const nothing = async () => {};
const calm = { lose: nothing, loseUnnoticed: nothing, restored: nothing, checkpointed: nothing };

async function observe(run, device, events) {
  const errors = [];
  device.addEventListener('uncapturederror', (event) => {
    event.preventDefault();
    errors.push(event.error.message);
  });
  const finished = run(kitOf(device), events).finally(() => device.queue.onSubmittedWorkDone());
  const hung = pause(HUNG_MS).then(() => Promise.reject('It hung.'));
  const result = await Promise.race([finished, hung]).catch((error) => ({
    threw: `${error}\n${error.stack}`,
  }));
  return { result, errors };
}

/** Lets many cases share each crash, which comes when all that are still running wait for it. */
function shareCrashes(crash, running) {
  let waiting = [];
  function crashIfAllWait() {
    if (!waiting.length || waiting.length < running) return;
    const waiters = waiting;
    waiting = [];
    crash();
    for (const resolve of waiters) resolve();
  }
  return {
    next: () => new Promise((resolve) => (waiting.push(resolve), crashIfAllWait())),
    leave: () => (running--, crashIfAllWait()),
  };
}

function eventsOf(managed, crashes) {
  const restored = () => managed.ready();
  async function loseUnnoticed() {
    await restored();
    if (crashes) await crashes.next();
    else void loseDevice(managed);
  }
  let noticed;
  return {
    async lose() {
      await restored();
      const lost = new Promise((resolve) => managed.addEventListener('lost', resolve, { once: true }));
      await loseUnnoticed();
      await lost;
    },
    async loseUnnoticed() {
      await restored();
      noticed = new Promise((resolve) => managed.addEventListener('lost', resolve, { once: true }));
      await loseUnnoticed();
    },
    restored: async () => (await noticed, restored()),
    async checkpointed() {
      for (let waits = 0; !managed.memory.checkpoints || managed.memory.retainedBytes > 1e6; waits++) {
        if (waits > 800) throw new Error(`No checkpoint: ${JSON.stringify(managed.memory)}`);
        await pause(50);
      }
    },
  };
}

const mapValues = async (cases, run) =>
  Object.fromEntries(
    await Promise.all(Object.entries(cases).map(async ([name, body]) => [name, await run(body)])),
  );

/** Runs all cases side by side. Without `crash`, the loss is a forced one, which any browser has. */
export async function runCases(cases, crash) {
  const open = () => createManagedWebGPUDevice({ optionalFeatures: FEATURES });
  const undisturbed = (request) =>
    mapValues(cases, async (run) => {
      const device = await request();
      return observe(run, device, calm).finally(() => device.destroy());
    });
  const plain = await undisturbed(requestPlain);
  const managed = await undisturbed(async () => (await open()).native);

  const crashes = crash && shareCrashes(crash, Object.keys(cases).length);
  const lost = await mapValues(cases, async (run) => {
    const device = await open();
    const reports = [];
    device.addEventListener('restored', ({ detail }) => reports.push(detail));
    const seen = await observe(run, device.native, eventsOf(device, crashes));
    if (!seen.result.threw) await device.ready();
    device.dispose();
    crashes?.leave();
    return {
      ...seen,
      recoveries: reports.length,
      notRestored: reports.flatMap((report) => report.notRestored),
    };
  });
  return Object.keys(cases).map((name) => ({
    name,
    plain: plain[name],
    managed: managed[name],
    lost: lost[name],
  }));
}
