import { seededRandom } from '../../core/random.js';
import { createMarker } from './canvases.js';
import { tameChance } from './chance.js';
import { installClock } from './clock.js';
import { watchGpus } from './gpus.js';
import { createKit } from './kit.js';
import { holdMedia } from './media.js';
import { watchPending } from './pending.js';
import { createStepper } from './stepper.js';
import type { Probe } from './types.js';
import { spreadToWorkers } from './workers.js';

/** Names the probe's global symbol, the attribute on its canvases and the parameter in workers' URLs. */
export const PROBE = 'cooplevel-probe';

export interface ProbeOptions {
  /** With a seed, the clock is held from the first script on, and the page runs the same way each time. */
  seed?: number;
  /** A classic script to run in every frame and worker, after the probe and on the real clock. */
  prelude?: string;
}

/** These travel as text, so each may use only its parameters and the browser's globals. */
const parts = {
  createKit,
  createMarker,
  createStepper,
  holdMedia,
  installClock,
  seededRandom,
  spreadToWorkers,
  tameChance,
  watchGpus,
  watchPending,
};

function install(part: typeof parts, name: string, seed: number | undefined, source: () => string): void {
  const kit = part.createKit();
  const isRepeatable = seed !== undefined;
  const gpus = part.watchGpus(kit, isRepeatable);
  const clock = part.installClock(kit, gpus.work);
  const chance = part.tameChance(kit, clock, part.seededRandom, seed);
  const pending = part.watchPending(kit, clock.isHeld);
  if (isRepeatable && kit.page) part.holdMedia(kit, pending);
  // A worker needs a moment before Node can see it.
  part.spreadToWorkers(kit.page, source, name, () => clock.isHeld() && pending.add(kit.sleep(150)));
  const probe: Probe = {
    ...part.createStepper(kit, clock, gpus, pending, chance, isRepeatable),
    ...part.createMarker(kit, gpus.isOutput, name),
  };
  Object.defineProperty(globalThis, Symbol.for(name), { value: probe });
  if (isRepeatable) clock.hold(0);
}

/** The script that puts a probe into a frame or worker. It must run before the page's own. */
export function probeSource({ seed, prelude = '' }: ProbeOptions = {}): string {
  const sources = Object.entries(parts).map(([name, part]) => `${name}: ${String(part)}`);
  return [
    '(function boot() {',
    `if (Symbol.for('${PROBE}') in globalThis) return;`,
    'const realClock = [setTimeout, clearTimeout, setInterval, clearInterval].map((native) => native.bind(globalThis));',
    'realClock.push({ now: performance.now.bind(performance) });',
    `(${String(install)})({ ${sources.join(',\n')} }, '${PROBE}', ${seed}, () => '(' + boot + ')();');`,
    `((setTimeout, clearTimeout, setInterval, clearInterval, performance) => {\n${prelude}\n})(...realClock);`,
    '})();',
  ].join('\n');
}
