import { isCurrent, stepsBehind, type Step, type Store } from './history.js';
import type { Group } from './survey.js';

/** A tick is at least this long, and holds at least one whole frame. */
export const TICK_MS = 50;

/** History that lasts this many ticks is not one frame's. */
export const OLD_TICKS = 4;

/** A replay has to run the GPU's work again, so light steps too are cut off once there are many, and old. */
const LONG_TICKS = 40;
const MANY_STEPS = 60;

/** A few steps that span this long may be slow ones, so each is reckoned to be worth a readback of this size. */
export const LONG_MS = 1500;
const SLOW_STEP_BYTES = 256 << 10;

/** Ten times as long and still growing: no checkpoint is going to cut it. */
const ENDLESS_TICKS = 10 * LONG_TICKS;

/** Enough for a simulation's fields and the picture made of them. */
const HEIRS = 4;

/** Not worth a readback. */
const TRIFLE_BYTES = 40 << 10;

/** History of this size is cut whatever its age, since a loop that never yields has no ticks. */
const URGENT_BYTES = 16 << 20;

/** Less history than this is not worth an entry in the report. */
const STALE_BYTES = 1 << 20;

export const sizeOf = (items: readonly (Store | Step)[]): number =>
  items.reduce((sum, { bytes }) => sum + bytes, 0);

const excessOf = (group: Group): number => group.bytes - group.largestStep - 2 * sizeOf(group.stores);

const isGrowing = (group: Group, tick: number): boolean => group.lastTick > tick - OLD_TICKS;

/** Whether the group's work spans frames, and more is coming. */
export const isBuildingUp = (group: Group, tick: number): boolean =>
  isGrowing(group, tick) && (group.firstGpuTick < group.lastTick - 1 || group.oldBytes > 0);

/** Leaves out the targets that are drawn anew each frame, and whose old versions only others hold on to. */
function withoutRedrawn(stores: Store[], oldTick: number): Store[] {
  const burdened = new Set<Step>();
  for (const step of stepsBehind(stores)) {
    const isOldWork = step.kind === 'gpu' && step.tick <= oldTick;
    if (isOldWork || step.inputs.some((input) => !isCurrent(input) && burdened.has(input.step)))
      burdened.add(step);
  }
  return stores.filter(
    ({ born, version }) => born > oldTick || version!.step.kind === 'upload' || burdened.has(version!.step),
  );
}

/** The stores of a group that should be read back now. The tick `longAgo` ended at least `LONG_MS` ago. */
export function dueForCheckpoint(
  group: Group,
  lingering: ReadonlySet<Store>,
  tick: number,
  longAgo: number,
): Store[] {
  if (excessOf(group) > URGENT_BYTES) return group.stores;
  // A store that has long been there and has only young versions is redrawn every frame, and holds nothing up.
  const suspects = group.stores.filter((store) => lingering.has(store) || store.born > tick - OLD_TICKS);
  const holders = suspects.length > 1 ? withoutRedrawn(suspects, tick - OLD_TICKS) : suspects;
  const weight = isGrowing(group, tick) ? (group.oldBytes + group.idleInputBytes) / 2 : group.oldBytes / 1.1;
  const isHeavy = weight > sizeOf(holders) + TRIFLE_BYTES;
  const patience = holders.some((store) => store.isLossy) ? ENDLESS_TICKS : LONG_TICKS;
  const isLong = group.gpuSteps > MANY_STEPS && group.firstGpuTick < tick - patience;
  const isSlow =
    patience === LONG_TICKS &&
    isGrowing(group, tick) &&
    group.firstGpuTick <= Math.min(longAgo, group.lastTick - OLD_TICKS) &&
    group.gpuSteps > OLD_TICKS + sizeOf(holders) / SLOW_STEP_BYTES;
  // A readback mends contents whose history has a gap.
  const isMendable = group.flawed && group.oldBytes > 0;
  const isUnrepeatable = group.isRacy && !isGrowing(group, tick);
  return isHeavy || isLong || isSlow || isMendable || isUnrepeatable ? holders : [];
}

/**
 * The newest of a long line of stores, each made from the last. If the app drops them without deleting them, only
 * history keeps them from being collected.
 */
export function heirsOf(lineage: ReadonlyMap<Store, number>, tick: number): Store[] {
  const heirs = [...lineage].filter(
    ([store, length]) => length > MANY_STEPS && store.born > tick - OLD_TICKS,
  );
  return heirs.slice(-HEIRS).map(([store]) => store);
}

/** Whether history has piled up so far behind a checkpoint that a stall is the lesser harm. */
export const isOverdue = (group: Group): boolean => excessOf(group) > 3 * URGENT_BYTES;

/**
 * Whether to begin more checkpoints before the last have arrived. Where the GPU lags and cannot be waited for, history
 * would otherwise span twice the lag.
 */
export function hasOutrun(group: Group, waiting: readonly Store[]): boolean {
  if (excessOf(group) <= URGENT_BYTES || waiting.some(({ pending }) => pending!.hurry)) return false;
  const order = waiting.reduce((latest, { pendingOrder }) => Math.max(latest, pendingOrder), 0);
  return sizeOf(stepsBehind(group.stores, order)) > URGENT_BYTES / 2 + 2 * sizeOf(group.stores);
}

/**
 * Whether a store that cannot be read back has to be given up, to keep memory and replay time bounded. One that does
 * not follow from itself, such as a job's result, only borrows the history of others.
 */
export const isEndless = (group: Group, store: Store, tick: number): boolean =>
  isGrowing(group, tick) &&
  group.gpuSteps > MANY_STEPS &&
  (isOverdue(group) || group.firstGpuTick < tick - ENDLESS_TICKS) &&
  stepsBehind([store]).some(({ inputs }) => inputs.some((input) => input.store === store));

/** Whether a query of long ago keeps heavy history. A ring of them would keep every checkpoint of a simulation. */
export const isStale = (group: Group, store: Store, tick: number): boolean =>
  store.isFleeting && group.bytes > STALE_BYTES && group.lastTick < tick - LONG_TICKS;
