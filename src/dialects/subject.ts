import { D3DERR_INVALIDCALL } from '../core/codes.js';
import { INTERNALS, internalsOf, type Internals } from '../core/internals.js';
import type { Device } from '../core/types.js';

/** What a view looks at: a device, or a page's link to the device of a worker. */
export type Subject<Native = unknown> =
  Device<Native> | Pick<Device, 'testCooperativeLevel' | 'checkDeviceState' | 'present' | 'reset'>;

export interface Owned<Native = unknown> extends Internals<Native> {
  readonly device: Device<Native>;
}

export const NOT_OWNED =
  'The device is disposed, or belongs to another thread. Create a new one, or call this on its own thread.';

/** Gives a function that reaches into the device, and finds nothing if it is disposed or another thread's. */
export function accessTo<Native>(subject: Subject<Native>, caller: string): () => Owned<Native> | undefined {
  const device = subject as Device<Native>;
  const isLink = !(INTERNALS in Object(device)) && device?.testCooperativeLevel?.() === D3DERR_INVALIDCALL;
  if (isLink) return () => undefined;
  const owned = { ...internalsOf(device, caller), device };
  return () => (owned.recovery.level === D3DERR_INVALIDCALL ? undefined : owned);
}
