import { expect, test } from 'vitest';
import * as codes from './codes.js';
import { codeName, failed, succeeded } from './results.js';

const status = (code) => 0x08760000 + code;
const failure = (code) => 0x88760000 + code;

test.each([
  ['D3D_OK', 0],
  ['D3DERR_DEVICELOST', failure(2152)],
  ['D3DERR_DEVICENOTRESET', failure(2153)],
  ['D3DERR_DRIVERINTERNALERROR', failure(2087)],
  ['D3DERR_DEVICEHUNG', failure(2164)],
  ['D3DERR_DEVICEREMOVED', failure(2160)],
  ['D3DERR_OUTOFVIDEOMEMORY', failure(380)],
  ['D3DERR_INVALIDCALL', failure(2156)],
  ['D3DERR_NOTAVAILABLE', failure(2154)],
  ['S_PRESENT_MODE_CHANGED', status(2167)],
  ['S_PRESENT_OCCLUDED', status(2168)],
  ['DDERR_NOEXCLUSIVEMODE', failure(225)],
  ['DDERR_EXCLUSIVEMODEALREADYSET', failure(581)],
  ['DDERR_WRONGMODE', failure(587)],
  ['DDERR_SURFACELOST', failure(450)],
])("%s has the headers' value, and is known signed or not", (name, value) => {
  expect(codes[name]).toBe(value);
  const isError = name.includes('ERR_');
  for (const form of [value, value | 0]) {
    expect([codeName(form), failed(form), succeeded(form)]).toEqual([name, isError, !isError]);
  }
});

test('gives an unknown code in hexadecimal', () => {
  expect([codeName(1), codeName(-1)]).toEqual(['0x00000001', '0xFFFFFFFF']);
});
