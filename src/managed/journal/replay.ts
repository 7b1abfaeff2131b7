import { messageOf } from '../../core/errors.js';
import type { Unrestored } from '../types.js';
import { flawOf, stepsBehind, type Step, type Store } from './history.js';
import type { Journal } from './journal.js';
import { derivedFrom, POISON } from './reasons.js';

/** An app that draws on a timer can record as fast as it is caught up with, so the last round is in one piece. */
const YIELDING_ROUNDS = 3;

export interface ReplayOptions {
  signal: AbortSignal;
  /** Drops the GPU's work from the journal for good, and leaves the bases. */
  basesOnly: boolean;
  canYield(): boolean;
  /**
   * Starts in the same task as the last step, so that no call of the app falls in between. Settles once every step
   * has had its verdict.
   */
  finish(): void | Promise<void>;
}

/** Names the stores that are not exact, given the replayed steps in their order and the last step of each store. */
function unrestored(replayed: readonly Step[], ends: ReadonlyMap<Store, Step | undefined>): Unrestored[] {
  const flaws = new Map<Step | undefined, string>();
  function inheritedFlaw(step: Step): string | undefined {
    for (const { store, step: source } of step.inputs) {
      const flaw = flaws.get(source);
      // Only a store that is in the report itself is worth pointing at.
      if (flaw) return ends.get(store) === source ? derivedFrom(store.name) : flaw;
    }
    return undefined;
  }
  for (const step of replayed) {
    const flaw = flawOf(step) ?? (flaws.size ? inheritedFlaw(step) : undefined);
    if (flaw) flaws.set(step, flaw);
  }
  return [...ends].flatMap(([store, step]) => {
    const reason = store.flaw ?? flaws.get(step);
    // Another image of the same texture is the cause, and has the entry.
    return reason && reason !== derivedFrom(store.name) ? { name: store.name, reason } : [];
  });
}

/** Rebuilds every store, and gives those that are not exact. What the app records meanwhile is caught up with. */
export async function replay(journal: Journal, options: ReplayOptions): Promise<Unrestored[]> {
  const { signal, basesOnly } = options;
  const { slices } = journal;
  const replayed: Step[] = [];
  const poisonEnd = basesOnly ? journal.order : 0;
  slices.begin();

  for (let round = 0, done = 0; ; round++) {
    slices.isLast = round >= YIELDING_ROUNDS;
    journal.seal();
    const steps = stepsBehind(journal.stores(round ? 'recent' : 'all'), done);
    // A checkpoint's place is half a step on.
    done = journal.order + 0.5;
    if (!steps.length) break;
    for (const step of steps) {
      if (step.kind === 'gpu' && step.order <= poisonEnd)
        Object.assign(step, { action: undefined, flaw: POISON });
      replayed.push(step);
      step.failure = undefined;
      try {
        const pending = step.action?.replay(step);
        if (pending) await pending;
      } catch (error) {
        step.failure = messageOf(error);
      }
      if (slices.isOver && options.canYield()) await slices.next();
      signal.throwIfAborted();
    }
  }
  const ends = new Map(journal.stores('all').map((store) => [store, store.version?.step]));
  await options.finish();
  return unrestored(replayed, ends);
}
