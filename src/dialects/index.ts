export {
  DD_OK,
  DDERR_EXCLUSIVEMODEALREADYSET,
  DDERR_NOEXCLUSIVEMODE,
  DDERR_SURFACELOST,
  DDERR_WRONGMODE,
} from '../core/codes.js';
export { asDirect3D9Ex, type Direct3D9Ex } from './direct3d9ex.js';
export {
  asDirectDraw,
  type DirectDraw,
  type DirectDrawLevel,
  type RestoreResult,
  type Surface,
} from './directdraw.js';
export {
  asDotNet,
  DeviceLostException,
  DeviceNotResetException,
  ResultCode,
  type DotNetDevice,
} from './dotnet.js';
export { DDSCL_EXCLUSIVE, DDSCL_FULLSCREEN, DDSCL_NORMAL } from './exclusive.js';
