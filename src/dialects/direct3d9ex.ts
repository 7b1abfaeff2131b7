import { D3D_OK, D3DERR_DEVICEHUNG, D3DERR_DEVICELOST, D3DERR_INVALIDCALL } from '../core/codes.js';
import { failed, type DeviceState } from '../core/results.js';
import { accessTo, type Subject } from './subject.js';

/** A device as Direct3D 9Ex shows it: losing fullscreen is occlusion, and a failure names its cause. */
export interface Direct3D9Ex {
  /** Always succeeds. Ask `checkDeviceState` instead. */
  testCooperativeLevel(): typeof D3D_OK;
  checkDeviceState(element?: Element | null): DeviceState;
  /** Ends a frame, and gives the state of the first canvas. The `S_PRESENT` codes are successes. */
  presentEx(): DeviceState;
  /** Never rejects. Succeeds even while an exclusive device is out of fullscreen. */
  resetEx(): Promise<DeviceState>;
  /** The same as `presentEx`. */
  present(): DeviceState;
  /** The same as `resetEx`. */
  reset(): Promise<DeviceState>;
}

export function asDirect3D9Ex(device: Subject): Direct3D9Ex {
  const access = accessTo(device, 'asDirect3D9Ex()');

  function presentEx(): DeviceState {
    device.present();
    return device.checkDeviceState();
  }

  async function resetEx(): Promise<DeviceState> {
    // A reloader that asks a hung GPU anything would block the thread.
    if (access()?.conditions.stalled) return D3DERR_DEVICEHUNG;
    const outcome = await device.reset();
    const owned = access();
    if (!owned) return D3DERR_INVALIDCALL;
    if (outcome === D3D_OK || !owned.recovery.isDown()) return D3D_OK;
    const state = device.checkDeviceState(null);
    return failed(state) ? state : D3DERR_DEVICELOST;
  }

  return {
    testCooperativeLevel: () => D3D_OK,
    checkDeviceState: (element) => device.checkDeviceState(element),
    presentEx,
    resetEx,
    present: presentEx,
    reset: resetEx,
  };
}
