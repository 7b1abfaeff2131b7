import { expect, test } from 'vitest';
import { blockOf } from './formats.js';

test.each([
  ['r8snorm', 1, 1, 1],
  ['rg16float', 4, 1, 1],
  ['bgra8unorm-srgb', 4, 1, 1],
  ['rgba32uint', 16, 1, 1],
  ['rgb9e5ufloat', 4, 1, 1],
  ['rgb10a2uint', 4, 1, 1],
  ['rg11b10ufloat', 4, 1, 1],
  ['depth16unorm', 2, 1, 1],
  ['bc4-r-snorm', 8, 4, 4],
  ['bc6h-rgb-float', 16, 4, 4],
  ['etc2-rgb8a1unorm', 8, 4, 4],
  ['etc2-rgba8unorm', 16, 4, 4],
  ['eac-r11unorm', 8, 4, 4],
  ['eac-rg11unorm', 16, 4, 4],
  ['astc-12x10-unorm-srgb', 16, 12, 10],
])('a block of %s has %i bytes for %i by %i texels', (format, ...block) => {
  expect(blockOf(format, 'all')).toEqual(block);
});
