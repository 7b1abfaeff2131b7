import type { DeviceOptions } from './types.js';
import { aBoolean, aPositiveNumber, type Rule } from './validate.js';

const aCount: Rule = [
  'a whole number above 0',
  (value) => aPositiveNumber[1](value) && !((value as number) % 1),
];

export const deviceRules: Record<keyof DeviceOptions, Rule> = {
  autoReset: aBoolean,
  exclusive: aBoolean,
  maxAttempts: aCount,
  maxLosses: aCount,
  stableMs: aPositiveNumber,
  hangMs: aPositiveNumber,
};

/** How long an error waits for the loss that would explain it. Chromium signals a crash within 60 ms. */
export const GRACE_MS = 250;

/** The wait before the next poll. Capped, because an origin block lifts unannounced after two minutes. */
export const backOff = (polls: number): number => Math.min(25 * 2 ** polls, 2000);
