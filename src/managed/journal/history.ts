/*
 * Contents are a graph. A store (a buffer, an image, the canvas) points at its current version, a version at the
 * step that made it, and a step at the versions that it read. Whatever no current version reaches is garbage, so a
 * full overwrite cuts history with no bookkeeping, and the collector frees it.
 */

/** Something that can be done again on a new device. */
export interface Action {
  /** The size of the copies that it holds. It may grow until the next step begins. */
  readonly bytes: number;
  /** An error that comes too late to be thrown goes in the step's `failure`. */
  replay(step: Step): void | Promise<void>;
}

/** An upload gives a base. Work that the GPU computes is `'gpu'`, and is left out with `contents: 'uploads'`. */
export type StepKind = 'upload' | 'gpu';

/** The contents of one store at one time. A checkpoint swaps its step for a base. */
export interface Version {
  readonly store: Store;
  step: Step;
}

/** The journal, as its stores and steps see it. */
export interface Ledger {
  begin(kind: StepKind, action: Action): Step;
  wrote(store: Store): void;
  forget(store: Store): void;
}

/** A store's line in the accounts. It outlives a collected store, so it must not hold it. */
export interface Account {
  readonly store: WeakRef<Store>;
  /** What it retains, once it has no history to survey. */
  settledBytes: number;
  restless: boolean;
}

/** A checkpoint under way. `hurry` finishes it at once, at the price of a stall, where the API can. */
export interface PendingSnapshot {
  hurry?(): void;
}

/** Anything with contents. The journal holds it weakly, so its owner keeps it alive. */
export abstract class Store {
  /** Nothing while it has the contents that it was created with. */
  version: Version | undefined = undefined;
  /** Why its contents would not come back, when the writes to it are not recorded. */
  flaw: string | undefined = undefined;
  /** Its newest checkpoint under way, and the last step before that. */
  pending: PendingSnapshot | undefined = undefined;
  pendingOrder = 0;
  account: Account | undefined = undefined;
  /** The tick of its first write. */
  born = 0;
  /** The last step that read it. */
  lastReader = 0;

  constructor(readonly ledger: Ledger) {}

  /** For the report. */
  abstract get name(): string;

  /** What a checkpoint of it would take. */
  abstract get bytes(): number;

  /** Whether a checkpoint keeps less than a replay would, such as one sample of each pixel. */
  get isLossy(): boolean {
    return false;
  }

  /** Whether its contents are meant to be fetched within a few frames, as a query's are. */
  get isFleeting(): boolean {
    return false;
  }

  /**
   * Starts to copy the current contents without stalling. Calls `done` once, with an action that puts them back, or
   * with nothing if the copy failed. Gives nothing, and does not call `done`, if they cannot be read now.
   */
  abstract snapshot(done: (base?: Action) => void): PendingSnapshot | undefined;

  /** The app deleted it. Steps that read it keep the versions that they need. */
  release(): void {
    this.ledger.forget(this);
    this.version = this.flaw = undefined;
  }
}

/** A rough size of the objects that make up a step and its version. */
const STEP_OVERHEAD = 200;

/** One action with what it read. Declare each store's read before its write. */
export class Step {
  readonly inputs: Version[] = [];
  /** Why its results would not be exact. */
  flaw: string | undefined = undefined;
  /** Why the last replay of it went wrong. */
  failure: string | undefined = undefined;
  /** Its result depends on the order of the GPU's threads, so only a checkpoint keeps it. */
  isRacy = false;
  /** How many stores it has written. */
  outputs = 0;
  /** Scratch space of the walk that last visited it. */
  mark: unknown = undefined;

  constructor(
    readonly ledger: Ledger,
    readonly order: number,
    readonly tick: number,
    readonly kind: StepKind,
    /** Nothing for a step that is not kept. */
    public action: Action | undefined,
  ) {}

  get bytes(): number {
    return (this.action?.bytes ?? 0) + STEP_OVERHEAD + 8 * this.inputs.length;
  }

  /** Cheap to repeat. */
  read(store: Store): void {
    if (store.lastReader === this.order) return;
    store.lastReader = this.order;
    if (store.flaw) this.flaw ??= store.flaw;
    const { version } = store;
    if (version && version.step !== this) this.inputs.push(version);
  }

  /** With no iterator, which is slow in code that runs too seldom to be optimised. */
  readAll(stores: readonly Store[]): void {
    for (let index = 0; index < stores.length; index++) this.read(stores[index]!);
  }

  /** Changes a part of the store, so that its history stays needed. Cheap to repeat. */
  write(store: Store): void {
    if (store.version?.step === this) return;
    this.read(store);
    this.output(store);
  }

  /** Changes all of the store that its last step changed, so that only what came before that stays needed. */
  supersede(store: Store): void {
    this.inputs.push(...store.version!.step.inputs.filter((input) => input.store === store));
    this.flaw ??= store.flaw;
    this.output(store);
  }

  /** Replaces all of the store, which cuts its history. */
  overwrite(store: Store): void {
    if (this.action) store.flaw = undefined;
    if (store.version?.step !== this) this.output(store);
  }

  private output(store: Store): void {
    if (this.action) store.version = { store, step: this };
    else store.flaw = this.flaw;
    this.outputs++;
    this.ledger.wrote(store);
  }
}

/** Puts a base, or with only a `flaw` a gap, in the place of all that led to a version. */
export function rebase(version: Version, tick: number, base: Action | undefined, flaw?: string): void {
  const { ledger, order } = version.step;
  // Between its own step, which other outputs may still need, and the next.
  version.step = new Step(ledger, Math.floor(order) + 0.5, tick, 'upload', base);
  version.step.flaw = flaw;
}

/** A step that the browser had refused the first time too has lost its action, and spoils nothing. */
export const flawOf = ({ flaw, action, failure }: Step): string | undefined => flaw ?? (action && failure);

/** The steps after `order` that the stores need, in their order. */
export function stepsBehind(stores: readonly Pick<Store, 'version'>[], order = 0): Step[] {
  const steps: Step[] = [];
  const add = (step: Step | undefined): void => {
    if (!step || step.mark || step.order <= order) return;
    step.mark = true;
    steps.push(step);
  };
  for (const store of stores) add(store.version?.step);
  for (const step of steps) for (const input of step.inputs) add(input.step);
  for (const step of steps) step.mark = undefined;
  return steps.sort((a, b) => a.order - b.order);
}

export const isCurrent = (version: Version): boolean => version.store.version === version;
