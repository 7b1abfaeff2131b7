import type { Progress, RecoveryReport } from '../core/types.js';

/** Every word of the overlay, but for the cause of a failure. */
export interface OverlayText {
  recovering: string;
  waiting: string;
  blocked: string;
  rebuilding: string;
  paused: string;
  resume: string;
  failed: string;
  retry: string;
}

export const defaultText: OverlayText = {
  recovering: 'Restoring graphics',
  waiting: 'Waiting for the GPU to come back.',
  blocked: 'The browser has paused 3D graphics on this page. That can take two minutes.',
  rebuilding: 'Loading what was lost.',
  paused: 'Paused',
  resume: 'Return to fullscreen',
  failed: 'Graphics could not be restored',
  retry: 'Try again',
};

export interface Notice {
  state: 'recovering' | 'paused' | 'failed';
  title: string;
  detail?: string;
  /** The label of the button. */
  action?: string;
  /** From 0 to 1. Unknown until the first resource is back. */
  progress?: number;
}

export interface Situation {
  outage: RecoveryReport;
  /** An exclusive device lacks fullscreen. */
  isAway: boolean;
  hasReplacement: boolean;
  progress?: Progress;
}

export function noticeFor(
  { outage, isAway, hasReplacement, progress }: Situation,
  text: OverlayText,
): Notice {
  if (outage.failure) {
    return { state: 'failed', title: text.failed, detail: outage.failure.message, action: text.retry };
  }
  if (isAway) return { state: 'paused', title: text.paused, action: text.resume };
  const waiting = outage.cause === 'blocked' ? text.blocked : text.waiting;
  return {
    state: 'recovering',
    title: text.recovering,
    detail: hasReplacement ? text.rebuilding : waiting,
    progress: progress && progress.done / progress.total,
  };
}
