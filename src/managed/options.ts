import { aPositiveNumber, checkOptions, type Rule } from '../core/validate.js';
import type { ManagedOptions } from './types.js';

export const managedRules: Record<keyof ManagedOptions, Rule> = {
  contents: ["'all' or 'uploads'", (value) => value === 'all' || value === 'uploads'],
  budgetBytes: aPositiveNumber,
};

/** Checks the pool's own options, and leaves the rest to the device that gets them. */
export function splitOptions<Options extends ManagedOptions>(
  options: Options,
): [ManagedOptions, Omit<Options, keyof ManagedOptions>] {
  if (Object(options) !== options) checkOptions(options, managedRules);
  const { contents, budgetBytes, ...rest } = options;
  checkOptions({ contents, budgetBytes }, managedRules);
  return [{ contents, budgetBytes }, rest];
}
