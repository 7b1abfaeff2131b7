import { stepsBehind } from '../journal/history.js';
import type { Journal } from '../journal/journal.js';
import type { Recording, Tape } from '../journal/tape.js';
import { Part, type Pass } from './pass.js';

type Spool = Pick<Recording, 'ints' | 'floats'>;

/** A shorter pass is cheaper to copy. */
const FEWEST_WORDS = 4096;

/** How many passes are watched. One that outlasts these is history, and keeps its buffer. */
const MOST_LENT = 8;

/**
 * Fresh memory for each frame's tape would cost more than recording it does. So a long pass takes the tape's buffer
 * with it, and the tape gets that of a pass which no contents need any more.
 */
export class Spools {
  /** Oldest first, each with the order of its pass. */
  private lent: (Spool & { order: number })[] = [];
  private spare: Spool[] = [];

  take(tape: Tape, { order }: Pass, journal: Journal): Recording {
    const { ints, floats, refs, length } = tape;
    if (length < FEWEST_WORDS || length < ints.length / 4) return tape.take();
    // A replay may yet come to a step that nothing needs any more.
    if (!this.spare.length && this.lent.length === MOST_LENT && journal.phase !== 'replaying')
      this.reclaim(journal);
    if (this.lent.push({ ints, floats, order }) > MOST_LENT) this.lent.shift();
    const spare = this.spare.pop();
    tape.ints = spare?.ints ?? new Int32Array(ints.length);
    tape.floats = spare?.floats ?? new Float32Array(tape.ints.buffer);
    tape.length = 0;
    tape.refs = [];
    return { ints, floats, refs, bytes: 4 * length };
  }

  private reclaim(journal: Journal): void {
    const steps = stepsBehind(journal.stores('recent'), this.lent[0]!.order);
    const needed = new Set(steps.map(({ action }) => action instanceof Part && action.pass.order));
    this.spare = this.lent.filter(({ order }) => !needed.has(order));
    this.lent = this.lent.filter(({ order }) => needed.has(order));
  }
}
