import { stepsBehind } from '../journal/history.js';
import type { Journal } from '../journal/journal.js';
import type { Recording, Tape } from '../journal/tape.js';
import { Part, type Pass } from './pass.js';

/** A shorter pass is cheaper to copy. */
const FEWEST_WORDS = 4096;

/** How many passes are watched. One that outlasts these is history, and keeps its buffer. */
const MOST_LENT = 8;

/**
 * Fresh memory for each frame's tape would cost more than recording it does. So a long pass takes the tape's buffer
 * with it, and the tape gets that of a pass which no contents need any more.
 */
export class Spools {
  private lent: { pass: WeakRef<Pass>; order: number; ints: Int32Array<ArrayBuffer> }[] = [];
  private spare: Int32Array<ArrayBuffer>[] = [];

  take(tape: Tape, pass: Pass, journal: Journal): Recording {
    const { ints, floats, refs, length } = tape;
    if (length < Math.max(FEWEST_WORDS, ints.length / 4)) return tape.take();
    // A replay may yet come to a step that nothing needs any more.
    if (!this.spare.length && this.lent.length === MOST_LENT && journal.phase !== 'replaying')
      this.reclaim(journal);
    this.lent = [...this.lent.slice(1 - MOST_LENT), { pass: new WeakRef(pass), order: pass.order, ints }];
    tape.ints = this.spare.pop() ?? new Int32Array(ints.length);
    tape.floats = new Float32Array(tape.ints.buffer);
    tape.length = 0;
    tape.refs = [];
    return { ints, floats, refs, bytes: 4 * length };
  }

  private reclaim(journal: Journal): void {
    const steps = stepsBehind(journal.stores('recent'), this.lent[0]!.order);
    const needed = new Set(steps.map(({ action }) => action instanceof Part && action.pass));
    const isNeeded = ({ pass }: Spools['lent'][number]): boolean => needed.has(pass.deref()!);
    this.spare = this.lent.filter((loan) => !isNeeded(loan)).map(({ ints }) => ints);
    this.lent = this.lent.filter(isNeeded);
  }
}
