import type { ManagedOptions } from '../types.js';
import {
  dueForCheckpoint,
  hasOutrun,
  heirsOf,
  isBuildingUp,
  isEndless,
  isOverdue,
  isStale,
  LONG_MS,
  OLD_TICKS,
  sizeOf,
} from './checkpoints.js';
import {
  rebase,
  Step,
  type Account,
  type Action,
  type Ledger,
  type StepKind,
  type Store,
} from './history.js';
import { BLANK_SOURCE, OVER_BUDGET, UNREADABLE, UPLOADS_ONLY } from './reasons.js';
import { Slices } from './slices.js';
import { survey, type Group } from './survey.js';
import { Ticker } from './ticker.js';

const DEFAULT_BUDGET_BYTES = 1 << 30;

/** `relieve` surveys each time this much has been recorded. */
const SURVEY_BYTES = 4 << 20;

/** A survey takes time for each store, so with many it comes less often. */
const STORES_PER_TICK = 500;
const MOST_SLOWNESS = 8;

/** After this long with no history building up, time may pass more slowly. */
const CALM_TICKS = 12;

/** Keeps the histories of one device's stores, and keeps them within bounds. */
export class Journal implements Ledger {
  /** With `'uploads'`, a back end can save itself the recording of `'gpu'` steps, but still declares their writes. */
  readonly keepsGpuWrites: boolean;
  readonly budgetBytes: number;
  /** `'lost'` starts no checkpoint, and `'replaying'` changes no history. */
  phase: 'live' | 'lost' | 'replaying' | 'closed' = 'live';
  readonly slices = new Slices();

  /** How many readbacks have been started. */
  checkpoints = 0;
  tick = 0;
  order = 0;
  /** Hears of each store that is given a lost canvas's blanks while this device works. */
  onBlank: ((store: Store) => void) | undefined = undefined;

  private readonly accounts = new Set<Account>();
  /** The stores that have been written since they were last found to have no history. */
  private readonly restless = new Set<Account>();
  private readonly collected = new FinalizationRegistry<Account>((account) => this.close(account));
  /** Counts the losses. A checkpoint that was begun before one is void. */
  private epoch = 0;
  private settledBytes = 0;
  private surveyedBytes = 0;
  private unsurveyedBytes = 0;
  private lastAction: Action | undefined;
  private readonly ticker = new Ticker((ticks, isLast) => this.age(ticks, isLast));
  private surveyTick = 0;
  private busyTick = 0;
  private longAgo = -1;
  /** The tick that is `longAgo` next, and when it ended. */
  private mark = { tick: -1, time: 0 };

  /** `seal` ends the step that the back end is still adding to, if there is one. */
  constructor(
    { contents = 'all', budgetBytes = DEFAULT_BUDGET_BYTES }: ManagedOptions,
    readonly seal: () => void,
  ) {
    this.keepsGpuWrites = contents === 'all';
    this.budgetBytes = budgetBytes;
  }

  /** Steps replay in the order in which they began, so the one before must be complete. */
  begin(kind: StepKind, action: Action): Step {
    const isKept = this.phase !== 'closed' && (kind === 'upload' || this.keepsGpuWrites);
    const step = new Step(this, ++this.order, this.tick, kind, isKept ? action : undefined);
    if (!isKept) step.flaw = UPLOADS_ONLY;
    this.unsurveyedBytes += 256 + (this.lastAction?.bytes ?? 0);
    this.lastAction = step.action;
    if (this.phase !== 'closed') this.ticker.stir();
    return step;
  }

  wrote(store: Store): void {
    if (store.version?.step.flaw === BLANK_SOURCE && this.phase === 'live') this.onBlank?.(store);
    let { account } = store;
    if (account?.restless || this.phase === 'closed') return;
    if (!account) {
      account = store.account = { store: new WeakRef(store), settledBytes: 0, restless: false };
      store.born = this.tick;
      this.accounts.add(account);
      this.collected.register(store, account);
    }
    this.settledBytes -= account.settledBytes;
    account.settledBytes = 0;
    account.restless = true;
    this.restless.add(account);
  }

  forget(store: Store): void {
    if (store.account) this.close(store.account);
    store.account = undefined;
  }

  /** The stores that have been written: all, or at least those written since the last survey. */
  stores(which: 'all' | 'recent'): Store[] {
    const stores: Store[] = [];
    for (const account of which === 'all' ? this.accounts : this.restless) {
      const store = account.store.deref();
      if (store) stores.push(store);
    }
    return stores;
  }

  /** Cheap. Call it often, wherever the GPU has been given all that is recorded and a snapshot would be safe. */
  relieve(): void {
    const slowness = Math.min(1 + this.restless.size / STORES_PER_TICK, MOST_SLOWNESS);
    if (this.unsurveyed() > SURVEY_BYTES * slowness) this.maintain();
  }

  retainedBytes(): number {
    this.seal();
    return this.total(survey(this.unsettled(), -1).groups);
  }

  /** The device is lost, and the checkpoints under way with it. */
  suspend(): void {
    this.phase = 'lost';
    this.epoch++;
    for (const store of this.stores('all')) store.pending = undefined;
  }

  dispose(): void {
    this.ticker.stop();
    for (const store of this.stores('all')) store.release();
    this.phase = 'closed';
    this.lastAction = undefined;
    this.epoch++;
  }

  private close(account: Account): void {
    if (this.accounts.delete(account)) this.settledBytes -= account.settledBytes;
    this.restless.delete(account);
  }

  private age(ticks: number, isLast: boolean): void {
    const time = performance.now();
    if (time - this.mark.time > LONG_MS) {
      this.longAgo = this.mark.tick;
      this.mark = { tick: this.tick, time };
    }
    this.tick += ticks;
    // A page that wakes from idleness may be starting anything.
    if (ticks > 1) this.busyTick = this.tick;
    const isDue = this.tick - this.surveyTick >= Math.max(OLD_TICKS, this.restless.size / STORES_PER_TICK);
    if (isDue || isLast || this.mayBeOverBudget()) this.maintain();
  }

  private unsurveyed(): number {
    return this.unsurveyedBytes + (this.lastAction?.bytes ?? 0);
  }

  private mayBeOverBudget(): boolean {
    return this.surveyedBytes + this.unsurveyed() > this.budgetBytes;
  }

  private total(groups: readonly Group[]): number {
    return groups.reduce((sum, { bytes }) => sum + bytes, this.settledBytes);
  }

  /** Takes the stores that are a bare base off the list, and gives the rest. */
  private unsettled(): Store[] {
    return this.stores('recent').filter((store) => {
      const step = store.version?.step;
      if (step && (step.inputs.length || step.kind === 'gpu' || (step.flaw && step.action))) return true;
      if (this.phase === 'replaying') return !!step;
      const account = store.account!;
      // One upload can fill many layers.
      this.settledBytes += account.settledBytes = step ? Math.ceil(step.bytes / (step.outputs || 1)) : 0;
      account.restless = false;
      this.restless.delete(account);
      return false;
    });
  }

  private maintain(): void {
    if (this.phase === 'replaying' || this.phase === 'closed') return;
    this.seal();
    this.surveyTick = this.tick;
    this.unsurveyedBytes = 0;
    this.lastAction = undefined;
    const { groups, lingering, lineage } = survey(this.unsettled(), this.tick - OLD_TICKS);
    const total = (this.surveyedBytes = this.total(groups));
    if (groups.some((group) => isBuildingUp(group, this.tick))) this.busyTick = this.tick;
    this.ticker.isSlow = this.tick - this.busyTick > CALM_TICKS && 2 * total < this.budgetBytes;
    if (this.phase === 'live') {
      for (const group of groups) this.shorten(group, lingering, total - group.bytes);
      for (const heir of heirsOf(lineage, this.tick)) if (!heir.pending) this.checkpoint(heir);
    }
    if (total > this.budgetBytes) this.shed();
  }

  private shorten(group: Group, lingering: ReadonlySet<Store>, otherBytes: number): void {
    const due = dueForCheckpoint(group, lingering, this.tick, this.longAgo);
    if (!due.length || otherBytes + sizeOf(due) > this.budgetBytes) return;
    // A round's copies are of one moment, so that together they cut all that they share. Rounds overlap only if the GPU lags.
    const waiting = group.stores.filter((store) => store.pending);
    const overlaps = waiting.length > 0 && hasOutrun(group, waiting);
    if (waiting.length && !overlaps && !isOverdue(group)) return;
    for (const store of waiting) store.pending?.hurry?.();
    for (const store of due) {
      if ((store.pending && !overlaps) || this.checkpoint(store)) continue;
      if (isEndless(group, store, this.tick) || isStale(group, store, this.tick))
        this.giveUp(store, UNREADABLE);
    }
  }

  /** False if the store cannot be read now. */
  private checkpoint(store: Store): boolean {
    const version = store.version!;
    const { epoch, order } = this;
    let isDone = false;
    const pending = store.snapshot((base) => {
      isDone = true;
      if (epoch !== this.epoch) return;
      if (store.pendingOrder <= order) store.pending = undefined;
      if (!base) return;
      rebase(version, this.tick, base);
      if (store.version === version) this.wrote(store);
    });
    if (pending && !isDone) {
      store.pending = pending;
      store.pendingOrder = order;
      this.checkpoints++;
    }
    return !!pending;
  }

  private giveUp(store: Store, reason: string): void {
    rebase(store.version!, this.tick, undefined, reason);
    this.wrote(store);
  }

  /** Gives up the largest histories first, since a checkpoint may mend those, and only then the largest bases. */
  private shed(): void {
    const { groups } = survey(this.unsettled(), -1);
    let excess = this.total(groups) - this.budgetBytes;
    const settled = this.stores('all').filter(
      (store) => store.version?.step.action && !store.account!.restless,
    );
    const bases = settled.map((store) => ({
      stores: [store],
      bytes: store.account!.settledBytes,
      gpuSteps: 0,
    }));
    const candidates = [...groups, ...bases].sort((a, b) => b.bytes - a.bytes);
    // A history too small to matter is not worth its picture.
    const isHistory = ({ gpuSteps, bytes }: (typeof candidates)[number]): boolean =>
      gpuSteps > 0 && bytes >= excess;
    for (const { stores, bytes } of [...candidates.filter(isHistory).slice(0, 1), ...candidates]) {
      if (excess <= 0) return;
      for (const store of stores) this.giveUp(store, OVER_BUDGET);
      excess -= bytes;
    }
  }
}
