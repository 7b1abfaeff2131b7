import { InvalidCallError, ResourceLostError } from './errors.js';
import type { Reloader, Resource } from './types.js';
import { aBoolean, aFunction, anObject, aString, check, ensure } from './validate.js';
import type { Job } from './work.js';

export interface EntryOwner {
  isLost(): boolean;
  remove(entry: Entry): void;
}

/** A resource as its pool keeps it. */
export interface Entry {
  readonly owner: EntryOwner;
  /** The order of registration, which puts every dependency before its dependents. */
  readonly id: number;
  readonly name: string;
  readonly reloader: Reloader<unknown, unknown>;
  readonly deps: readonly Entry[];
  dependents?: Set<Entry>;
  /** How many of `deps`, from the first, are known to be built. */
  ready: number;
  /** Made once, since a job for each in each recovery makes for long pauses of the collector. */
  build?: Job;
  /** Aborts the build that is under way, or releases the value that is built. */
  undo?: Job;
  built?: boolean;
  /** Outlasts `built` from a loss until the reset, since old objects on the old device are harmless. */
  readable?: boolean;
  value?: unknown;
  disposed?: boolean;
  /** The canvas sizes and the display mode that it was built for. */
  layout?: string;
}

const ENTRY = /* @__PURE__ */ Symbol();

export class ResourceHandle implements Resource {
  declare readonly [ENTRY]: Entry;

  constructor(entry: Entry) {
    this[ENTRY] = entry;
  }

  get name(): string {
    return this[ENTRY].name;
  }

  get value(): unknown {
    const { name, readable, value, disposed } = this[ENTRY];
    if (readable) return value;
    throw disposed
      ? new InvalidCallError(`Resource "${name}" is disposed. Register it again.`)
      : new ResourceLostError(
          `Resource "${name}" is not built yet. Add it to dependsOn, or wait for device.ready().`,
        );
  }

  get isLost(): boolean {
    return !this[ENTRY].built || this[ENTRY].owner.isLost();
  }

  dispose(): void {
    this[ENTRY].owner.remove(this[ENTRY]);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** Checks a reloader. Links nothing, so that bad input leaves no trace. */
export function createEntry(owner: EntryOwner, id: number, reloader: Reloader<unknown, unknown>): Entry {
  check('A reloader', reloader, anObject);
  const { name = `#${id}`, dependsOn = [], sizeDependent = false, create, release = create } = reloader;
  check('A name', name, aString);
  const label = `Resource "${name}": `;
  check(label + 'create', create, aFunction);
  check(label + 'release', release, aFunction);
  check(label + 'sizeDependent', sizeDependent, aBoolean);
  check(label + 'dependsOn', dependsOn, ['an array', Array.isArray]);
  const deps = [...dependsOn].map((resource) => {
    const dep = (resource as ResourceHandle | undefined)?.[ENTRY];
    ensure(dep, label + 'dependsOn must hold what register() returned.');
    ensure(
      dep.owner === owner && !dep.disposed,
      `${label}"${dep.name}" in dependsOn ${dep.disposed ? 'is disposed' : 'belongs to another device'}. Register it on this device.`,
    );
    return dep;
  });
  return { owner, id, name, reloader, deps, ready: 0 };
}
