import {
  D3D_OK,
  D3DERR_DEVICELOST,
  D3DERR_DRIVERINTERNALERROR,
  D3DERR_INVALIDCALL,
  DD_OK,
  DDERR_EXCLUSIVEMODEALREADYSET,
  DDERR_NOEXCLUSIVEMODE,
  DDERR_SURFACELOST,
  DDERR_WRONGMODE,
} from '../core/codes.js';
import type { InvalidCallError } from '../core/errors.js';
import type { Outcome } from '../core/results.js';
import type { Reloader, Resource } from '../core/types.js';
import { checkOptions, ensure } from '../core/validate.js';
import { setExclusiveMode, type ClaimResult, type LevelRequest } from './exclusive.js';
import { accessTo, NOT_OWNED, type Owned, type Subject } from './subject.js';

/** What DirectDraw's `testCooperativeLevel()` can give. It has no code for a dead GPU, so those are Direct3D's. */
export type DirectDrawLevel = Outcome | ClaimResult | typeof DDERR_WRONGMODE;

/** What restoring can give. `DDERR_WRONGMODE` means that exclusive mode has not come back. */
export type RestoreResult = Outcome | typeof DDERR_WRONGMODE;

type SurfaceState = typeof DD_OK | typeof DDERR_SURFACELOST | typeof D3DERR_INVALIDCALL;

/** A resource as DirectDraw shows it. */
export interface Surface<Value = unknown> {
  /** For `dependsOn`. */
  readonly resource: Resource<Value>;
  readonly value: Value;
  /** A code, not a boolean: `DD_OK` or `DDERR_SURFACELOST`. */
  isLost(): SurfaceState;
  /** Restores this surface, and with it every other. Never rejects. */
  restore(): Promise<RestoreResult>;
  dispose(): void;
  [Symbol.dispose](): void;
}

/** A device as DirectDraw 7 shows it: the level says whether surfaces can be restored, and each says whether it must be. */
export interface DirectDraw<Native = unknown> {
  /** `'exclusive'` takes fullscreen, which needs a user's gesture, for `element` or else the first canvas. */
  setCooperativeLevel(level: LevelRequest, element?: Element | null): Promise<DirectDrawLevel>;
  setCooperativeLevel(element: Element | null, level: LevelRequest): Promise<DirectDrawLevel>;
  testCooperativeLevel(): DirectDrawLevel;
  /** Sleeps until `testCooperativeLevel()` gives another code, and resolves with that. Rejects if it never can. */
  waitForChange(options?: { signal?: AbortSignal }): Promise<DirectDrawLevel>;
  /** Registers a reloader, or takes a resource, which must be of this device. */
  createSurface<Value, const Deps extends readonly Resource[] = []>(
    source: Reloader<Native, Value, Deps> | Resource<Value>,
  ): Surface<Value>;
  /** Also takes up a change of display mode. Never rejects. */
  restoreAllSurfaces(): Promise<RestoreResult>;
  /** Ends a frame. */
  flip(): SurfaceState;
}

function levelOf(owned: Owned | undefined): DirectDrawLevel {
  if (!owned) return D3DERR_INVALIDCALL;
  const { backend, conditions, recovery } = owned;
  if (recovery.level === D3DERR_DRIVERINTERNALERROR) return recovery.level;
  if (conditions.isAway()) return DDERR_NOEXCLUSIVEMODE;
  if (backend.isLost() || (recovery.level === D3DERR_DEVICELOST && recovery.isDown()))
    return D3DERR_DEVICELOST;
  if (conditions.display.read().fullscreen === 'other') return DDERR_EXCLUSIVEMODEALREADYSET;
  return conditions.isModeChanged() ? DDERR_WRONGMODE : DD_OK;
}

/** Exclusive mode takes every surface with it until a restore, though their contents stay. */
const isSuspended = ({ conditions, recovery }: Owned): boolean =>
  conditions.isAway() || (recovery.level !== D3D_OK && !recovery.isDown());

function isDisposed(resource: Resource): boolean {
  try {
    void resource.value;
    return false;
  } catch (error) {
    return (error as InvalidCallError).code === D3DERR_INVALIDCALL;
  }
}

export function asDirectDraw<Native>(device: Subject<Native>): DirectDraw<Native> {
  const access = accessTo(device, 'asDirectDraw()');
  const testCooperativeLevel = (): DirectDrawLevel => levelOf(access());

  async function restoreAllSurfaces(): Promise<RestoreResult> {
    const owned = access();
    if (!owned) return D3DERR_INVALIDCALL;
    const { conditions, recovery } = owned;
    if (conditions.isAway()) return DDERR_WRONGMODE;
    // A reset would rebuild the size-dependent surfaces, and wipe what was drawn on them.
    const isIntact = device.testCooperativeLevel() === D3D_OK && recovery.pool.isComplete();
    if (isIntact && !conditions.isModeChanged() && !recovery.pool.isResized()) return DD_OK;
    return device.reset();
  }

  function surfaceOf<Value>(resource: Resource<Value>): Surface<Value> {
    const dispose = (): void => resource.dispose();
    return {
      resource,
      get value() {
        return resource.value;
      },
      isLost() {
        const owned = access();
        if (!owned || (resource.isLost && isDisposed(resource))) return D3DERR_INVALIDCALL;
        return resource.isLost || isSuspended(owned) ? DDERR_SURFACELOST : DD_OK;
      },
      restore: async () => (isDisposed(resource) ? D3DERR_INVALIDCALL : restoreAllSurfaces()),
      dispose,
      [Symbol.dispose]: dispose,
    };
  }

  return {
    testCooperativeLevel,
    restoreAllSurfaces,
    async setCooperativeLevel(...args: unknown[]) {
      const owned = access();
      return owned ? setExclusiveMode(owned, args) : D3DERR_INVALIDCALL;
    },
    waitForChange: (options = {}) =>
      new Promise((resolve, reject) => {
        checkOptions(options, { signal: ['an AbortSignal', (value) => value instanceof AbortSignal] });
        const { signal } = options;
        const watchers = access()?.watchers;
        // Resolving at once would turn the caller's loop into one that freezes the page.
        ensure(watchers, NOT_OWNED);
        signal?.throwIfAborted();
        const before = testCooperativeLevel();
        const look = (): void => {
          const level = testCooperativeLevel();
          if (signal?.aborted) reject(signal.reason);
          else if (level !== before) resolve(level);
          else return;
          watchers.delete(look);
          signal?.removeEventListener('abort', look);
        };
        watchers.add(look);
        signal?.addEventListener('abort', look);
      }),
    createSurface(source) {
      const owned = access();
      ensure(owned, NOT_OWNED);
      const isResource = typeof (source as Resource | undefined)?.isLost === 'boolean';
      return surfaceOf(isResource ? (source as Resource<never>) : owned.device.register(source as never));
    },
    flip() {
      const outcome = device.present();
      const owned = access();
      if (!owned) return D3DERR_INVALIDCALL;
      return outcome === D3D_OK && !isSuspended(owned) ? DD_OK : DDERR_SURFACELOST;
    },
  };
}
