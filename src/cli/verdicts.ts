import type { Outage } from '../playwright/outage.js';

export type Outcome = 'pass' | 'fail' | 'error' | 'unknown' | 'skip';

export const OUTCOMES = {
  survived: 'pass',
  lost: 'fail',
  frozen: 'fail',
  different: 'fail',
  reloaded: 'fail',
  crashed: 'fail',
  blank: 'unknown',
  unrepeatable: 'unknown',
  unreached: 'unknown',
  skipped: 'skip',
  error: 'error',
} as const satisfies Record<string, Outcome>;

export type Verdict = keyof typeof OUTCOMES;

/** One row of the report. All but `images` goes into its JSON. */
export interface Result {
  page: string;
  verdict: Verdict;
  outcome: Outcome;
  reason: string;
  /** What else may explain the verdict: uncaught errors, failed requests, contents that were not restored. */
  notes: string[];
  ms: number;
  crashes: Pick<Outage, 'downMs' | 'reports'>[];
  /** PNG files, by caption. */
  images: Record<string, Buffer>;
}

export function exitCodeOf(results: readonly Pick<Result, 'outcome'>[]): number {
  const has = (outcome: Outcome): boolean => results.some((result) => result.outcome === outcome);
  if (has('fail')) return 1;
  if (has('error')) return 2;
  // A folder with no GPU page in it has shown nothing.
  return has('unknown') || !has('pass') ? 3 : 0;
}

const WORDS: Record<Outcome, string> = {
  pass: 'survived',
  fail: 'did not survive',
  unknown: 'could not be judged',
  error: 'could not be run',
  skip: 'skipped',
};

export function summarize(results: readonly Result[]): string {
  const counts = Object.entries(WORDS).flatMap(([outcome, words]) => {
    const { length } = results.filter((result) => result.outcome === outcome);
    return length || outcome === 'pass' ? `${length} ${words}` : [];
  });
  return `${results.length} ${results.length === 1 ? 'page' : 'pages'}: ${counts.join(', ')}`;
}
