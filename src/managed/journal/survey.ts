import { isCurrent, type Step, type Store } from './history.js';

/** Stores that share history, which only goes when all of them let go of it. */
export interface Group {
  stores: Store[];
  bytes: number;
  /** The part of `bytes` that has outlived a few frames. */
  oldBytes: number;
  /** Other stores' contents that only old steps read. The app may have dropped them without deleting them. */
  idleInputBytes: number;
  largestStep: number;
  gpuSteps: number;
  firstGpuTick: number;
  lastTick: number;
  flawed: boolean;
  isRacy: boolean;
}

export interface Survey {
  groups: Group[];
  /** The stores that have an old version in some history, or as their current one. */
  lingering: Set<Store>;
  /** For each store that the GPU wrote, how many such stores lead up to it, itself included. */
  lineage: Map<Store, number>;
}

interface Node extends Group {
  merged?: Node;
}

function find(node: Node): Node {
  let root = node;
  while (root.merged) root = root.merged;
  if (root !== node) node.merged = root;
  return root;
}

function merge(into: Node, from: Node): void {
  from.merged = into;
  for (const store of from.stores) into.stores.push(store);
  into.bytes += from.bytes;
  into.oldBytes += from.oldBytes;
  into.idleInputBytes += from.idleInputBytes;
  into.gpuSteps += from.gpuSteps;
  into.largestStep = Math.max(into.largestStep, from.largestStep);
  into.firstGpuTick = Math.min(into.firstGpuTick, from.firstGpuTick);
  into.lastTick = Math.max(into.lastTick, from.lastTick);
  into.flawed ||= from.flawed;
  into.isRacy ||= from.isRacy;
}

function count(group: Group, step: Step, oldTick: number): void {
  const { bytes, tick } = step;
  group.bytes += bytes;
  if (tick <= oldTick) group.oldBytes += bytes;
  group.largestStep = Math.max(group.largestStep, bytes);
  group.lastTick = Math.max(group.lastTick, tick);
  group.flawed ||= !!step.flaw;
  group.isRacy ||= step.isRacy;
  if (step.kind === 'upload') return;
  group.gpuSteps++;
  group.firstGpuTick = Math.min(group.firstGpuTick, tick);
}

/** Weighs the history of each store. Another store's current version is left out, since that is kept anyway. */
export function survey(stores: readonly Store[], oldTick: number): Survey {
  const result: Survey = { groups: [], lingering: new Set(), lineage: new Map() };
  const nodes: Node[] = [];
  const visited: Step[] = [];
  for (const store of stores) {
    let group: Node = {
      stores: [store],
      bytes: 0,
      oldBytes: 0,
      idleInputBytes: 0,
      largestStep: 0,
      gpuSteps: 0,
      firstGpuTick: Infinity,
      lastTick: 0,
      flawed: false,
      isRacy: false,
    };
    nodes.push(group);
    let ancestors = 0;
    const stack = [store.version!];
    for (let version; (version = stack.pop());) {
      const { step } = version;
      if (step.tick <= oldTick) result.lingering.add(version.store);
      if (step.mark) {
        const other = find(step.mark as Node);
        if (other === group) continue;
        const [large, small] = other.stores.length < group.stores.length ? [group, other] : [other, group];
        merge((group = large), small);
        continue;
      }
      step.mark = group;
      visited.push(step);
      count(group, step, oldTick);
      for (const input of step.inputs) {
        if (!isCurrent(input)) stack.push(input);
        else if (input.step.kind === 'gpu')
          ancestors = Math.max(ancestors, result.lineage.get(input.store) ?? 0);
        else if (step.tick <= oldTick && input.store.lastReader === step.order)
          group.idleInputBytes += input.step.bytes;
      }
    }
    if (group.gpuSteps) result.lineage.set(store, ancestors + 1);
  }
  // A mark left behind would keep its group's stores from being collected.
  for (const step of visited) step.mark = undefined;
  result.groups = nodes.filter((node) => !node.merged);
  return result;
}
