import type { Step, Version } from '../journal/history.js';
import { INVALID_IN_REPLAY } from '../journal/reasons.js';
import type { Command } from './command.js';
import type { Pool } from './pool.js';
import { verdictOn, type Rehearsal } from './rehearsal.js';
import { ignore, isFirefox } from './shadow.js';

/** A step, and the versions that it replaced without reading them. */
export type Effect = readonly [step: Step, replaced: readonly (Version | undefined)[]];

interface Suspect {
  rehearse: Rehearsal;
  effects: readonly Effect[];
  bytes: number;
  /** It was only recorded, so a replay is the first to run it. */
  isUnsent: boolean;
  isOnTrial?: boolean;
}

/** Each suspect keeps a frame alive, so past this many the oldest is taken to be valid. */
const MAX_SUSPECTS = 128;

/** The same for what they hold, while an error scope of the app keeps their verdicts back. */
export const MAX_HIDDEN_BYTES = 16 << 20;

/** Turns the steps of a call that the browser refused into ones that leave everything as it was. */
export function annul(effects: readonly Effect[]): void {
  for (const [step, replaced] of effects) {
    step.action = undefined;
    for (const version of replaced) {
      if (!version) continue;
      step.inputs.push(version);
      // A survey may have taken the store for one with no history.
      if (version.store.version) step.ledger.wrote(version.store);
    }
  }
}

/** A replay that took an invalid call for valid has run its good commands, and may have skipped what it replaced. */
function markMisplayed(effects: readonly Effect[]): void {
  for (const [step, replaced] of effects)
    if (effects.length > 1 || replaced.some(Boolean)) step.flaw ??= INVALID_IN_REPLAY;
}

/**
 * WebGPU says only later, and not of which call, that one was invalid. So recent calls stay suspect until a round
 * trip has passed with no error. After an error or a loss, each is rehearsed in an error scope of its own.
 */
export class Audit {
  private readonly suspects = new Set<Suspect>();
  private isWaiting = false;
  /** Firefox reports each message once, so after the first error silence proves nothing there. */
  private distrustsSilence = false;

  constructor(private readonly pool: Pool) {}

  /** An open scope of the app keeps errors back until it is popped. */
  private get isHidden(): boolean {
    return this.pool.scopes.some(({ filter }) => filter === 'validation');
  }

  add(rehearse: Rehearsal, effects: readonly Effect[], bytes: number): void {
    const { suspects } = this;
    let hiddenBytes = this.isHidden ? [...suspects].reduce((sum, suspect) => sum + suspect.bytes, 0) : 0;
    for (const oldest of suspects) {
      if (suspects.size < MAX_SUSPECTS && hiddenBytes <= MAX_HIDDEN_BYTES) break;
      suspects.delete(oldest);
      hiddenBytes -= oldest.bytes;
    }
    suspects.add({ rehearse, effects, bytes, isUnsent: !this.pool.isLive });
    // Not at once, so that one round trip serves all the calls of a frame.
    if (!this.isWaiting) void Promise.resolve().then(() => this.confirm());
  }

  confirm(): void {
    const { pool, suspects } = this;
    if (this.isWaiting || this.isHidden || !pool.isLive || !suspects.size) return;
    const { losses } = pool;
    const batch = [...suspects];
    this.isWaiting = true;
    const acquit = (): void => {
      this.isWaiting = false;
      if (this.distrustsSilence) return void (pool.isLive && this.tryAll());
      // One that is on trial stays, since a loss may yet take its verdict.
      if (pool.isTrusted(losses))
        for (const suspect of batch) if (!suspect.isOnTrial) suspects.delete(suspect);
      if (!pool.backend?.isLost()) this.confirm();
    };
    // The answer comes at once, and the `uncapturederror` of an earlier call in a task that is already queued.
    Promise.all([pool.roundTrip(), pool.judging]).then(
      () => setTimeout(acquit),
      () => (this.isWaiting = false),
    );
  }

  hearError(): void {
    this.distrustsSilence = isFirefox();
    void this.tryAll();
  }

  /** Those of all the suspects. */
  effects(): Effect[] {
    return [...this.suspects].flatMap(({ effects }) => effects);
  }

  /** Finds the invalid calls among the suspects. */
  tryAll(): Promise<unknown> {
    return Promise.all([...this.suspects].map((suspect) => this.try(suspect)));
  }

  /** The same before a replay, where each rehearsal may have a whole frame's objects to build. */
  async tryAllInSlices(): Promise<void> {
    const { pool } = this;
    const { losses } = pool;
    const trials: Promise<void>[] = [];
    for (const suspect of [...this.suspects]) {
      const used = suspect.effects.flatMap(([{ action }]) => (action as Command | undefined)?.used ?? []);
      // What cannot be built fails its trial too.
      await pool.rebuildInSlices(used).catch(ignore);
      if (pool.journal.slices.isOver) await pool.journal.slices.next();
      if (losses !== pool.losses) return;
      trials.push(this.try(suspect));
    }
    await Promise.all(trials);
  }

  clear(): void {
    this.suspects.clear();
  }

  private async try(suspect: Suspect): Promise<void> {
    if (suspect.isOnTrial) return;
    const { pool } = this;
    const { losses } = pool;
    suspect.isOnTrial = true;
    const error = await verdictOn(pool, suspect.rehearse, 'validation').catch(ignore);
    suspect.isOnTrial = false;
    if (error === undefined || !pool.isTrusted(losses)) return;
    this.suspects.delete(suspect);
    // What a weaker adapter refuses may have been valid, and is for the replay to name.
    if (!error || (pool.isWeaker && (suspect.isUnsent || !pool.isLive))) return;
    if (suspect.isUnsent && pool.isLive) markMisplayed(suspect.effects);
    annul(suspect.effects);
  }
}
