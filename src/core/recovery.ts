import { createTimers, deferred, type Deferred } from './async.js';
import type { Backend } from './backend.js';
import { D3D_OK, D3DERR_DEVICELOST, D3DERR_DRIVERINTERNALERROR, D3DERR_INVALIDCALL } from './codes.js';
import type { Conditions } from './conditions.js';
import { messageOf, RecoveryError } from './errors.js';
import type { Announcement, Emit } from './events.js';
import { DISPOSED, FAILED, LOST, machine, NOT_RESET, OK, RESETTING, type State } from './machine.js';
import { createPoller } from './poller.js';
import { createPool, type Pool } from './pool.js';
import type { CooperativeLevel, Outcome } from './results.js';
import type { DeviceOptions, LossCause, RecoveryReport, ResourceReport } from './types.js';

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
  /** Whether `refresh` would now rebuild resources for a new size or display mode. */
  isResized(): boolean;
  reset(): Promise<Outcome>;
  /** Takes up a change of size, display mode, visibility or fullscreen. */
  refresh(): void;
  dispose(): void;
}

type Draft = Omit<RecoveryReport, 'generation' | 'downMs'>;

/** How long a reset that cannot start at once waits for a replacement. Chromium takes a second. */
const PATIENCE_MS = 3000;

/** `changed` hears whenever the device may have become ready, or stopped being so. */
export function createRecovery(
  backend: Backend<unknown>,
  conditions: Conditions,
  { autoReset = true, maxAttempts = 3, maxLosses = 10, stableMs = 3000 }: DeviceOptions,
  emit: Emit,
  changed: () => void,
): Recovery {
  const patience = createTimers();
  let state: State = OK;
  let announced: CooperativeLevel = D3D_OK;
  /** From a loss of the GPU until its replacement is adopted. */
  let gpuLost = false;
  /** From a loss of the GPU until its replacement is found. */
  let gpuMissing = false;
  let lossesInRow = 0;
  let outage: Draft | undefined;
  let downSince = 0;
  /** `Infinity` from a loss of the GPU until everything is back. */
  let upSince = 0;
  let attempt: Deferred<Outcome> | undefined;
  /** An attempt that was over at once, until its callers have heard so. */
  let recent: Promise<Outcome> | undefined;

  const layout = (): string =>
    [conditions.countModeChanges(), backend.canvases.map(({ width, height }) => [width, height])].join();

  const pool = createPool(backend, layout, maxAttempts, noteBuilt, noteFailed, advance);

  const poll = createPoller(
    () => state === LOST && gpuMissing,
    async () => {
      // The old values go first.
      if (pool.isBusy()) return;
      const { losses } = recovery;
      const current = outage!;
      current.polls++;
      try {
        const found = await backend.acquire();
        if (found) {
          gpuMissing = losses !== recovery.losses;
          current.dropped = found.dropped;
          current.adapterChanged ||= found.adapterChanged;
          if (found.adapterChanged) conditions.fault = 'removed';
        }
      } catch (error) {
        conditions.fault = 'removed';
        giveUp('adapter', messageOf(error), error);
      }
      advance();
    },
  );

  function go(next: State, isAllowed = machine[state]!.includes(next, 1)): boolean {
    if (isAllowed) recovery.level = machine[(state = next)]![0];
    return isAllowed;
  }

  /** Emits a change of level, if there is one, and then the event, if there is one. */
  function announce(event?: Announcement | false): void {
    const previous = announced;
    announced = recovery.level;
    emit(announced !== previous && ['levelchange', { level: announced, previous }], event);
  }

  function settle(outcome: Outcome): void {
    patience.clear();
    attempt?.resolve(outcome);
    attempt = undefined;
  }

  function openOutage(cause: LossCause, message: string): Draft {
    if (!outage) downSince = performance.now();
    return (outage ??= {
      cause,
      message,
      attempts: 0,
      polls: 0,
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

  function noteBuilt(resource: ResourceReport, done: number, total: number): void {
    outage?.resources.push(resource);
    emit(['progress', { name: resource.name, done, total }]);
  }

  function noteFailed(resource: ResourceReport, error: unknown): void {
    openOutage('reloader', resource.error!).resources.push(resource);
    giveUp('reloader', `Resource "${resource.name}" keeps failing: ${resource.error}`, error);
  }

  function lose(cause: LossCause, message: string): void {
    const isGpu = cause !== 'exclusive';
    const isNews = go(LOST) && (!outage || outage.cause === 'reloader');
    const current = openOutage(cause, message);
    // A reset that still waits for its replacement has lost nothing.
    if (!gpuMissing) settle(D3DERR_DEVICELOST);
    if (isGpu) cause = conditions.explain(cause);
    if (isNews || (isGpu && upSince < Infinity)) Object.assign(current, { cause, message });
    if (isGpu) {
      // A hang takes longer than that to be noticed, and the same work will cause it again.
      if (cause !== 'hung' && performance.now() - upSince >= stableMs) lossesInRow = 0;
      lossesInRow++;
      upSince = Infinity;
      recovery.losses++;
      gpuLost = gpuMissing = true;
      current.resources = [];
      // Chromium and WebKit refuse a restore until the lost event has finished.
      poll();
      pool.stop();
    }
    announce(isNews && ['lost', report()!]);
    if (isGpu && lossesInRow >= maxLosses) {
      giveUp('crash-loop', `Crash loop: the device was lost ${lossesInRow} times.`);
    }
    changed();
  }

  /** Makes every transition that is due. Listeners may call back in, so each step looks at the state afresh. */
  function advance(): void {
    if (state === LOST && !gpuMissing && !conditions.isAway() && go(NOT_RESET)) announce();
    if (state === NOT_RESET && (autoReset || attempt)) restart();
    if (state === RESETTING && pool.isComplete() && !backend.isLost()) {
      if (pool.isResized()) pool.start();
      else finish();
    }
    if (state !== DISPOSED) changed();
  }

  function restart(allSized?: boolean): void {
    go(RESETTING);
    patience.clear();
    conditions.clear();
    if (outage) outage.attempts++;
    if (gpuLost) {
      gpuLost = false;
      recovery.generation++;
      backend.adopt();
    }
    pool.start(allSized);
  }

  function finish(): void {
    const finished = report();
    go(OK);
    outage = undefined;
    upSince = Math.min(upSince, performance.now());
    settle(D3D_OK);
    announce(finished && ['restored', finished]);
  }

  function giveUp(
    reason: NonNullable<RecoveryReport['failure']>['reason'],
    message: string,
    cause?: unknown,
  ): void {
    if (!go(FAILED)) return;
    outage!.failure = { reason, message };
    const error = new RecoveryError(`${message} Call device.reset() to try again.`, { cause });
    recovery.failure = Object.assign(error, { report: report() });
    poll();
    settle(D3DERR_DRIVERINTERNALERROR);
    changed();
    announce(['failed', error.report, error]);
  }

  function reset(): Promise<Outcome> {
    // requestFullscreen() and exitFullscreen() resolve a frame before their event.
    if (conditions.exclusive) recovery.refresh();
    if (attempt) return attempt.promise;
    const isRetry = go(LOST, state === FAILED);
    const isLost = state === LOST || backend.isLost();
    if (recent && state === OK && !isLost && !pool.isResized()) return recent;
    const { promise } = (attempt = deferred());
    void (recent = promise).then(() => (recent = undefined));
    if (state === DISPOSED) settle(D3DERR_INVALIDCALL);
    // A listener is told of the loss before any replacement can be there, so its reset waits for one.
    else if (isLost && !isRetry && !emit()) settle(D3DERR_DEVICELOST);
    else {
      if (isLost) patience.after(PATIENCE_MS, () => settle(D3DERR_DEVICELOST));
      if (isRetry) {
        recovery.failure = undefined;
        delete outage!.failure;
        outage!.resources = outage!.resources.filter(({ outcome }) => outcome !== 'failed');
        lossesInRow = 0;
        poll();
      }
      // While resources first load, the classic loop calls this too, and should only wait for them.
      if (state === OK) restart(pool.isComplete());
      advance();
      // After the start, so that a rebuild that is over at once shows no change of level.
      announce();
    }
    return promise;
  }

  const recovery: Recovery = {
    pool,
    // Not a number at first, or V8 stores this field unboxed and allocates a box for each read.
    level: undefined!,
    generation: backend.native ? 1 : 0,
    losses: 0,
    report,
    reset,
    isDown: () =>
      gpuLost ||
      state === RESETTING ||
      state === FAILED ||
      backend.isLost() ||
      (upSince === Infinity && !pool.isComplete()),
    isResized: () => autoReset && state === OK && !backend.isLost() && pool.isResized(),
    refresh() {
      // A mode that comes and goes is a change too, so each is counted as it is signalled.
      conditions.countModeChanges();
      if (conditions.isAway()) {
        if (state !== LOST && go(LOST)) lose('exclusive', '');
      } else if (recovery.isResized()) {
        // Not a full reset: the mode change stays visible until the app has taken it up too.
        go(RESETTING);
        pool.start();
        announce();
      }
      advance();
    },
    dispose() {
      if (!go(DISPOSED)) return;
      outage = recovery.failure = undefined;
      poll();
      settle(D3DERR_INVALIDCALL);
      pool.stop(true);
      conditions.dispose();
      backend.dispose();
      changed();
    },
  };

  recovery.level = D3D_OK;
  backend.watch({
    lost: lose,
    wake: () => poll(true),
    fault: (fault) => (conditions.fault ??= fault),
  });
  return recovery;
}
