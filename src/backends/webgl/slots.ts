import type { WebGLContext } from './context.js';

/** Chromium's and WebKit's limit on a desktop page, until more are seen alive. Restoring one beyond it evicts another. */
let limit = 16;

/** One restore that leaves no more contexts alive may have met a chance loss. */
const FUTILE_RESTORES_IF_FULL = 2;

const contexts = new Set<WebGLContext>();
/** Less than the limit beside other code's contexts, in a worker or on a phone, and known only by trying. */
let capacity = limit;
let futileRestores = 0;

export const countAlive = (): number => [...contexts].filter((gl) => !gl.isContextLost()).length;

export const isFull = (): boolean => countAlive() >= capacity;

/** Learns from a context that came alive, given how many were alive when it was asked for. */
export function noteAlive(gl: WebGLContext, aliveBefore = -1): void {
  contexts.add(gl);
  const alive = countAlive();
  futileRestores = alive > aliveBefore ? 0 : futileRestores + 1;
  if (alive > limit) limit = Infinity;
  capacity = futileRestores < FUTILE_RESTORES_IF_FULL ? limit : alive || limit;
}

export const freeSlot = (gl: WebGLContext): unknown => contexts.delete(gl);
