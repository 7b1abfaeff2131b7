import { expect, test } from 'vitest';
import { judge } from './judge.js';

const [USUAL, ODD] = [0xff0000ff, 0x00ff00ff];

/** A run of a still page, whose picture is one pixel of this colour on a blue ground. */
function runOf(colour, { crash, shots }) {
  const data = Buffer.alloc(8 * 8 * 4, Buffer.from([0, 0, 255, 255]));
  data.writeUInt32BE(colour);
  return {
    lead: 4,
    status: { opened: 1, work: 1, draws: 1 },
    pictures: new Map([0, ...shots].map((shot) => [shot, { width: 8, height: 8, data }])),
    busyFrames: [],
    outages: crash ? [{ frames: 0 }] : [],
  };
}

/** Judges a page whose runs without the drop-in are all usual. */
const judgeUnderAuto = (colours) =>
  judge(async (plan) => runOf(plan.crash ? colours.shift() : USUAL, plan), {
    auto: true,
    crashes: 1,
    frames: 4,
    tolerance: 0,
  });

test('the drop-in is blamed for a picture that differs before the crash each time', async () => {
  const { verdict, reason } = await judgeUnderAuto([ODD, ODD]);
  expect(verdict).toBe('different');
  expect(reason).toMatch(/even before the crash/);
});

test('a picture that differs before the crash only once is not repeatable', async () => {
  expect((await judgeUnderAuto([ODD, USUAL])).verdict).toBe('unrepeatable');
});
