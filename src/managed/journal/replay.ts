import { nextTask } from '../../core/async.js';
import { messageOf } from '../../core/errors.js';
import type { Unrestored } from '../types.js';
import type { Step, Store } from './history.js';
import type { Journal } from './journal.js';
import { derivedFrom, POISON } from './reasons.js';

/** Replay yields to input after this long. */
const SLICE_MS = 12;

/** An app that draws on a timer can record as fast as it is caught up with, so the last round is in one piece. */
const YIELDING_ROUNDS = 3;

export interface ReplayOptions {
  signal: AbortSignal;
  /** Drops the GPU's work from the journal for good, and leaves the bases. */
  basesOnly: boolean;
  canYield(): boolean;
  /** Runs in the same task as the last step, so that no call of the app falls in between. */
  finish(): void;
}

/** The steps after `order` that the stores need, in their order. */
export function stepsBehind(stores: readonly Store[], order: number): Step[] {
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

/** Rebuilds every store, and gives those that are not exact. What the app records meanwhile is caught up with. */
export async function replay(journal: Journal, options: ReplayOptions): Promise<Unrestored[]> {
  const { signal, basesOnly } = options;
  const flaws = new Map<Step, string>();
  const poisonEnd = basesOnly ? journal.order : 0;
  let sliceEnd = performance.now() + SLICE_MS;

  let done = 0;

  function inheritedFlaw(step: Step): string | undefined {
    for (const { store, step: source } of step.inputs) {
      const flaw = flaws.get(source);
      // Only a store that is in the report itself is worth pointing at.
      if (flaw) return store.version?.step === source ? derivedFrom(store.name) : flaw;
    }
    return undefined;
  }

  for (let round = 0; ; round++) {
    journal.seal();
    const steps = stepsBehind(journal.stores(round ? 'recent' : 'all'), done);
    // A checkpoint's place is half a step on.
    done = journal.order + 0.5;
    if (!steps.length) break;
    for (const step of steps) {
      if (step.kind === 'gpu' && step.order <= poisonEnd)
        Object.assign(step, { action: undefined, flaw: POISON });

      let flaw = step.flaw ?? (flaws.size ? inheritedFlaw(step) : undefined);
      try {
        const pending = step.action?.replay();
        if (pending) await pending;
      } catch (error) {
        flaw = messageOf(error);
      }
      if (flaw) flaws.set(step, flaw);
      if (performance.now() > sliceEnd && round < YIELDING_ROUNDS && options.canYield()) {
        await new Promise<void>(nextTask);
        sliceEnd = performance.now() + SLICE_MS;
      }
      signal.throwIfAborted();
    }
  }
  options.finish();

  const notRestored: Unrestored[] = [];
  for (const store of journal.stores('all')) {
    const reason = store.flaw ?? (store.version && flaws.get(store.version.step));
    if (reason) notRestored.push({ name: store.name, reason });
  }
  return notRestored;
}
