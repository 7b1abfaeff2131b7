/*
 * Runs each case twice: on a plain context that is never lost, and on a managed one that is. A case is
 * `async (gl, events) => result`, with its options as properties, and both runs must give the same result.
 */
import { createManagedWebGLDevice } from 'cooplevel/managed';
import { contexts } from '../../../../src/managed/webgl/tags.ts';
import { errorsOf, until } from './kit.js';

/** Browsers keep 16 contexts alive, and each managed one may need a spare. */
const AT_ONCE = 7;

const newCanvas = (size) => Object.assign(document.createElement('canvas'), { width: size, height: size });

const discard = (gl) => gl.getExtension('WEBGL_lose_context')?.loseContext();

const attributesOf = ({ attributes }) => ({
  antialias: false,
  stencil: true,
  preserveDrawingBuffer: true,
  ...attributes,
});

async function outcomeOf(run, gl, events) {
  try {
    return { result: await run(gl, events), errors: errorsOf(gl) };
  } catch (error) {
    return { thrown: error.stack ?? String(error) };
  }
}

async function runPlain(run) {
  const gl = newCanvas(run.size ?? 16).getContext(run.version === 1 ? 'webgl' : 'webgl2', attributesOf(run));
  const outcome = await outcomeOf(run, gl, {
    outage: async (during) => void during?.(),
    checkpoint: async () => {},
  });
  discard(gl);
  return outcome;
}

/** Has the pool copy everything that can be copied, without waiting until that pays. */
export async function checkpointAll(canvas, inHaste) {
  const { journal } = contexts.get(canvas);
  journal.seal();
  const stores = journal.stores('all').filter((store) => store.version && !store.pending);
  for (const store of stores) journal.checkpoint(store);
  if (inHaste) for (const store of stores) store.pending?.hurry();
  await until(() => stores.every((store) => !store.pending));
  return stores.filter(({ version }) => version?.step.kind === 'gpu').map(({ name }) => name);
}

const once = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

/** Loses the contexts without a crash, for any browser. */
export const loseSoftly = (losers) => losers.forEach((loser) => loser.loseContext());

/** The cases of a batch share each loss, which comes when all of them are waiting for one or have ended. */
async function runManaged(batch, lose) {
  let running = batch.length;
  let waiting = [];

  async function loseIfAllWait() {
    if (!waiting.length || waiting.length < running) return;
    const parties = waiting.splice(0);
    const ends = parties.map(({ device, during, isEarly }) =>
      Promise.all([once(device, 'lost').then(() => isEarly || during?.()), once(device, 'restored')]),
    );
    await lose(parties.map(({ loser }) => loser));
    parties.forEach(({ during, isEarly, resolve }, index) =>
      resolve((async () => (isEarly && during?.(), (await ends[index])[1].detail))()),
    );
  }

  return Promise.all(
    batch.map(async (run) => {
      const canvas = newCanvas(run.size ?? 16);
      const options = {
        version: run.version ?? 2,
        attributes: attributesOf(run),
        maxLosses: 100,
        ...run.options,
      };
      const device = createManagedWebGLDevice(canvas, options);
      const loser = device.native.getExtension('WEBGL_lose_context');
      const notRestored = [];
      const unread = [];
      const outcome = await outcomeOf(run, device.native, {
        device,
        /** `during` runs once the loss is known, or if `isEarly`, before the browser has told of it. */
        async outage(during, isEarly) {
          const report = await new Promise((resolve) => {
            waiting.push({ device, loser, during, isEarly, resolve });
            loseIfAllWait();
          });
          notRestored.push(...report.notRestored);
        },
        checkpoint: async (unreadable = []) =>
          void unread.push(...(await checkpointAll(canvas)).filter((name) => !unreadable.includes(name))),
      });
      const { memory } = device;
      device.dispose();
      discard(device.native);
      running--;
      loseIfAllWait();
      return { outcome, notRestored, unread, memory };
    }),
  );
}

/** `lose` gets the contexts' `WEBGL_lose_context`, and returns once the GPU is gone but before any event says so. */
export async function runCases(cases, lose = loseSoftly) {
  const entries = Object.entries(cases);
  const runs = {};
  while (entries.length) {
    const batch = entries.splice(0, AT_ONCE);
    for (const [name, run] of batch) runs[name] = { expected: await runPlain(run) };
    const managed = await runManaged(
      batch.map(([, run]) => run),
      lose,
    );
    batch.forEach(([name], index) => Object.assign(runs[name], managed[index]));
  }
  return runs;
}

/** Makes a `lose` of a function that has the GPU process crash in a moment. */
export const losingBy = (crashSoon) => async () => {
  const witness = newCanvas(1).getContext('webgl');
  await crashSoon();
  for (const end = performance.now() + 10_000; witness.getParameter(witness.SUBPIXEL_BITS);)
    if (performance.now() > end) throw new Error('The GPU process did not crash.');
};
