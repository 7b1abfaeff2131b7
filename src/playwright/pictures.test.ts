import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { HISTORY, learnMotion } from './motion.js';
import { areBlank, difference, illustrate } from './pictures.js';

const [NAVY, RED, GREEN] = [0x000060ff, 0xff0000ff, 0x00ff00ff];

function paint(colourAt) {
  const [width, height] = [240, 120];
  const data = Buffer.alloc(width * height * 4);
  for (let at = 0; at < width * height; at++)
    data.writeUInt32BE(colourAt(at % width, Math.floor(at / width)), at * 4);
  return { width, height, data };
}

const inSquare = (x, y, left, size) => x >= left && x < left + size && y >= 40 && y < 40 + size;

/** A square that moves two pixels a frame, and a small one that stands far from it. */
const frame = (index, moving = RED, standing = GREEN) =>
  paint((x, y) => (inSquare(x, y, 10 + 2 * index, 40) ? moving : inSquare(x, y, 220, 6) ? standing : NAVY));

const historyOf = (draw) => HISTORY.map((frame) => ({ ...draw(frame), frame }));

test('motion explains a later frame, but no wrong colour, in moving or in still parts', () => {
  const history = historyOf(frame);
  expect(learnMotion(history, 1)(frame(13))).toBe(true);
  expect(learnMotion(history, 8)(frame(20))).toBe(true);
  expect(learnMotion(history, 2)(frame(14, 0xe00000ff))).toBe(false);
  expect(learnMotion(history, 2)(frame(14, RED, RED))).toBe(false);
});

/** A tall bar with antialiased edges. */
const bar = (left, level = 255) =>
  paint((x) => {
    const covered = Math.max(Math.min(x + 1, left + 40) - Math.max(x, left), 0);
    return Math.round(covered * level) * 0x01010100 + 0xff;
  });

test('motion explains edges that fall between pixels for the first time', () => {
  const isExplained = learnMotion(
    historyOf((frame) => bar(10 + frame)),
    3,
  );
  for (const left of [24.25, 24.5, 24.75]) expect(isExplained(bar(left))).toBe(true);
  expect(isExplained(bar(25, 240))).toBe(false);
});

test('motion explains what turns round, wherever it does', () => {
  for (let turn = 0; turn <= 14; turn++) {
    const draw = (frame) => bar(10 + (frame - turn) ** 2 / 20);
    expect(learnMotion(historyOf(draw), 3)(draw(15)), `at frame ${turn}`).toBe(true);
  }
});

test("a difference is a share of the canvases' pixels, not of the window's", () => {
  const canvas = (colour) => paint((x, y) => (inSquare(x, y, 0, 10) ? (x ? NAVY : colour) : 0));
  expect(difference(canvas(RED), canvas(RED))).toBe(0);
  expect(difference(canvas(RED), canvas(GREEN))).toBe(0.1);
  const { images, diff } = illustrate([canvas(RED), canvas(GREEN)]);
  expect([...images, diff].map((png) => PNG.sync.read(png))).toMatchObject(
    Array(3).fill({ width: 10, height: 10 }),
  );
});

test.each([
  ['no canvas', [0], true, true],
  ['an empty canvas', [0x02], true, true],
  ['black', [0xff], true, true],
  ['white', [0xffffffff], true, true],
  ['a clear colour alone', [NAVY, NAVY], false, true],
  ['a colour that was drawn', [NAVY], true, false],
  ['a clear colour that changes', [NAVY, RED], false, false],
])('blankness of %s', (_, colours, hasDrawn, isBlank) => {
  expect(
    areBlank(
      colours.map((colour) => paint(() => colour)),
      hasDrawn,
    ),
  ).toBe(isBlank);
});
