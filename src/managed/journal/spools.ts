import { stepsBehind, type Step, type Version } from './history.js';
import type { Journal } from './journal.js';

type Spool = Int32Array<ArrayBuffer>;

/** A shorter run of words is cheaper in memory of its own. */
export const FEWEST_WORDS = 4096;

/** How many passes are watched. One that outlasts these is history, and keeps its spool. */
const MOST_LENT = 8;

/** Fresh memory for each frame's words would cost more than recording them does, so that of dead passes is used again. */
export class Spools {
  /** Oldest first, each with an order that no step of its pass comes before. */
  private lent: { spool: Spool; order: number }[] = [];
  private spare: Spool[] = [];

  /** `borrowerOf` gives the order under which a step has borrowed, if it has. */
  constructor(private readonly borrowerOf: (step: Step) => unknown) {}

  /** At least that many words, with anything in them. `doubtful` gives versions that are gone but may come back. */
  get(journal: Journal, words: number, doubtful?: () => (Version | undefined)[]): Spool {
    // A replay may yet come to a step that nothing needs any more.
    if (!this.spare.length && this.lent.length === MOST_LENT && journal.phase !== 'replaying')
      this.reclaim(journal, doubtful?.() ?? []);
    const place = this.spare.findIndex(({ length }) => length >= words && length <= 2 * words);
    // With no fit, one goes all the same, so that those of a size that is no longer used do not stay.
    const [spool] = this.spare.splice(place, 1);
    return place < 0 ? new Int32Array(words) : spool!;
  }

  lend(spool: Spool, order: number): void {
    if (this.lent.push({ spool, order }) > MOST_LENT) this.lent.shift();
  }

  private reclaim(journal: Journal, doubtful: (Version | undefined)[]): void {
    const holders = [...journal.stores('recent'), ...doubtful.map((version) => ({ version }))];
    const needed = new Set(stepsBehind(holders, this.lent[0]!.order - 1).map(this.borrowerOf));
    this.spare = this.lent.filter(({ order }) => !needed.has(order)).map(({ spool }) => spool);
    this.lent = this.lent.filter(({ order }) => needed.has(order));
  }
}
