import { MAX_HIDDEN_BYTES } from './audit.js';
import { FILTERS, type Pool } from './pool.js';
import { raiseError, verdictOn, type Rehearsal } from './rehearsal.js';
import { ignore, inside, type Handler, type Shadow } from './shadow.js';

/** An error scope of the app. If a loss takes its answer, its calls are rehearsed on the new device. */
export interface Scope {
  readonly filter: GPUErrorFilter;
  readonly calls: Rehearsal[];
  /** What those calls hold. */
  bytes: number;
  /** The count of losses when it was opened, or -1 during an outage. */
  readonly losses: number;
}

/** A scope that is never popped must not keep all that the app ever made. */
const MAX_CALLS = 256;

/** Tells the scopes that would catch a call's errors how to raise them again, without the call's effect. */
export function noteCall({ scopes }: Pool, rehearse: Rehearsal, bytes = 0): void {
  if (!scopes.length) return;
  for (const filter of FILTERS) {
    const scope = scopes.findLast((open) => open.filter === filter);
    if (!scope || scope.calls.length === MAX_CALLS || (bytes && scope.bytes > MAX_HIDDEN_BYTES)) continue;
    scope.calls.push(rehearse);
    scope.bytes += bytes;
  }
}

/** The same for a call that is known to be invalid. */
export const noteInvalidCall = (pool: Pool, label: string): void =>
  noteCall(pool, () => raiseError(pool, label));

export const pushErrorScope: Handler<Shadow<GPUDevice>> = ({ pool }, args, original) => {
  original.apply(pool.raw, args);
  if (!pool.isLive) inside(() => pool.raw.popErrorScope()).catch(ignore);
  pool.scopes.push({
    filter: String(args[0]) as GPUErrorFilter,
    calls: [],
    bytes: 0,
    losses: pool.isLive ? pool.losses : -1,
  });
};

/** A dead device cannot tell that the app's stack is empty. */
const popNothing = ({ isGivenUp }: Pool): Promise<null> =>
  isGivenUp
    ? Promise.resolve(null)
    : Promise.reject(new DOMException('There is no error scope to pop.', 'OperationError'));

export const popErrorScope: Handler<Shadow<GPUDevice>> = ({ pool }, _, original) => {
  const scope = pool.scopes.pop();
  if (!scope) return pool.isLive ? original.call(pool.raw) : popNothing(pool);
  const { losses } = pool;
  // Through the back end's view, which looks out for a lack of memory.
  const popped = pool.isLive ? inside(() => pool.watched.popErrorScope()) : Promise.resolve(null);
  popped.catch(ignore);
  return pool.persist(
    async () => {
      if (scope.losses === pool.losses || pool.isGivenUp) return popped;
      const later = losses === pool.losses ? popped : null;
      let verdicts!: Promise<GPUError | null>[];
      // The outer scopes keep errors of the other kinds from the app.
      pool
        .errorOf(() => (verdicts = scope.calls.map((call) => verdictOn(pool, call, scope.filter))))
        .catch(ignore);
      return (await Promise.all(verdicts)).find(Boolean) ?? later;
    },
    {
      arrive(error) {
        if (error instanceof GPUValidationError) void pool.audit.tryAll();
        pool.audit.confirm();
        return error;
      },
    },
  );
};
