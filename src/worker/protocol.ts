import type { DisplayState } from '../core/display.js';
import type { CooperativeLevel } from '../core/results.js';
import type { Size } from '../core/types.js';
import type { Rule } from '../core/validate.js';

/** All that a worker cannot see for itself. */
export interface PageView extends DisplayState {
  covered: boolean;
  /** For each canvas. Nothing where the size is to be left alone. */
  sizes: (Size | undefined)[];
}

export type ToWorker = { kind: 'view'; view: PageView } | { kind: 'unlink' };

export type ToPage =
  | { kind: 'hello' | 'level'; level: CooperativeLevel }
  | { kind: 'event'; type: string; detail: unknown }
  /** The worker holds this Web Lock for as long as it lives. */
  | { kind: 'lock'; name: string }
  | { kind: 'closing' }
  | { kind: 'unlink' };

export const aPort: Rule = [
  'the port of the link on the other side',
  (value) => value instanceof MessagePort,
];

/**
 * A link has a channel of its own, because the app's handlers would see whatever went through the worker's.
 * The side that links first makes it, and it keeps messages until the other side listens.
 */
export function openChannel(given: MessagePort | undefined): { own: MessagePort; other: MessagePort } {
  if (given) return { own: given, other: given };
  const { port1, port2 } = new MessageChannel();
  return { own: port1, other: port2 };
}
