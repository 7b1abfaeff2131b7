import { Store } from '../journal/history.js';
import type { Method } from '../patch.js';
import type { Pool } from './pool.js';

/** An argument as the app gave it, before or after the browser has checked it. */
export type Loose = Parameters<Method>[number];

/** What stands in for one native method of a managed object. */
export type Handler<Self> = (self: Self, args: Loose[], original: Method) => unknown;

/** The start and the end of a region: x, y, z, then x, y, z. An end at the edge is `Infinity`. */
export type Box = readonly number[];

export const WHOLE: Box = [0, 0, 0, Infinity, Infinity, Infinity];

/** A buffer, one image of a texture, or one query. */
export interface Part extends Store {
  readonly owner: Shadow;
  /** Holds all that was ever written. The rest is still zero, so a write that covers this cuts history. */
  written: Box | undefined;
}

/** A query or a video frame. Only the step that made it can put it back. */
export class OpaqueStore extends Store implements Part {
  written: Box | undefined = undefined;
  readonly bytes = 0;

  constructor(readonly owner: Shadow) {
    super(owner.pool.journal);
  }

  get name(): string {
    return this.owner.name;
  }

  override get isFleeting(): boolean {
    return true;
  }

  snapshot(): undefined {}
}

export const SHADOW = /* @__PURE__ */ Symbol();
export const NONE: readonly never[] = [];

export const realm = {
  /** While the pool makes calls of its own, the wrappers stand aside. */
  isInside: false,
  /** Until some device is lost, each handle is its own native object and nothing needs translating. */
  hasLost: false,
};

/** What the pool knows of one object of the app. */
export class Shadow<Native extends object = Loose> {
  native: Native;
  /** That of `native`, or 0 if it must not be used. */
  generation: number;
  /** The contents that using it reads: its own, and those of `reads`. Using it changes the parts of `writes`. */
  parts: readonly Part[] = NONE;
  reads: readonly Shadow[] = NONE;
  writes: readonly Shadow[] = NONE;
  /** The last pass that listed it and its place there, and the last step that went through it. */
  listedBy = 0;
  listedAt = 0;
  visitedBy = 0;
  /** The order of the last step that used its contents. */
  lastUse = 0;
  /** A pipeline whose results can depend on the order of its threads. */
  isRacy = false;
  isDestroyed = false;
  /** Destroyed or mapped, so that a submit that uses it fails. */
  isBlocked = false;

  /** `build` makes the object again on `pool.raw`. */
  constructor(
    readonly pool: Pool,
    readonly handle: Native,
    public build: () => Native,
  ) {
    this.native = handle;
    this.generation = pool.generation;
    Object.defineProperty(handle, SHADOW, { value: this, configurable: true });
  }

  /** For the report. */
  get name(): string {
    const { label, width, height, format, size } = this.handle as Partial<GPUTexture & GPUBuffer>;
    const shape = format ? ` (${width}x${height} ${format})` : size ? ` (${size} bytes)` : '';
    return tagOf(this.handle) + (label ? ` "${label}"` : shape);
  }

  /** The only way from a handle to a native object, so that generations never meet. */
  current(): Native {
    if (this.generation !== this.pool.generation) this.pool.rebuild(this);
    return this.native;
  }

  /** Whether the browser has ended its life, which makes a submit that uses it fail too. */
  hasExpired(): boolean {
    return false;
  }

  destroy(isNativeToo = true): void {
    this.isDestroyed = this.isBlocked = true;
    // A replay that is under way may have counted on it for any step.
    if (!this.pool.isLive) this.lastUse = this.pool.journal.order + 1;
    for (const part of this.parts) part.release();
    if (isNativeToo) this.pool.discard(this.native);
  }
}

export const tagOf = (value: Loose): string => String(value[Symbol.toStringTag]);

export const shadowOf = <Kind = Shadow>(value: Loose): Kind | undefined => value?.[SHADOW];

/** The shadow of a method's receiver, unless the call is the pool's own. */
export const managed = <Kind = Shadow>(value: Loose): Kind | undefined =>
  realm.isInside ? undefined : value?.[SHADOW];

/** Runs calls that the wrappers must not see. A native object may be a handle too. */
export function inside<Result>(run: () => Result): Result {
  const { isInside } = realm;
  realm.isInside = true;
  try {
    return run();
  } finally {
    realm.isInside = isInside;
  }
}

export const isFirefox = (): boolean => navigator.userAgent.includes('Firefox/');

export const ignore = (): void => {};
