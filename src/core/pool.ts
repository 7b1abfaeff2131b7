import { createTimers, isThenable, nextTask } from './async.js';
import type { Backend } from './backend.js';
import { messageOf, surface } from './errors.js';
import { GRACE_MS } from './policy.js';
import { createEntry, ResourceHandle, type Build, type Entry, type EntryOwner } from './resource.js';
import type { Reloader, Resource, ResourceReport } from './types.js';

export interface PoolListener {
  built(report: ResourceReport, done: number, total: number): void;
  /** A reloader has used up its attempts. */
  failed(report: ResourceReport, error: unknown): void;
  /** The pool may be complete now. */
  changed(): void;
}

/** The registered resources of one device, and the building of them in order. */
export interface Pool {
  register(reloader: Reloader<unknown, unknown>): Resource;
  /** Builds all that is not built, the failed ones included. */
  start(): void;
  /** Releases every value and builds nothing until `start`. With `forGood`, disposes the resources. */
  stop(forGood?: boolean): void;
  /** Marks the size-dependent resources for `start` to rebuild: all, or those built for another size. */
  outdate(all: boolean): void;
  isResized(): boolean;
  isEmpty(): boolean;
  isComplete(): boolean;
}

/** Building yields to input after this long. */
const SLICE_MS = 8;

export function createPool(backend: Backend<unknown>, maxAttempts: number, listener: PoolListener): Pool {
  const entries = new Set<Entry>();
  const sized = new Set<Entry>();
  const retries = createTimers();
  const owner: EntryOwner = { isLost: () => backend.isLost(), remove };
  let queue: Entry[] = [];
  let head = 0;
  let lastId = 0;
  let builtCount = 0;
  let stops = 0;
  let running = true;
  let pumping = false;
  let sliceEnd = 0;

  const layout = (): string => backend.canvases.map(({ width, height }) => [width, height]).join();
  const isStale = (entry: Entry): boolean => entry.built && entry.layout !== layout();
  const canBuild = (entry: Entry): boolean =>
    running && !entry.built && !entry.build && !entry.missing && !entry.disposed && !backend.isLost();

  function build(entry: Entry): void {
    const { reloader, name } = entry;
    const { native } = backend;
    const current: Build = (entry.build = {});
    const stopsBefore = stops;
    const started = performance.now();
    const report = (outcome: ResourceReport['outcome']): ResourceReport => ({
      name,
      outcome,
      ms: performance.now() - started,
      attempts: entry.failures + 1,
    });

    const install = (value: unknown): void => {
      if (entry.build !== current) {
        release(entry, value, native);
        if (stops !== stopsBefore) backend.tidy?.();
        return;
      }
      const result = report('restored');
      entry.build = undefined;
      entry.built = entry.readable = true;
      entry.value = value;
      entry.native = native;
      entry.failures = 0;
      entry.dependents?.forEach((dependent) => --dependent.missing || queue.push(dependent));
      listener.built(result, ++builtCount, entries.size);
      pump();
    };

    const fail = (error: unknown): void => {
      if (entry.build !== current) return;
      backend.inspect?.(error);
      if (entry.build !== current) return;
      const result = { ...report('failed'), error: messageOf(error) };
      // A loss within the wait drops this build, and its error with it.
      retries.after(Math.min(++entry.failures, 8) * GRACE_MS, () => {
        if (entry.build !== current) return;
        abort(entry);
        if (entry.failures >= maxAttempts) return listener.failed(result, error);
        queue.push(entry);
        pump();
      });
    };

    let made: unknown;
    try {
      if (sized.has(entry)) entry.layout = layout();
      made = reloader.create(native, {
        deps: entry.deps.map((dep) => dep.value),
        size: backend.size(),
        get signal() {
          current.controller ??= new AbortController();
          if (entry.build !== current && !(entry.built && stops === stopsBefore)) current.controller.abort();
          return current.controller.signal;
        },
      });
    } catch (error) {
      return fail(error);
    }
    if (isThenable(made)) Promise.resolve(made).then(install, fail);
    else install(made);
  }

  function pump(): void {
    if (pumping) return;
    pumping = true;
    while (head < queue.length) {
      // The deadline outlasts this call, or a chain of async reloaders would never leave the microtask queue.
      if (performance.now() > sliceEnd) {
        return nextTask(() => {
          pumping = false;
          openSlice();
        });
      }
      const entry = queue[head++]!;
      if (canBuild(entry)) build(entry);
    }
    queue = [];
    head = 0;
    pumping = false;
    listener.changed();
  }

  function openSlice(): void {
    sliceEnd = performance.now() + SLICE_MS;
    pump();
  }

  function abort(entry: Entry): void {
    const controller = entry.build?.controller;
    entry.build = undefined;
    controller?.abort();
  }

  function release({ reloader }: Entry, value: unknown, native: unknown): void {
    try {
      reloader.release?.(value, native);
    } catch (error) {
      surface(error);
    }
  }

  /** Takes entries in order of registration, and releases dependents first. */
  function unbuild(doomed: Entry[], forGood?: boolean): void {
    if (forGood) for (const entry of doomed) entry.disposed = true;
    for (const entry of doomed.reverse()) {
      const { built, value, native } = entry;
      entry.built = false;
      if (built) {
        builtCount--;
        entry.dependents?.forEach((dependent) => dependent.missing++);
      }
      if (forGood) {
        entries.delete(entry);
        sized.delete(entry);
        for (const dep of entry.deps) dep.dependents!.delete(entry);
        forget(entry);
      }
      abort(entry);
      if (built) release(entry, value, native);
    }
  }

  function forget(entry: Entry): void {
    entry.readable = false;
    entry.value = entry.native = undefined;
  }

  function withDependents(roots: Entry[]): Entry[] {
    const found = new Set(roots);
    for (const entry of found) entry.dependents?.forEach((dependent) => found.add(dependent));
    return [...found].sort((a, b) => a.id - b.id);
  }

  function remove(entry: Entry): void {
    if (entry.disposed) return;
    unbuild(withDependents([entry]), true);
    pump();
  }

  return {
    register(reloader) {
      const entry = createEntry(owner, ++lastId, reloader);
      for (const dep of new Set(entry.deps)) {
        (dep.dependents ??= new Set()).add(entry);
        if (!dep.built) entry.missing++;
      }
      entries.add(entry);
      if (reloader.sizeDependent) sized.add(entry);
      if (canBuild(entry)) build(entry);
      return new ResourceHandle(entry);
    },
    start() {
      running = true;
      for (const entry of entries) {
        if (entry.built) continue;
        forget(entry);
        if (entry.build) continue;
        entry.failures = 0;
        if (!entry.missing) queue.push(entry);
      }
      openSlice();
    },
    stop(forGood) {
      running = false;
      stops++;
      retries.clear();
      // Now, while the context is lost: deleting an old object after the restore is a GL error.
      unbuild([...entries], forGood);
    },
    outdate: (all) => unbuild(withDependents([...sized].filter((entry) => all || isStale(entry)))),
    isResized: () => sized.size > 0 && [...sized].some(isStale),
    isEmpty: () => !entries.size,
    isComplete: () => builtCount === entries.size,
  };
}
