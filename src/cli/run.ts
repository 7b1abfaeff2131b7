import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright/test';
import { drive, FRAME_MS, MAX_IDLE_FRAMES, PageFailure, type Driver } from '../playwright/driver.js';
import { sufferCrash, type Outage } from '../playwright/outage.js';
import { areBlank, takePicture, type Picture } from '../playwright/pictures.js';
import type { Status } from '../playwright/probe/types.js';
import { waitUntil } from '../playwright/wait.js';
import type { Settings } from './options.js';

/** Frames are counted from the one before the first crash, which is frame 0. */
export interface Plan {
  crash: boolean;
  /** The frames to take pictures of, beside frame 0. */
  shots: number[];
  /** How many frames lead up to frame 0. If left out, as many as it takes to see something. */
  lead?: number;
  /** Draws once more where each crash would be, as a page does that draws as soon as it has recovered. */
  redraws?: boolean;
}

export interface Run {
  lead: number;
  status: Status;
  pictures: Map<number, Picture>;
  /** The frames in which the page gave the GPU work. */
  busyFrames: number[];
  /** Whether it drew in the last few frames, or within a second of them. */
  goesOn: boolean;
  outages: Outage[];
  hasReloaded: boolean;
  errors: string[];
  missing: string[];
}

/** The page hung or took its tab down, and only after the GPU had crashed. */
export class CasualtyError extends Error {
  declare readonly cause: PageFailure;
}

const MAX_WARM_UP = 120;
/** A page that is still blank gets this many more frames, a few times over. */
const BLANK_FRAMES = 60;

async function load(driver: Driver, url: string, timeout: number): Promise<void> {
  const response = await driver.page.goto(url, { waitUntil: 'commit', timeout }).catch((error: Error) => {
    const cause = /net::\w+/.exec(error.message)?.[0] ?? error.message.split('\n')[0];
    throw new Error(`${url} cannot be reached (${cause}). Is its server running?`);
  });
  if (response && response.status() >= 400)
    throw new Error(`${url} answered with status ${response.status()}.`);
  let isLoaded = false;
  driver.page.waitForLoadState('load', { timeout }).then(
    () => (isLoaded = true),
    () => {},
  );
  // Asking the page meanwhile finds a hang, while a slow image is no reason to stop.
  await waitUntil(async () => (await driver.status()) && isLoaded, timeout);
  await driver.settle();
}

/** Steps until the page draws. Its long timers run early, since they often stand before a load. */
async function warmUp(driver: Driver): Promise<void> {
  for (let frame = 0, hurried = 0, naps = 0; frame < MAX_WARM_UP; frame++) {
    const { draws, work, scheduled } = await driver.step();
    const [limit, reachMs] = draws ? [5, 5000] : [20, 60_000];
    if (hurried < limit && (await driver.call('expedite', reachMs)).includes(true)) hurried++;
    // It may be waiting for something that cannot be watched, such as a database or an observer.
    else if (!draws && !scheduled && naps++ < 5) await sleep(100);
    else if (draws || !scheduled || (work && frame > MAX_WARM_UP / 4)) return;
  }
}

async function leadIn(
  driver: Driver,
  frames: number,
  isFixed: boolean,
): Promise<{ lead: number; picture: Picture }> {
  for (let done = 0, lead = frames; ; lead += BLANK_FRAMES) {
    for (; done < lead; done++) await driver.step();
    const picture = await takePicture(driver);
    const { draws, opened, scheduled } = await driver.status();
    const mayAppear = !isFixed && opened && scheduled && lead < frames + 2 * BLANK_FRAMES;
    if (!mayAppear || !areBlank([picture], draws > 0)) return { lead, picture };
  }
}

async function drawsSoon(driver: Driver, { work, scheduled }: Status): Promise<boolean> {
  for (let frame = 0; scheduled && frame < MAX_IDLE_FRAMES; frame++) {
    const status = await driver.step();
    if (status.work !== work) return true;
    scheduled = status.scheduled;
  }
  return false;
}

/** Plays a page once, frame by frame, with a crash at the start of each stretch if the plan says so. */
export async function play(page: Page, url: string, plan: Plan, settings: Settings): Promise<Run> {
  const { frames, crashes, timeoutMs } = settings;
  const driver = drive(page, timeoutMs);
  await load(driver, url, timeoutMs);
  await warmUp(driver);
  const { lead, picture } = await leadIn(driver, plan.lead ?? frames, plan.lead !== undefined);

  const { loads } = driver;
  const pictures = new Map([[0, picture]]);
  const busyFrames: number[] = [];
  const outages: Outage[] = [];
  let status = await driver.status();
  let goesOn: boolean;
  try {
    for (let frame = 1; status.opened && frame <= Math.max(...plan.shots); frame++) {
      const { work } = status;
      const isCrashFrame = frame % frames === 1 && frame < crashes * frames;
      if (plan.crash && isCrashFrame) {
        const outage = await sufferCrash(driver, FRAME_MS, timeoutMs);
        outages.push(outage);
        if (outage.failure) {
          pictures.set(outages.length * frames, await takePicture(driver));
          break;
        }
        status = await driver.status();
      } else {
        status = await driver.step();
        if (plan.redraws && isCrashFrame) status = await driver.step(0);
      }
      if (status.work !== work) busyFrames.push(frame);
      if (plan.shots.includes(frame)) pictures.set(frame, await takePicture(driver));
    }
    goesOn =
      busyFrames.some((frame) => frame > Math.max(...plan.shots) - frames / 2) ||
      (status.opened > 0 && (await drawsSoon(driver, status)));
  } catch (error) {
    throw plan.crash && error instanceof PageFailure
      ? new CasualtyError(error.message, { cause: error })
      : error;
  }
  const { errors, missing } = driver;
  return {
    lead,
    status,
    pictures,
    busyFrames,
    goesOn,
    outages,
    errors,
    missing: [...missing],
    hasReloaded: driver.loads !== loads,
  };
}
