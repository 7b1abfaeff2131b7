import { deferred } from '../../core/async.js';
import { messageOf } from '../../core/errors.js';
import type { Unrestored } from '../types.js';
import { BufferShadow } from './buffers.js';
import { endMapping } from './mapping.js';
import { mirroredBytes } from './mirrors.js';
import { FILTERS, type Pool } from './pool.js';
import { ignore, inside, realm } from './shadow.js';
import { isWeaker, nameUnbuildable } from './weaker.js';

/* What a pool does at each stage of a recovery. */

export function suspend(pool: Pool): void {
  realm.hasLost = true;
  pool.isLive = false;
  pool.losses++;
  pool.verdicts = [];
  pool.judging = undefined;
}

/** A function of its own, so that the listener holds the pool only weakly. */
export function watchErrors(device: GPUDevice, ref: WeakRef<Pool>): void {
  device.addEventListener('uncapturederror', (event) => {
    const pool = ref.deref();
    if (!pool) return;
    const { error } = event;
    const { handle } = pool.device;
    // Firefox goes on reporting errors on a device that is lost.
    if (event.isTrusted && (event.target !== pool.raw || !pool.isLive || pool.backend?.isLost())) {
      event.preventDefault();
      return event.stopImmediatePropagation();
    }
    if (error instanceof GPUValidationError) pool.audit.hearError();
    if (event.target === handle) return;
    const copy = new GPUUncapturedErrorEvent(event.type, { error, cancelable: true });
    if (!handle.dispatchEvent(copy)) event.preventDefault();
  });
}

/** The devices whose errors are held back, since the app's calls during a replay find things half built. */
const muted = /* @__PURE__ */ new WeakSet<GPUDevice>();

export async function prepare(pool: Pool, raw: GPUDevice): Promise<void> {
  const { handle } = pool.device;
  if (pool.isGivenUp) pool.lost = deferred();
  if (raw !== pool.raw) watchErrors(raw, new WeakRef(pool));
  pool.raw = pool.watched = Object.assign(raw, { label: handle.label });
  pool.isWeaker = isWeaker(raw, handle);
  pool.isGivenUp = false;
  pool.problems = [];
  pool.generation++;
  if (!muted.has(raw)) for (const filter of FILTERS) raw.pushErrorScope(filter);
  muted.add(raw);

  const { losses } = pool;
  if (pool.isWeaker) await nameUnbuildable(pool);
  if (losses === pool.losses) await pool.audit.tryAllInSlices();
}

export function resume(pool: Pool): void {
  const { raw } = pool;
  pool.isLive = true;
  // The replay left them with the values that its passes took along.
  for (const buffer of pool.tracked.items() as BufferShadow[])
    if (buffer.mirror) buffer.store.send(mirroredBytes(buffer), 0);
  for (const surface of pool.surfaces.items()) {
    try {
      surface.resume();
    } catch (error) {
      pool.report('canvas', messageOf(error));
    }
  }
  for (const task of pool.afterReplay.splice(0)) task();
  pool.bury(Infinity);
  const report = (error: GPUError | null): unknown =>
    error instanceof GPUOutOfMemoryError && pool.report('GPU memory', error.message);
  if (muted.delete(raw)) pool.verdicts.push(...FILTERS.map(() => raw.popErrorScope().then(report, ignore)));
  for (const { filter } of pool.scopes) raw.pushErrorScope(filter);
  pool.retry();
  pool.awaitVerdicts();
}

export async function drain(pool: Pool): Promise<Unrestored[]> {
  // A rejection is a loss, and the recovery must not finish before that is signalled.
  const { raw } = pool;
  await Promise.all([raw.queue.onSubmittedWorkDone(), pool.roundTrip(), pool.judging]).catch(() => raw.lost);
  return pool.problems;
}

/** The app gets what any app gets from a lost device. */
export function giveUp(pool: Pool, info: GPUDeviceLostInfo | Promise<GPUDeviceLostInfo>): void {
  pool.lost.resolve(info as GPUDeviceLostInfo);
  pool.isGivenUp = true;
  pool.losses++;
  pool.retry();
}

export function dispose(pool: Pool, isDeliberate: boolean): void {
  const { raw, isLive } = pool;
  pool.audit.clear();
  for (const external of pool.externals) external.expire();
  for (const task of pool.afterReplay.splice(0)) task();
  pool.isLive = true;
  if (isDeliberate) {
    inside(() => raw.destroy());
    for (const shadow of pool.tracked.items()) if (shadow instanceof BufferShadow) endMapping(shadow);
  }
  // A device that crashed first would not say that the app destroyed it.
  const destroyed = { reason: { value: 'destroyed' }, message: { value: 'Device was destroyed.' } };
  const info = isDeliberate && !isLive && Object.create(GPUDeviceLostInfo.prototype, destroyed);
  const lost = inside(() => raw.lost);
  if (isDeliberate || !isLive) giveUp(pool, info || lost);
  // A device that was handed in goes on working.
  else void lost.then((reason) => giveUp(pool, reason));
}
