import { setTimeout as sleep } from 'node:timers/promises';
import { crashGpuProcess } from './crash.js';
import type { Driver } from './driver.js';
import type { PageReport, Status } from './probe/types.js';

/** How long a page gets to hear of the crash. */
const REACH_MS = 5000;
/** A page that shows no sign of recovering for this long is not going to. */
const IDLE_MS = 1500;
/** How often a loop that polls for its recovery is called. */
const NUDGE_MS = 400;
/** A recovery that takes longer may be waiting for a timer on the stopped clock. */
const STUCK_MS = 3000;
/** How long timers that were set during the outage are waited for, once the GPU is back. */
const AFTERMATH_MS = 3000;

export interface Outage {
  /** Missing if the page has its GPU back. */
  failure?: { kind: 'unreached' | 'lost' | 'reloaded'; reason: string };
  /** From the crash until the page was back. */
  downMs: number;
  /** How often the app's loop was called meanwhile. */
  frames: number;
  /** From each cooplevel device that took part. */
  reports: PageReport[];
}

const isBack = ({ reached, revived, dead, recovering, shielded }: Status): boolean =>
  reached && revived && !dead && !recovering && !shielded;

function failureOf(status: Status, ms: number): Outage['failure'] {
  const { reached, revived, dead, reports, recovering, unfinished, shielded } = status;
  const givenUp = reports.find(({ failure }) => failure)?.failure;
  if (!reached) return { kind: 'unreached', reason: 'The crash reached no context or device of the page.' };
  if (givenUp) return { kind: 'lost', reason: `Recovery was given up. ${givenUp.message}` };
  // A bare context that still waits may have been replaced and dropped.
  if (revived && !dead && !unfinished && !shielded) return undefined;
  if (recovering || shielded)
    return { kind: 'lost', reason: `The page was still recovering after ${Math.round(ms / 1000)} s.` };
  const what = revived ? `${dead} of the page's canvases` : 'The page';
  return { kind: 'lost', reason: `${what} never got a working context or device again.` };
}

/** Crashes the GPU under a page whose clock is held, and follows it until it is back or has shown that it will not be. */
export async function sufferCrash(driver: Driver, stepMs: number, patienceMs: number): Promise<Outage> {
  const { loads } = driver;
  await driver.call('arm', stepMs);
  await crashGpuProcess(driver.page.context().browser()!);
  driver.crashes++;
  const start = Date.now();
  let [busyAt, nudgedAt] = [start, start];
  let backAt: number | undefined;
  let offers = 0;
  let workWhenBack = 0;
  let status: Status;

  for (; ; await sleep(15)) {
    status = await driver.status();
    const now = Date.now();
    if (backAt === undefined) workWhenBack = status.work;
    const isPuttingOff = status.waits > 0 && status.work === workWhenBack && !status.reports.length;
    const isWaiting = driver.isLoading() || status.pending > 0 || isPuttingOff;
    if (isWaiting || status.recovering || status.shielded || status.timers || !status.reached) busyAt = now;
    backAt = isBack(status) ? (backAt ?? now) : undefined;
    const isOver = driver.loads !== loads || status.reports.some(({ failure }) => failure);
    if (isOver || now - start > (status.reached ? patienceMs : REACH_MS)) break;

    if (backAt === undefined) {
      if (now - busyAt > IDLE_MS) break;
      if (now - nudgedAt < NUDGE_MS) continue;
      nudgedAt = now;
      await driver.call('nudge', !status.shielded && (now - busyAt > NUDGE_MS / 2 || now - start > STUCK_MS));
    } else if (!isWaiting && (!status.timers || now - backAt > AFTERMATH_MS)) {
      await driver.settle();
      // The first frame on the new device may only start the rebuilding.
      if (!status.owed || offers++ === 2) break;
      await driver.call('nudge', false);
    }
  }

  await driver.call('disarm');
  const downMs = (backAt ?? Date.now()) - start;
  const reloaded = {
    kind: 'reloaded',
    reason: 'The page loaded itself again, so it lost its state.',
  } as const;
  const failure = driver.loads === loads ? failureOf(status, downMs) : reloaded;
  return { failure, downMs, frames: status.outageFrames, reports: status.reports };
}
