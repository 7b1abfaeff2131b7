import * as codes from './codes.js';

/** Every HRESULT that cooplevel returns. */
export type Code = (typeof codes)[keyof typeof codes];

/** What `testCooperativeLevel()` can give. */
export type CooperativeLevel =
  | typeof codes.D3D_OK
  | typeof codes.D3DERR_DEVICELOST
  | typeof codes.D3DERR_DEVICENOTRESET
  | typeof codes.D3DERR_DRIVERINTERNALERROR
  | typeof codes.D3DERR_INVALIDCALL;

/** What `present()` and `reset()` can give. */
export type Outcome = Exclude<CooperativeLevel, typeof codes.D3DERR_DEVICENOTRESET>;

/** What `checkDeviceState()` can give. */
export type DeviceState =
  | typeof codes.D3D_OK
  | typeof codes.D3DERR_DEVICELOST
  | typeof codes.D3DERR_DEVICEHUNG
  | typeof codes.D3DERR_DEVICEREMOVED
  | typeof codes.D3DERR_OUTOFVIDEOMEMORY
  | typeof codes.D3DERR_INVALIDCALL
  | typeof codes.S_PRESENT_OCCLUDED
  | typeof codes.S_PRESENT_MODE_CHANGED;

/** Whether the failure bit is set. The `S_PRESENT` codes are not zero, and are not failures. */
export const failed = (code: number): boolean => (code | 0) < 0;

export const succeeded = (code: number): boolean => !failed(code);

/** The name of a code, signed or not. An unknown code comes back in hexadecimal. */
export function codeName(code: number): string {
  const unsigned = code >>> 0;
  const known = Object.entries(codes).find(([name, value]) => value === unsigned && name !== 'DD_OK');
  return known?.[0] ?? `0x${unsigned.toString(16).toUpperCase().padStart(8, '0')}`;
}
