import { createTimers, deferred, type Deferred } from './async.js';
import type { Backend, Replacement } from './backend.js';
import { D3D_OK, D3DERR_DEVICELOST, D3DERR_DRIVERINTERNALERROR, D3DERR_INVALIDCALL } from './codes.js';
import type { Conditions } from './conditions.js';
import { messageOf, RecoveryError } from './errors.js';
import { levelOf, nextState, type Input, type State } from './machine.js';
import { backOff, type Policy } from './policy.js';
import { createPool, type Pool } from './pool.js';
import type { CooperativeLevel, Outcome } from './results.js';
import type { DeviceEventMap, LossCause, RecoveryReport } from './types.js';

export interface RecoveryListener {
  /** False if a listener called `preventDefault()`. */
  emit<Type extends keyof DeviceEventMap>(type: Type, detail: DeviceEventMap[Type]['detail']): boolean;
  /** The device may have become ready, or stopped being so. */
  changed(): void;
}

/** The one recovery loop: it feeds the state machine, and does what each transition calls for. */
export interface Recovery {
  readonly pool: Pool;
  level: CooperativeLevel;
  generation: number;
  /** Counts the losses of the GPU, so that others can tell whether one came in between. */
  losses: number;
  failure?: RecoveryError;
  report(): RecoveryReport | undefined;
  /** Whether the GPU or its resources are missing. Losing exclusive mode alone does not count. */
  isDown(): boolean;
  reset(): Promise<Outcome>;
  /** Takes up a change of size, display mode, visibility or fullscreen. */
  refresh(): void;
  dispose(): void;
}

/** How long a reset that cannot start at once waits for a replacement. Chromium takes a second. */
const PATIENCE_MS = 3000;

export function createRecovery(
  backend: Backend<unknown>,
  conditions: Conditions,
  { autoReset, maxAttempts, maxLosses, stableMs }: Policy,
  { emit, changed }: RecoveryListener,
): Recovery {
  const polling = createTimers();
  const patience = createTimers();
  let state: State = 'ok';
  let announced: CooperativeLevel = D3D_OK;
  let gpuLost = false;
  let replacement: Replacement | undefined;
  let acquiring = false;
  let pollsInRow = 0;
  let lossesInRow = 0;
  let outage: RecoveryReport | undefined;
  let downSince = 0;
  let upSince = 0;
  let attempt: Deferred<Outcome> | undefined;
  let announcingLoss = false;
  let { mode } = conditions.display.read();

  const pool = createPool(backend, maxAttempts, {
    built(resource, done, total) {
      outage?.resources.push(resource);
      emit('progress', { name: resource.name, done, total });
    },
    failed(resource, error) {
      openOutage('reloader', resource.error!).resources.push(resource);
      giveUp('reloader', `Resource "${resource.name}" keeps failing: ${resource.error}`, error);
    },
    changed: advance,
  });

  function go(input: Input): boolean {
    const next = nextState(state, input);
    if (next) recovery.level = levelOf((state = next));
    return !!next;
  }

  function announce(): void {
    const previous = announced;
    announced = recovery.level;
    if (announced !== previous) emit('levelchange', { level: announced, previous });
  }

  function settle(outcome: Outcome): void {
    patience.clear();
    attempt?.resolve(outcome);
    attempt = undefined;
  }

  function openOutage(cause: LossCause, message: string): RecoveryReport {
    if (!outage) downSince = performance.now();
    return (outage ??= {
      cause,
      message,
      generation: 0,
      attempts: 0,
      polls: 0,
      downMs: 0,
      adapterChanged: false,
      dropped: [],
      resources: [],
    });
  }

  const report = (): RecoveryReport | undefined =>
    outage && {
      ...outage,
      generation: recovery.generation,
      downMs: performance.now() - downSince,
      resources: [...outage.resources],
    };

  function lose(cause: LossCause, message: string): void {
    if (state === 'disposed') return;
    const isNew = !outage;
    const isGpu = cause !== 'exclusive';
    if (isGpu) cause = conditions.explain(cause);
    const current = openOutage(cause, message);
    go('lose');
    // A reset that still waits for its replacement has lost nothing.
    if (!gpuLost || replacement) settle(D3DERR_DEVICELOST);
    if (isGpu) {
      if (current.cause === 'exclusive') Object.assign(current, { cause, message });
      if (isNew && downSince - upSince >= stableMs) lossesInRow = 0;
      lossesInRow++;
      recovery.losses++;
      gpuLost = true;
      replacement = undefined;
      current.resources = [];
      pollsInRow = 0;
      // Chromium and WebKit refuse a restore until the lost event has finished.
      pollAfter(0);
      pool.stop();
    }
    announcingLoss = true;
    announce();
    if (isNew && outage) emit('lost', report()!);
    announcingLoss = false;
    if (lossesInRow >= maxLosses && isGpu) {
      giveUp('crash-loop', `Crash loop: the device was lost ${lossesInRow} times in a row.`);
    }
    changed();
  }

  function pollAfter(ms: number): void {
    polling.clear();
    if (state === 'lost' && gpuLost && !replacement) polling.after(ms, () => void poll());
  }

  async function poll(): Promise<void> {
    if (acquiring || state !== 'lost' || !gpuLost || replacement) return;
    const { losses } = recovery;
    acquiring = true;
    outage!.polls++;
    try {
      const found = await backend.acquire();
      if (losses === recovery.losses) replacement = found;
    } catch (error) {
      conditions.fault = 'removed';
      giveUp('adapter', messageOf(error), error);
    }
    acquiring = false;
    if (replacement?.adapterChanged) conditions.fault = 'removed';
    pollAfter(backOff(pollsInRow++));
    advance();
  }

  /** Makes every transition that is due. Listeners may call back in, so each step looks at the state afresh. */
  function advance(): void {
    if (state === 'lost' && (!gpuLost || replacement) && !conditions.isAway() && go('offer')) announce();
    if (state === 'notReset' && (autoReset || attempt)) restart(conditions.isModeChanged());
    if (state === 'resetting' && pool.isComplete() && !backend.isLost()) {
      if (pool.isResized()) rebuild(false);
      else finish();
    }
    changed();
  }

  function restart(allSized: boolean): void {
    go('reset');
    patience.clear();
    conditions.clear();
    if (outage) outage.attempts++;
    if (replacement) {
      outage!.adapterChanged ||= replacement.adapterChanged;
      outage!.dropped = replacement.dropped;
      replacement = undefined;
      gpuLost = false;
      recovery.generation++;
      backend.adopt();
    }
    rebuild(allSized);
  }

  function rebuild(allSized: boolean): void {
    mode = conditions.display.read().mode;
    pool.outdate(allSized);
    if (state !== 'disposed' && !gpuLost) pool.start();
    // After the start, so that a rebuild that is over at once shows no change of level.
    announce();
  }

  function finish(): void {
    const finished = report();
    go('finish');
    outage = undefined;
    if (finished) upSince = performance.now();
    settle(D3D_OK);
    announce();
    if (finished && state !== 'disposed') emit('restored', finished);
  }

  function giveUp(
    reason: NonNullable<RecoveryReport['failure']>['reason'],
    message: string,
    cause?: unknown,
  ): void {
    if (!go('giveUp')) return;
    outage!.failure = { reason, message };
    const failed = report()!;
    const error = new RecoveryError(`${message} Call device.reset() to try again.`, { cause });
    recovery.failure = Object.assign(error, { report: failed });
    polling.clear();
    settle(D3DERR_DRIVERINTERNALERROR);
    changed();
    announce();
    if (state !== 'disposed' && emit('failed', failed)) console.error(error);
  }

  function reset(): Promise<Outcome> {
    if (attempt) return attempt.promise;
    const isRetry = go('retry');
    const isLost = state === 'lost' || backend.isLost();
    if (state === 'disposed') return Promise.resolve(D3DERR_INVALIDCALL);
    if (isLost && !isRetry && !announcingLoss) return Promise.resolve(D3DERR_DEVICELOST);
    const { promise } = (attempt = deferred());
    if (isLost) patience.after(PATIENCE_MS, () => settle(D3DERR_DEVICELOST));
    if (isRetry) {
      recovery.failure = undefined;
      delete outage!.failure;
      outage!.resources = outage!.resources.filter(({ error }) => error === undefined);
      lossesInRow = pollsInRow = 0;
      pollAfter(0);
    }
    // While resources first load, the classic loop calls this too, and should only wait for them.
    if (state === 'ok') restart(pool.isComplete() || conditions.isModeChanged());
    advance();
    if (isRetry) announce();
    return promise;
  }

  const recovery: Recovery = {
    pool,
    level: D3D_OK,
    generation: backend.native ? 1 : 0,
    losses: 0,

    report,
    reset,
    isDown: () => gpuLost || state === 'resetting' || state === 'failed' || backend.isLost(),
    refresh() {
      const modeMoved = conditions.isModeChanged() && mode !== conditions.display.read().mode;
      if (conditions.isAway()) {
        if (state !== 'lost' && state !== 'failed') lose('exclusive', '');
      } else if (autoReset && state === 'ok' && !backend.isLost() && (modeMoved || pool.isResized())) {
        // Not a full reset: the mode change stays visible until the app has taken it up too.
        go('reset');
        rebuild(modeMoved);
      }
      advance();
    },
    dispose() {
      if (!go('dispose')) return;
      outage = recovery.failure = undefined;
      polling.clear();
      settle(D3DERR_INVALIDCALL);
      pool.stop(true);
      conditions.dispose();
      backend.dispose();
      changed();
    },
  };

  backend.watch({
    lost: lose,
    wake: () => void poll(),
    fault: (fault) => void (conditions.fault = fault),
  });
  return recovery;
}
