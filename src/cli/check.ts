import { messageOf } from '../core/errors.js';
import { illustrate, type Picture } from '../playwright/pictures.js';
import type { Lab } from './browser.js';
import { judge, type Judgement } from './judge.js';
import { CommandError, type Settings } from './options.js';
import { CasualtyError, play, type Plan, type Run } from './run.js';
import type { Target } from './targets.js';
import { OUTCOMES, type Result } from './verdicts.js';

const MAX_NOTES_OF_A_KIND = 5;

function notesOn(runs: Run[], target: Target, origin: string): string[] {
  const reports = runs.flatMap(({ outages }) => outages.flatMap((outage) => outage.reports));
  const missing = runs.flatMap((run) => run.missing);
  const isOwn = (url: string): boolean => !!target.root && url.startsWith(`${origin}/`);
  const kinds = [
    reports.flatMap(({ notRestored = [] }) =>
      notRestored.map(({ name, reason }) => `Not restored: ${name}: ${reason}`),
    ),
    runs.flatMap(({ errors }) =>
      errors.map(
        (error) => `Uncaught${runs[0]!.errors.includes(error) ? '' : ' in the run with the crash'}: ${error}`,
      ),
    ),
    missing.map((url) => `Could not load ${isOwn(url) ? url.slice(origin.length) : url}`),
    runs[0]?.errors.some((error) => /MIME type/.test(error))
      ? ["If the page needs compiling, give its build or its dev server's URL."]
      : [],
    missing.some(isOwn) ? ['If the page loads files from above its folder, give --root.'] : [],
  ];
  return kinds.flatMap((notes) => [...new Set(notes)].slice(0, MAX_NOTES_OF_A_KIND));
}

function imagesOf({ pictures }: Judgement): Result['images'] {
  const taken = Object.entries(pictures).filter((entry): entry is [string, Picture] => !!entry[1]);
  const { images, diff } = illustrate(taken.map(([, picture]) => picture));
  const captioned = Object.fromEntries(images.map((image, index) => [taken[index]![0], image]));
  return diff ? { ...captioned, Difference: diff } : captioned;
}

/** Checks one page. Whatever the page does ends up in the result. */
export async function checkPage(
  lab: Lab,
  target: Target,
  origin: string,
  settings: Settings,
  progress: (stage: string) => void,
): Promise<Result> {
  const start = Date.now();
  const runs: Run[] = [];
  async function playPlan(plan: Plan): Promise<Run> {
    progress(plan.crash ? 'through a crash' : runs.length ? 'undisturbed, again' : 'undisturbed');
    // The undisturbed page goes without the drop-in, so that harm done by the drop-in shows too.
    const withAuto = settings.auto && plan.crash;
    runs.push(await lab.withPage(withAuto, (page) => play(page, origin + target.url, plan, settings)));
    return runs.at(-1)!;
  }

  const judgement = await judge(playPlan, settings).catch((error: unknown): Judgement => {
    if (error instanceof CommandError) throw error;
    const reason = messageOf(error).split('\n')[0]!;
    if (!(error instanceof CasualtyError)) return { verdict: 'error', reason, pictures: {} };
    const verdict = error.cause.kind === 'crashed' ? 'crashed' : 'frozen';
    return { verdict, reason: `After the GPU crash: ${reason}`, pictures: {} };
  });
  const notes = notesOn(runs, target, origin);
  // A page that was asked for by name, or that broke while loading, is not passed over in silence.
  const isExcused =
    target.isFound &&
    !runs[0]?.errors.length &&
    !runs[0]?.missing.some((url) => /\.(m?[jt]sx?|wasm)\b/.test(url));
  const verdict = judgement.verdict === 'skipped' && !isExcused ? 'blank' : judgement.verdict;
  return {
    page: target.name,
    verdict,
    outcome: OUTCOMES[verdict],
    reason:
      verdict === judgement.verdict
        ? judgement.reason
        : 'The page draws nothing: it opens no WebGL context or WebGPU device.',
    notes,
    ms: Date.now() - start,
    crashes: runs.flatMap(({ outages }) => outages.map(({ downMs, reports }) => ({ downMs, reports }))),
    images: imagesOf(judgement),
  };
}
