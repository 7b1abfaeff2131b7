import type { Backend } from './backend.js';
import type { Conditions } from './conditions.js';
import type { Recovery } from './recovery.js';
import type { Device } from './types.js';
import { ensure } from './validate.js';

/** What the other entries may reach inside a device. Not public. */
export interface Internals<Native = unknown> {
  readonly backend: Backend<Native>;
  readonly conditions: Conditions;
  readonly recovery: Recovery;
  /** Called whenever the level or the display may have changed, and last of all on `dispose`. */
  readonly watchers: Set<() => void>;
}

/** Registered, so that an entry bundled apart from the runtime still finds them. */
export const INTERNALS = /* @__PURE__ */ Symbol.for('cooplevel.internals');

export function internalsOf<Native>(device: Device<Native>, caller: string): Internals<Native> {
  const internals = (device as { [INTERNALS]?: Internals<Native> } | undefined)?.[INTERNALS];
  ensure(internals, `${caller} needs a device from createWebGLDevice() or await createWebGPUDevice().`);
  return internals;
}
