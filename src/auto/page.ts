import { D3DERR_INVALIDCALL } from '../core/codes.js';
import { internalsOf } from '../core/internals.js';
import { isPage } from '../core/scope.js';
import type { Device, RecoveryReport } from '../core/types.js';
import { stepsBehind, type Version } from '../managed/journal/history.js';
import { BLANK_SOURCE } from '../managed/journal/reasons.js';
import { journals, withoutRepeats, type AutoHost } from '../managed/pool.js';
import type { ManagedDevice, AutoOptions, ManagedReport } from '../managed/types.js';
import type { FrameGate } from './frames.js';

function announce(type: 'lost' | 'restored' | 'failed', detail: ManagedReport): void {
  dispatchEvent(new CustomEvent(`cooplevel:${type}`, { detail }));
}

/** One report for the outage of several devices. */
function combine(reports: readonly ManagedReport[], blanks: readonly Version[]): ManagedReport {
  const unmended = blanks
    .filter(({ store, step }) => stepsBehind([store]).includes(step))
    .map(({ store }) => ({ name: store.name, reason: BLANK_SOURCE }));
  const most = (key: 'generation' | 'attempts' | 'polls' | 'downMs'): number =>
    Math.max(...reports.map((report) => report[key]));
  return {
    ...(reports.find(({ cause }) => cause !== 'unknown') ?? reports[0]!),
    generation: most('generation'),
    attempts: most('attempts'),
    polls: most('polls'),
    downMs: most('downMs'),
    adapterChanged: reports.some((report) => report.adapterChanged),
    dropped: reports.flatMap((report) => report.dropped),
    resources: reports.flatMap((report) => report.resources),
    notRestored: [...reports.flatMap((report) => report.notRestored), ...withoutRepeats(unmended)],
  };
}

const asManaged = (report: RecoveryReport): ManagedReport => ({ notRestored: [], ...report });

/** Chromium gives 2D contexts back within a second of the crash, unless the page has told it not to. */
const MOST_2D_POLLS = 60;
const POLL_MS = 20;

/** Makes one outage of the page out of the outages of its devices. */
export function createPageHost(
  options: () => AutoOptions,
  frames: FrameGate,
  is2DLost: () => boolean,
  mendBitmapCanvases: () => void,
): AutoHost {
  const down = new Set<Device>();
  const reports: ManagedReport[] = [];
  /** What a device that is back has copied from a canvas that is not. */
  const blanks: Version[] = [];
  let hasFailed = false;
  /** The report of the loss that began the outage. */
  let outage: ManagedReport | undefined;

  function leave(device: Device): void {
    if (down.delete(device)) end(0);
  }

  function end(polls: number): void {
    if (down.size || !outage) return;
    // Text that a frame drew to a lost 2D canvas would be uploaded blank, and stay so.
    if (polls < MOST_2D_POLLS && is2DLost()) return void setTimeout(() => end(polls + 1), POLL_MS);
    // The app may have destroyed all that was lost, and still waits to hear that the outage is over.
    const report = !hasFailed && combine(reports.length ? reports : [outage], blanks);
    reports.length = blanks.length = 0;
    hasFailed = false;
    outage = undefined;
    mendBitmapCanvases();
    frames.release();
    if (report) announce('restored', report);
  }

  function adopt(device: ManagedDevice<Device>): void {
    device.addEventListener('lost', ({ detail }) => {
      // A context that the browser evicted may wait for ever, and must not stop the page.
      if (detail.cause === 'evicted') return device.dispose();
      down.add(device);
      frames.hold();
      // Chromium ends a worker's animation frames for good when a transferred WebGPU canvas loses its device.
      if (!isPage() && 'queue' in (device.native as object)) frames.distrustFrames();
      if (!outage) announce('lost', (outage = asManaged(detail)));
    });
    device.addEventListener('restored', ({ detail }) => {
      reports.push(detail);
      leave(device);
    });
    device.addEventListener('failed', ({ detail }) => {
      hasFailed ||= down.has(device);
      device.dispose();
      announce('failed', asManaged(detail));
    });
    journals.get(device)!.onBlank = ({ version }) => outage && blanks.push(version!);
    const { watchers, recovery } = internalsOf(device, 'cooplevel/auto');
    watchers.add(() => recovery.level === D3DERR_INVALIDCALL && leave(device));
  }

  return { options, adopt };
}
