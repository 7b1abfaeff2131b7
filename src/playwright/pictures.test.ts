import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { isExplainedByMotion } from './motion.js';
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

test('motion explains a later frame, but no wrong colour, in moving or in still parts', () => {
  const history = [0, 1, 2, 3, 4].map((index) => frame(index));
  expect(isExplainedByMotion(history, frame(5), 1)).toBe(true);
  expect(isExplainedByMotion(history, frame(12), 8)).toBe(true);
  expect(isExplainedByMotion(history, frame(6, 0xe00000ff), 2)).toBe(false);
  expect(isExplainedByMotion(history, frame(6, RED, RED), 2)).toBe(false);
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
