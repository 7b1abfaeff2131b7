import { Store } from '../../journal/history.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { GLObject } from './object.js';

/** Both kinds of occlusion query share one place. */
export const slotOf = (target: number): number =>
  target === GL.ANY_SAMPLES_PASSED_CONSERVATIVE ? GL.ANY_SAMPLES_PASSED : target;

/** A result that the app has yet to see. The draws that are counted write to it, so a replay counts them again. */
class Tally extends Store {
  readonly bytes = 0;

  constructor(private readonly query: Query) {
    super(query.c.journal);
  }

  get name(): string {
    return this.query.name;
  }

  snapshot(): undefined {
    return undefined;
  }
}

export class Query extends GLObject {
  readonly tally: Tally = new Tally(this);
  /** Once the app has seen it. */
  result: unknown = undefined;

  constructor(c: Context, handle: object) {
    super(c, 'Query', handle);
  }

  begin(): void {
    this.result = undefined;
    this.c.queries.set(slotOf(this.target), this);
    this.c.recorder.script('upload', () => this.start()).overwrite(this.tally);
  }

  end(): void {
    this.c.queries.delete(slotOf(this.target));
    this.c.recorder.script('upload', () => this.stop()).write(this.tally);
  }

  settle(result: unknown): void {
    this.result = result;
    this.tally.release();
  }

  /** Before a replay, when no other query can be in the way: gives the native object its target and some result. */
  prime(): void {
    if (this.target === GL.TIMESTAMP_EXT) return void this.c.invoke('queryCounterEXT', [this, this.target]);
    if (!this.target) return;
    this.start();
    this.stop();
  }

  restore(): void {
    const slot = slotOf(this.target);
    if (this.target === GL.TIMESTAMP_EXT) this.prime();
    else if (this.c.queries.get(slot) === this && this.c.replay!.queries.get(slot) !== this) this.start();
  }

  override delete(): void {
    if (this.c.queries.get(slotOf(this.target)) === this) this.end();
    super.delete();
  }

  stop(): void {
    const { queries } = this.c.replay!;
    if (queries.get(slotOf(this.target)) !== this) return;
    queries.delete(slotOf(this.target));
    this.c.raw.endQuery(this.target);
  }

  protected override release(): void {
    this.tally.release();
  }

  private start(): void {
    const { queries } = this.c.replay!;
    // The end of a query that nobody waits for is not kept.
    queries.get(slotOf(this.target))?.stop();
    queries.set(slotOf(this.target), this);
    this.c.raw.beginQuery(this.target, this.native);
  }
}

export class Sync extends GLObject {
  isSignalled = false;
  /** That of the last step before it. */
  readonly order = this.c.journal.order;

  constructor(c: Context, handle: object) {
    super(c, 'Sync', handle);
  }

  restore(): void {
    void this.native;
  }

  protected override make(): object | null {
    return this.c.raw.fenceSync(GL.SYNC_GPU_COMMANDS_COMPLETE, 0);
  }
}
