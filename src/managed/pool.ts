import { D3DERR_INVALIDCALL } from '../core/codes.js';
import { internalsOf } from '../core/internals.js';
import type { Device, Reloader, Resource } from '../core/types.js';
import { doubtRecentCopies } from './canvas-copies.js';
import type { Journal } from './journal/journal.js';
import { replay } from './journal/replay.js';
import type { AutoOptions, ManagedDevice, MemoryUse, Unrestored } from './types.js';
import { refreshVideos } from './videos.js';

/** What one graphics API adds to the journal. */
export interface Driver<Native> {
  /** What the app holds in place of `device.native`, through every loss. */
  readonly handle: Native;
  readonly journal: Journal;
  /** The device is lost. From now on the app's calls are only recorded. May be called twice in a row. */
  suspend(): void;
  /** A replay is about to start on this raw device. Nothing of an earlier one may be used again. */
  prepare(native: Native): void | Promise<void>;
  /** False while a yield would spoil the replay, as when the canvas is half drawn. */
  canYield(): boolean;
  /** The contents are back. Restores the state and lets calls through. */
  resume(): void;
  /** Resolves when the GPU has done what it was given, or is lost, with what besides contents did not come back. */
  drain(): Promise<Unrestored[]>;
  /** The pool has ended. */
  dispose(): void;
}

/** What `cooplevel/auto` gives to the pool of each API. */
export interface AutoHost {
  options(): AutoOptions;
  /** Takes each device that the page opens. If its recovery is given up, the host disposes it. */
  adopt(device: ManagedDevice<Device>): void;
}

export const journals = /* @__PURE__ */ new WeakMap<object, Journal>();

/** One loss during a replay may be chance, and falling back costs the GPU's work for good. */
const LOSSES_IF_POISON = 2;

/** A texture has a store for each of its images, all of one name. */
export const withoutRepeats = (entries: readonly Unrestored[]): Unrestored[] => [
  ...new Map(entries.map((entry) => [entry.name + entry.reason, entry])).values(),
];

/** Runs a pool as the first reloader of an ordinary device, whose `native` becomes the driver's handle. */
export function managePool<Native, Base extends Device<Native>>(
  device: Base,
  driver: Driver<Native>,
): ManagedDevice<Base> {
  const { journal, handle } = driver;
  const { watchers, recovery, backend } = internalsOf<Native>(device, 'A managed pool');
  let notRestored: Unrestored[] = [];
  let needsReplay = backend.isLost();
  let unfinishedReplays = 0;
  journals.set(device, journal);

  function suspend(): void {
    if (recovery.level === D3DERR_INVALIDCALL) return;
    needsReplay = true;
    doubtRecentCopies();
    journal.suspend();
    driver.suspend();
  }

  async function restore(native: Native, signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', suspend);
    journal.phase = 'replaying';
    journal.slices.begin();
    await Promise.all([driver.prepare(native), refreshVideos()]);
    signal.throwIfAborted();
    let others: Unrestored[] = [];
    const flawed = await replay(journal, {
      signal,
      basesOnly: unfinishedReplays++ >= LOSSES_IF_POISON,
      canYield: () => driver.canYield(),
      async finish() {
        driver.resume();
        journal.phase = 'live';
        // Poison takes effect when the GPU gets to it.
        others = await driver.drain();
      },
    });
    signal.throwIfAborted();
    if (!backend.isLost()) unfinishedReplays = 0;
    notRestored = withoutRepeats([...flawed, ...others]);
  }

  const { register, run } = device;
  const pool = register({
    name: 'managed pool',
    create: (native, context) => (needsReplay ? restore(native, context.signal) : undefined),
    release: suspend,
  });

  device.addEventListener('restored', ({ detail }) => {
    Object.assign(detail, { notRestored });
    notRestored = [];
  });
  watchers.add(() => {
    if (recovery.level !== D3DERR_INVALIDCALL || journal.phase === 'closed') return;
    journal.dispose();
    driver.dispose();
  });

  const members: Pick<ManagedDevice<Device<Native>>, 'native' | 'memory' | 'run' | 'register'> = {
    native: handle,
    get memory(): MemoryUse {
      const { budgetBytes, checkpoints } = journal;
      return { retainedBytes: journal.retainedBytes(), budgetBytes, checkpoints };
    },
    run: (frame) => run(typeof frame === 'function' ? (_, timing) => frame(handle, timing) : frame),
    register: (reloader) => register(onHandle(reloader as Reloader<Native, unknown>, handle, pool)) as never,
  };
  return Object.defineProperties(device, Object.getOwnPropertyDescriptors(members)) as ManagedDevice<Base>;
}

/** The app's own reloaders get the handle, and run after the pool is back. Bad input is left for `register` to name. */
function onHandle<Native>(
  reloader: Reloader<Native, unknown>,
  handle: Native,
  pool: Resource,
): Reloader<Native, unknown> {
  const { name, sizeDependent, create, release, dependsOn = [] } = Object(reloader) as typeof reloader;
  if (
    typeof create !== 'function' ||
    typeof (release ?? create) !== 'function' ||
    !Array.isArray(dependsOn)
  ) {
    return reloader;
  }
  return {
    name,
    sizeDependent,
    dependsOn: [...(dependsOn as Resource[]), pool],
    create(_, context) {
      context.deps.pop();
      return reloader.create(handle, context);
    },
    release: (value) => reloader.release?.(value, handle),
  };
}
