import { expect, test } from 'vitest';
import { writesOf } from './access.js';

const AT = '@group(1) @binding(2)';
const WRITABLE = `${AT} var<storage, read_write> data: array<u32>;`;

test.each([
  `${WRITABLE} fn f() { data[0] = 1; }`,
  `${WRITABLE} fn f() { let x = 1;\n (data[0])++; }`,
  `${WRITABLE} fn f() { if (true) {} data[0] += 1; }`,
  `${WRITABLE} fn f() { for (data[0] = 0;;) {} }`,
  `${WRITABLE} fn f() { let p = &(data); }`,
  `${WRITABLE} fn f() { /* a /* nested */ comment */ data[0] = 1; }`,
  `${WRITABLE} fn f() { // no block /*\n data[0] = 1; }`,
  `${WRITABLE} fn f() { /* no line // */ data[0] = 1; }`,
  '@binding(0x2) @ group( 1u ) var<storage,read_write> données : S; fn f() { données.a = 1; }',
  '@group(GROUP) @binding(1 + 1) var<storage, read_write> a: u32; fn f() { a = 1; }',
  `${AT} var image: texture_storage_2d<r32uint, write>;`,
  `${AT} var image: texture_storage_2d<r32uint, read_write>;`,
  `alias Image = texture_storage_2d<r32uint, write>; ${AT} var image: Image;`,
])('finds the write in %s', (code) => expect(writesOf(code)(1, 2)).toBe(true));

test.each([
  `${AT} var<storage> data: array<u32>;`,
  `${AT} var<storage, read> data: array<u32>; fn f() { let p = &data; }`,
  `${WRITABLE} fn f() { let x = data[arrayLength(&data) - 1]; data2 = 1; }`,
  `${WRITABLE} fn f() { // ; data[0] = 1;\n }`,
  '@group(1) @binding(3) var<storage, read_write> a: u32; fn f() { a = 1; }',
  `${AT} var image: texture_storage_2d<r32uint, read>;`,
  `${AT} var image: texture_2d<f32>;`,
])('finds no write in %s', (code) => expect(writesOf(code)(1, 2)).toBe(false));
