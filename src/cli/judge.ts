import { areBlank, difference, percent, type Picture } from '../playwright/pictures.js';
import type { Settings } from './options.js';
import type { Plan, Run } from './run.js';
import type { Verdict } from './verdicts.js';

export interface Judgement {
  verdict: Verdict;
  reason: string;
  /** By caption. The last two are the ones that were compared. */
  pictures: Record<string, Picture | undefined>;
}

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** Plays the page as often as it takes: twice for a pass, and up to twice more to explain a difference. */
export async function judge(play: (plan: Plan) => Promise<Run>, settings: Settings): Promise<Judgement> {
  const { crashes, frames, tolerance } = settings;
  const shots = range(1, crashes).map((crash) => crash * frames);
  const isSame = (a: Picture | undefined, b: Picture | undefined): boolean =>
    !!a && !!b && difference(a, b) <= tolerance;

  const calm = await play({ crash: false, shots });
  const { lead, status } = calm;
  const expectedAt = (frame: number): Picture => calm.pictures.get(frame)!;
  const undecided = (verdict: Verdict, reason: string): Judgement => ({
    verdict,
    reason,
    pictures: { Undisturbed: expectedAt(0) },
  });
  if (calm.hasReloaded)
    return undecided('unrepeatable', 'The page is not repeatable: it loads itself again.');
  if (!status.opened) return undecided('skipped', 'The page opens no WebGL context or WebGPU device.');
  if (!status.work || areBlank(shots.map(expectedAt), status.draws > 0)) {
    return undecided('blank', 'The page draws nothing, or one flat colour, so a loss would not show.');
  }

  const crashed = await play({ crash: true, shots, lead });
  const actualAt = (frame: number): Picture | undefined => crashed.pictures.get(frame);
  const decided = (
    verdict: Verdict,
    reason: string,
    frame: number,
    expected = expectedAt(frame),
  ): Judgement => ({
    verdict,
    reason,
    pictures: { 'Before the crash': actualAt(0), Undisturbed: expected, 'After the crash': actualAt(frame) },
  });
  const { failure } = crashed.outages.at(-1) ?? {};
  const lastShot = crashed.outages.length * frames;
  if (!lastShot)
    return undecided('unrepeatable', 'The page is not repeatable: its second run opened no GPU.');
  if (failure) return decided(failure.kind, failure.reason, lastShot);
  if (crashed.hasReloaded)
    return decided('reloaded', 'The page loaded itself again after the crash.', lastShot);

  const lateFrames = Math.floor(frames / 2);
  const busyBefore = ({ busyFrames }: Run, shot: number): number =>
    busyFrames.filter((frame) => frame <= shot && frame > shot - lateFrames).length;
  // Where the pictures agree, a stray frame of work is no sign of a loop.
  const stoppedAt = shots.find(
    (shot) =>
      !busyBefore(crashed, shot) &&
      busyBefore(calm, shot) > (isSame(expectedAt(shot), actualAt(shot)) ? lateFrames / 4 : 0),
  );
  if (stoppedAt || (calm.goesOn && !crashed.goesOn))
    return decided('frozen', 'The page got its GPU back, but stopped drawing.', stoppedAt ?? lastShot);

  const suspects = shots.filter((shot) => !isSame(expectedAt(shot), actualAt(shot)));
  if (!suspects.length) return decided('survived', 'The picture came back the same.', lastShot);

  // A hand-written recovery may draw a frame more or less, so an exact match close by counts too.
  const isStill = shots.every((shot) => isSame(expectedAt(0), expectedAt(shot)));
  const extraFrames = crashed.outages.reduce((sum, outage) => sum + outage.frames + 1, 0);
  const reach = isStill ? 0 : Math.min(extraFrames, lateFrames - 1);
  const nearby = (shot: number): number[] => range(shot - reach, shot + reach);
  const again = await play({ crash: false, shots: suspects.flatMap(nearby), lead });
  const unsteady = suspects.find((shot) => !isSame(expectedAt(shot), again.pictures.get(shot)));
  if (unsteady) {
    return {
      verdict: 'unrepeatable',
      reason: 'The page is not repeatable: two undisturbed runs give different pictures.',
      pictures: { 'First run': expectedAt(unsteady), 'Second run': again.pictures.get(unsteady) },
    };
  }

  const matchOf = (shot: number): Picture | undefined =>
    nearby(shot)
      .map((frame) => again.pictures.get(frame))
      .find((picture) => isSame(picture, actualAt(shot)) && !areBlank([picture!], true));
  const wrong = suspects.find((shot) => !matchOf(shot));
  if (!wrong) {
    const reason = 'The picture came back the same, a few frames early or late.';
    return decided('survived', reason, suspects.at(-1)!, matchOf(suspects.at(-1)!));
  }
  if (!isSame(expectedAt(0), actualAt(0))) {
    const pictures = { Undisturbed: expectedAt(0), 'Before the crash': actualAt(0) };
    // A page can vary now and then, as with the order in which its images arrive.
    const isHarmed =
      settings.auto &&
      !isSame(expectedAt(0), (await play({ crash: true, shots: [0], lead })).pictures.get(0));
    return isHarmed
      ? {
          verdict: 'different',
          reason: 'With cooplevel/auto the picture differs even before the crash.',
          pictures,
        }
      : {
          verdict: 'unrepeatable',
          reason: 'The page is not repeatable: runs differ before the crash.',
          pictures,
        };
  }
  if (!isStill && isSame(actualAt(wrong - frames), actualAt(wrong))) {
    return decided('frozen', 'The page got its GPU back, but its picture no longer moves.', wrong);
  }
  if (!isStill) {
    const { pictures } = await play({ crash: false, shots, lead, redraws: true });
    if (suspects.every((shot) => isSame(pictures.get(shot), actualAt(shot))))
      return decided(
        'survived',
        'The picture came back the same, with one frame drawn twice.',
        lastShot,
        pictures.get(lastShot),
      );
  }
  const share = percent(difference(expectedAt(wrong), actualAt(wrong)!));
  return decided('different', `The picture came back different in ${share} of its pixels.`, wrong);
}
