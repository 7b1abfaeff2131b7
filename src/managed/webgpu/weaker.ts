import { messageOf } from '../../core/errors.js';
import { translate } from './descriptors.js';
import type { Pool } from './pool.js';
import type { Loose, Shadow } from './shadow.js';

/** Whether `device` lacks a feature or a limit that `first` had. */
export function isWeaker(device: GPUDevice, first: GPUDevice): boolean {
  for (const name in first.limits)
    if ((device.limits as Loose)[name] !== (first.limits as Loose)[name]) return true;
  return [...first.features].some((feature) => !device.features.has(feature));
}

/** Makes a descriptor that needs no feature. What it describes may be blank or invalid, but it exists. */
function featureless(value: Loose, name = ''): Loose {
  if (Array.isArray(value)) return value.map((item) => featureless(item, name));
  if (typeof value === 'string')
    return /format/i.test(name) ? 'rgba8unorm' : value === 'timestamp' ? 'occlusion' : value;
  if (value?.constructor !== Object || name === 'vertex' || name === 'primitive') return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, featureless(member, key)]));
}

/** Creates an object on the newest device. One that lacks a feature throws, where the app's later calls must not. */
export function buildOnAny(shadow: Shadow, method: string, descriptor: unknown): Loose {
  const { pool } = shadow;
  const translated = translate(pool, descriptor);
  try {
    return (pool.raw as Loose)[method](translated);
  } catch (error) {
    if (!pool.isWeaker) throw error;
    pool.report(shadow.name, messageOf(error));
    return (pool.raw as Loose)[method](featureless(translated));
  }
}

/** Builds now all that may depend on a feature or a limit, to name what the adapter refuses. */
export function nameUnbuildable(pool: Pool): Promise<unknown> {
  const trials = pool.tracked.items().map(async (shadow) => {
    const error = !shadow.isDestroyed && (await pool.errorOf(() => shadow.current()));
    if (error) pool.report(shadow.name, error.message);
  });
  return Promise.allSettled(trials);
}
