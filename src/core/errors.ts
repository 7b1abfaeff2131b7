import {
  D3DERR_DEVICENOTRESET,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_INVALIDCALL,
  D3DERR_NOTAVAILABLE,
} from './codes.js';
import type { Code } from './results.js';
import type { RecoveryReport } from './types.js';

/** The base of every error that cooplevel throws. */
export abstract class CooplevelError extends Error {
  abstract readonly code: Code;
}

/** A wrong argument, or a call on something disposed. Nothing was changed. */
export class InvalidCallError extends CooplevelError {
  override readonly name = 'InvalidCallError';
  readonly code = D3DERR_INVALIDCALL;
}

/** The browser lacks the API, or something that was required of it. */
export class NotAvailableError extends CooplevelError {
  override readonly name = 'NotAvailableError';
  readonly code = D3DERR_NOTAVAILABLE;
}

/** A resource's `value` was read before it was built on the current device. */
export class ResourceLostError extends CooplevelError {
  override readonly name = 'ResourceLostError';
  readonly code = D3DERR_DEVICENOTRESET;
}

/** Recovery was given up. If a reloader is to blame, `cause` is what it threw. */
export class RecoveryError extends CooplevelError {
  override readonly name = 'RecoveryError';
  readonly code = D3DERR_DRIVERINTERNALERROR;
  declare readonly report: RecoveryReport;
}

/** GPU errors have a message but are not `Error`s. */
export const messageOf = (error: unknown): string => String((error as Error | undefined)?.message ?? error);

/** Hands an error to `onerror` and the console without unwinding the caller. */
export function surface(error: unknown): void {
  (globalThis.reportError ?? console.error)(error);
}
