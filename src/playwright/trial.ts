import { FRAME_MS, MAX_IDLE_FRAMES, type Driver } from './driver.js';
import { HISTORY, learnMotion, type Snapshot } from './motion.js';
import { sufferCrash, type Outage } from './outage.js';
import {
  areasOf,
  areBlank,
  difference,
  differsIn,
  percent,
  takePicture,
  type Area,
  type Picture,
} from './pictures.js';
import { waitUntil, within } from './wait.js';

export interface Trial {
  /** Why the page did not survive, or why that cannot be told. */
  failure?: string;
  /** The trial shows neither that the page survives nor that it does not. */
  isVoid?: boolean;
  /** Before the crash, and after it if it came to that. */
  pictures: Picture[];
  outages: Outage[];
}

/** Has the page draw once, with as little time passing as it accepts. False if it does not draw. */
async function redraw(driver: Driver): Promise<boolean> {
  const { work } = await driver.status();
  for (let frame = 0; frame < MAX_IDLE_FRAMES; frame++) {
    const status = await driver.step(frame && FRAME_MS);
    if (status.work !== work) return true;
    if (!status.scheduled) break;
  }
  return false;
}

/** Lets time pass, and tells whether the page drew and which of the areas stayed as they are in `from`. */
async function watch(
  driver: Driver,
  from: Picture,
  areas: Area[],
): Promise<{ draws: boolean; still: Area[] }> {
  let still = areas;
  // A second, longer look, since an animation may be slow or at a turning point.
  for (const stepMs of [FRAME_MS, 6 * FRAME_MS]) {
    for (let frame = 0; frame < 5; frame++) await driver.step(stepMs);
    if (!(await redraw(driver))) return { draws: false, still };
    const picture = await takePicture(driver);
    still = still.filter((area) => !differsIn(area, from, picture));
    if (!still.length) break;
  }
  return { draws: true, still };
}

/** Pictures of the frames in `HISTORY`, while time stands still. Just one, if they are all the same. */
async function recordHistory(driver: Driver, draws: boolean): Promise<Snapshot[]> {
  // The first of these frames may still see a time step.
  if (draws) await redraw(driver);
  const history: Snapshot[] = [];
  for (const frame of draws ? HISTORY : [0]) {
    for (let drawn = history.at(-1)?.frame ?? 0; drawn < frame; drawn++) await redraw(driver);
    history.push({ ...(await takePicture(driver)), frame });
    if (history.length === 3 && history.every((each) => !difference(each, history[0]!))) return [history[0]!];
  }
  return history;
}

async function tryOnce(driver: Driver, patienceMs: number): Promise<Trial> {
  const first = await takePicture(driver);
  const areas = areasOf(first);
  const was = await watch(driver, first, areas);
  const history = await recordHistory(driver, was.draws);
  const before = history.at(-1)!;
  const undecided = (failure: string): Trial => ({ failure, isVoid: true, pictures: [before], outages: [] });
  if (areBlank(history, (await driver.status()).draws > 0)) {
    return undecided('The page draws nothing, so a loss would not show.');
  }

  const outage = await sufferCrash(driver, 0, patienceMs);
  const draws = !outage.failure && (await redraw(driver));
  const after = await takePicture(driver);
  const trial = { pictures: [before, after], outages: [outage] };
  if (outage.failure) {
    return { ...trial, failure: outage.failure.reason, isVoid: outage.failure.kind === 'unreached' };
  }
  if (was.draws && !draws) return { ...trial, failure: 'The page froze: it no longer draws.' };

  const share = difference(before, after);
  const isExplained = learnMotion(history, outage.frames + 1);
  if (share && !isExplained(after)) {
    const beyond = history.length > 1 ? ", which the page's own motion does not explain" : '';
    return {
      ...trial,
      failure: `The picture came back different in ${percent(share)} of its pixels${beyond}.`,
    };
  }
  if (share && isExplained({ ...before, data: Buffer.alloc(before.data.length) })) {
    const failure =
      'The page changes too much with each frame to be compared in place. Use `cooplevel check`.';
    return { ...trial, failure, isVoid: true };
  }
  if (was.draws) {
    const now = await watch(
      driver,
      after,
      areas.filter((area) => !was.still.includes(area)),
    );
    if (!now.draws) return { ...trial, failure: 'The page froze: it drew once more and then stopped.' };
    if (now.still.length) return { ...trial, failure: 'The page froze: its picture no longer moves.' };
  }
  return trial;
}

/** Takes the page as it is now through crashes. Time stands still meanwhile, so its picture should not change. */
export async function tryInPlace(driver: Driver, crashes: number, patienceMs: number): Promise<Trial> {
  const hasDrawn = async (): Promise<boolean> => (await driver.status()).work > 0;
  if (!(await waitUntil(hasDrawn, patienceMs / 2))) {
    const failure = 'The page draws nothing with WebGL or WebGPU, so a loss would not show.';
    return { failure, isVoid: true, pictures: [], outages: [] };
  }
  // A page that keeps a request open never becomes idle.
  await driver.page.waitForLoadState('networkidle', { timeout: 2000 }).catch(() => {});
  await driver.call('hold');
  try {
    await driver.settle();
    const outages: Outage[] = [];
    for (let crash = 1; ; crash++) {
      const trial = await tryOnce(driver, patienceMs);
      outages.push(...trial.outages);
      if (trial.failure || crash === crashes) return { ...trial, outages };
    }
  } finally {
    await within(driver.call('release'), 1000, () => []).catch(() => {});
  }
}
