/** The device works. */
export const D3D_OK = 0;
/** The device is lost and cannot be reset yet. Pause and poll. */
export const D3DERR_DEVICELOST = 0x88760868;
/** A reset can work now, or is under way. */
export const D3DERR_DEVICENOTRESET = 0x88760869;
/** Recovery was given up. `device.failure` says why, and `reset()` tries again. */
export const D3DERR_DRIVERINTERNALERROR = 0x88760827;
/** Submitted work makes no progress, or the browser blamed the loss on a hang. */
export const D3DERR_DEVICEHUNG = 0x88760874;
/** The adapter is gone, or a different one came back. */
export const D3DERR_DEVICEREMOVED = 0x88760870;
/** The browser reported an out-of-memory error. */
export const D3DERR_OUTOFVIDEOMEMORY = 0x8876017c;
/** The device is disposed or belongs to another thread, or an argument is wrong. */
export const D3DERR_INVALIDCALL = 0x8876086c;
/** The browser lacks the API, or a feature that was required of it. */
export const D3DERR_NOTAVAILABLE = 0x8876086a;
/** A success: pixel ratio, screen size or colour depth changed since the last reset. */
export const S_PRESENT_MODE_CHANGED = 0x08760877;
/** A success: nobody can see all of the picture. */
export const S_PRESENT_OCCLUDED = 0x08760878;
/** DirectDraw's name for `D3D_OK`. */
export const DD_OK = 0;
/** An exclusive application has lost fullscreen or visibility. */
export const DDERR_NOEXCLUSIVEMODE = 0x887600e1;
/** Another element or tab has fullscreen. */
export const DDERR_EXCLUSIVEMODEALREADYSET = 0x88760245;
/** The display mode changed since the last reset. */
export const DDERR_WRONGMODE = 0x8876024b;
/** The surface has to be restored before it is used. */
export const DDERR_SURFACELOST = 0x887601c2;
