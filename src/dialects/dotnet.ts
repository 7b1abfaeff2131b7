import {
  D3D_OK,
  D3DERR_DEVICELOST,
  D3DERR_DEVICENOTRESET,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_INVALIDCALL,
} from '../core/codes.js';
import { CooplevelError, InvalidCallError } from '../core/errors.js';
import type { CooperativeLevel } from '../core/results.js';
import { ensure } from '../core/validate.js';
import { accessTo, NOT_OWNED, type Subject } from './subject.js';

/** The levels by their .NET names. The numbers are those of the `D3DERR` codes. */
export const ResultCode = {
  Success: D3D_OK,
  DeviceLost: D3DERR_DEVICELOST,
  DeviceNotReset: D3DERR_DEVICENOTRESET,
  DriverInternalError: D3DERR_DRIVERINTERNALERROR,
  InvalidCall: D3DERR_INVALIDCALL,
} as const;
export type ResultCode = CooperativeLevel;

/** Nothing can be drawn. From `testCooperativeLevel`, it also means that a reset cannot work yet. */
export class DeviceLostException extends CooplevelError {
  override readonly name = 'DeviceLostException';
  readonly code = D3DERR_DEVICELOST;
}

/** The device is lost, and a reset can work now. */
export class DeviceNotResetException extends CooplevelError {
  override readonly name = 'DeviceNotResetException';
  readonly code = D3DERR_DEVICENOTRESET;
}

/**
 * A device as Managed DirectX shows it. What throws also throws the `RecoveryError` once recovery is given up,
 * and an `InvalidCallError` if the device is disposed or another thread's.
 */
export interface DotNetDevice {
  /** Whether the device works. Puts the level in `out.result`. */
  checkCooperativeLevel(out?: { result?: number } | null): boolean;
  /** Throws a `DeviceLostException` or a `DeviceNotResetException` unless the device works. */
  testCooperativeLevel(): void;
  /** Ends a frame. Throws a `DeviceLostException` when lost, when not yet reset, and when given up. */
  present(): void;
  /** Rejects with a `DeviceLostException` while the device is still lost. */
  reset(): Promise<void>;
}

export function asDotNet(device: Subject): DotNetDevice {
  const access = accessTo(device, 'asDotNet()');

  function raise(code: CooperativeLevel): void {
    switch (code) {
      case D3D_OK:
        return;
      case D3DERR_DEVICENOTRESET:
        throw new DeviceNotResetException('The device is lost and can be reset now. Call reset().');
      case D3DERR_INVALIDCALL:
        throw new InvalidCallError(NOT_OWNED);
      case D3DERR_DEVICELOST:
      case D3DERR_DRIVERINTERNALERROR:
        // A listener may have started another try already, which clears the failure.
        throw (
          (code === D3DERR_DRIVERINTERNALERROR && access()?.device.failure) ||
          new DeviceLostException('The device is lost. Pause, and reset it once it gives DeviceNotReset.')
        );
    }
  }

  return {
    checkCooperativeLevel(out) {
      ensure(
        out == null || typeof out === 'object',
        'checkCooperativeLevel() takes an object to put the result in, or nothing.',
      );
      const level = device.testCooperativeLevel();
      if (out) out.result = level;
      return level === D3D_OK;
    },
    testCooperativeLevel: () => raise(device.testCooperativeLevel()),
    present: () => raise(device.present()),
    reset: () => device.reset().then(raise),
  };
}
