import { createTimers, isThenable } from './async.js';
import type { Backend } from './backend.js';
import { messageOf, surface } from './errors.js';
import { GRACE_MS } from './policy.js';
import { createEntry, ResourceHandle, type Entry, type EntryOwner } from './resource.js';
import type { Reloader, Resource, ResourceReport } from './types.js';
import { createWorkQueue, type Job } from './work.js';

/** The registered resources of one device, and the building of them in order. */
export interface Pool {
  register(reloader: Reloader<unknown, unknown>): Resource;
  /**
   * Builds all that is not built, the failed ones included. Also rebuilds the size-dependent resources: all, or
   * those built for another size.
   */
  start(allSized?: boolean): void;
  /** Releases every value and builds nothing until `start`. With `forGood`, disposes the resources. */
  stop(forGood?: boolean): void;
  /** Calls `convict` with the error, unless a loss turns up in time to explain it. */
  blame(error: unknown, convict: (error: unknown) => void, ms?: number): void;
  /** Whether some building or releasing is left for a later slice. */
  isBusy(): boolean;
  isResized(): boolean;
  isEmpty(): boolean;
  isComplete(): boolean;
}

const CONTROLLER = /* @__PURE__ */ Symbol();

type HasController = Record<typeof CONTROLLER, () => { signal: AbortSignal }>;

/** A signal for each of very many builds makes for long pauses of the collector, and so would a getter for each. */
const lazySignal = {
  enumerable: true,
  get(this: HasController): AbortSignal {
    return this[CONTROLLER]().signal;
  },
  set(this: HasController, signal: AbortSignal): void {
    this[CONTROLLER] = () => ({ signal });
  },
};

/** A closure of its own, so that a built resource does not keep all that its build needed. */
const releaser =
  (reloader: Reloader<unknown, unknown>, value: unknown, native: unknown, isLost: () => boolean): Job =>
  () => {
    try {
      reloader.release?.(value, native);
    } catch (error) {
      // A lost context answers with nulls, as for an extension.
      (error instanceof TypeError && isLost() ? console.warn : surface)(error);
    }
  };

/** Goes on from where it last stopped, so that waiting for many costs no more than looking at each once. */
function firstMissing(entry: Entry): Entry | undefined {
  while (entry.deps[entry.ready]?.built) entry.ready++;
  return entry.deps[entry.ready];
}

function forget(entries: Iterable<Entry>): void {
  for (const entry of entries) if (!entry.built) entry.readable = entry.value = undefined;
}

function withDependents(roots: Entry[]): Entry[] {
  const found = new Set(roots);
  for (const entry of found) entry.dependents?.forEach((dependent) => found.add(dependent));
  return [...found].sort((a, b) => a.id - b.id);
}

export function createPool(
  backend: Backend<unknown>,
  layout: () => string,
  maxAttempts: number,
  onBuilt: (report: ResourceReport, done: number, total: number) => void,
  onLastFailure: (report: ResourceReport, error: unknown) => void,
  onIdle: () => void,
): Pool {
  const entries = new Set<Entry>();
  const sized = new Set<Entry>();
  const suspects = createTimers();
  const [jobs, run] = createWorkQueue(onIdle);
  const owner: EntryOwner = { isLost: backend.isLost, remove };
  let lastId = 0;
  let builtCount = 0;
  let stops = 0;
  let running = true;

  function resized(): Entry[] {
    const now = layout();
    return [...sized].filter((entry) => entry.built && entry.layout !== now);
  }

  /** Puts a callback's calls through the queue, since thousands of reloaders may wait for the same thing. */
  const queued = (step: (result: unknown) => unknown) => (result: unknown) => {
    jobs.push(() => step(result));
    run();
  };

  function blame(error: unknown, convict: (error: unknown) => void, ms = GRACE_MS): void {
    suspects.after(ms, () => backend.isLost() || convict(error));
    backend.inspect?.(error);
  }

  const enqueue = (entry: Entry): unknown => entry.undo || firstMissing(entry) || jobs.push(entry.build!);

  function build(entry: Entry, attempts = 1): void {
    if (entry.undo || firstMissing(entry) || !running || entry.disposed || backend.isLost()) return;
    const { reloader, name } = entry;
    const { native } = backend;
    const stopsBefore = stops;
    const started = performance.now();
    let made: AbortController | undefined;
    const controller = (): AbortController => (made ??= new AbortController());
    const abort = (entry.undo = () => controller().abort());
    const isCurrent = (): boolean => entry.undo === abort;
    const report = (outcome: ResourceReport['outcome']): ResourceReport => ({
      name,
      outcome,
      ms: performance.now() - started,
      attempts,
    });
    // A reloader that outlived its device may have used dead objects since.
    const tidy = (): unknown => stops === stopsBefore || backend.tidy?.();

    const install = (value: unknown): unknown => {
      const release = releaser(reloader, value, native, backend.isLost);
      if (!isCurrent()) return (release(), tidy());
      entry.undo = release;
      entry.built = entry.readable = true;
      entry.value = value;
      entry.dependents?.forEach(enqueue);
      onBuilt(report('restored'), ++builtCount, entries.size);
    };

    const fail = (error: unknown): unknown => {
      if (!isCurrent()) return tidy();
      const result = { ...report('failed'), error: messageOf(error) };
      const retry = queued(() => {
        console.warn(`Resource "${name}" failed:`, error);
        if (!isCurrent()) return;
        // While it is still current, since an abort handler may dispose it or lose the device.
        abort();
        if (!isCurrent()) return;
        entry.undo = undefined;
        if (attempts >= maxAttempts) onLastFailure(result, error);
        else build(entry, attempts + 1);
      });
      blame(error, retry, Math.min(attempts, 8) * GRACE_MS);
    };

    try {
      if (sized.has(entry)) entry.layout = layout();
      const deps = entry.deps.map((dep) => dep.value);
      const context = { deps, size: backend.size(), [CONTROLLER]: controller };
      const result = reloader.create(native, Object.defineProperty(context, 'signal', lazySignal) as never);
      if (isThenable(result)) Promise.resolve(result).then(queued(install), queued(fail));
      else install(result);
    } catch (error) {
      fail(error);
    }
  }

  /**
   * Takes entries in order of registration, and gives the jobs that undo them, dependents first. All are marked
   * before any handler runs, so a handler that calls back in finds the pool in order.
   */
  function unbuild(doomed: Entry[], forGood?: boolean): Job[] {
    const undos: Job[] = [];
    for (const entry of doomed) {
      if (entry.undo) undos.push(entry.undo);
      if (entry.built) builtCount--;
      entry.ready = 0;
      entry.undo = entry.built = undefined;
      if (forGood) {
        entry.disposed = true;
        entries.delete(entry);
        sized.delete(entry);
        for (const dep of entry.deps) dep.dependents!.delete(entry);
      }
    }
    if (running || forGood) undos.unshift(() => forget(doomed));
    return undos.reverse();
  }

  function remove(entry: Entry): void {
    for (const undo of unbuild(withDependents([entry]), true)) undo();
    run();
  }

  return {
    register(reloader) {
      const entry = createEntry(owner, ++lastId, reloader);
      for (const dep of entry.deps) (dep.dependents ??= new Set()).add(entry);
      entry.build = () => build(entry);
      entries.add(entry);
      if (reloader.sizeDependent) sized.add(entry);
      build(entry);
      run();
      return new ResourceHandle(entry);
    },
    start(allSized) {
      if (!running) forget(entries);
      else for (const undo of unbuild(withDependents(allSized ? [...sized] : resized()))) jobs.push(undo);
      running = true;
      entries.forEach(enqueue);
      run();
    },
    stop(forGood) {
      running = false;
      stops++;
      // Now, while the context is lost: deleting an old object after the restore is a GL error.
      for (const undo of unbuild([...entries], forGood)) jobs.push(undo);
      // No loss can turn up after a dispose, so the errors that were waiting for one are the user's.
      suspects.clear(forGood);
      run(forGood);
    },
    blame,
    isBusy: () => !!jobs[0],
    isResized: () => !!sized.size && !!resized()[0],
    isEmpty: () => !entries.size,
    isComplete: () => builtCount === entries.size,
  };
}
