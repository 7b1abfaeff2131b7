import { nextTask } from '../../core/async.js';

/** A recovery yields to input after this long. */
const SLICE_MS = 12;

/** The clock that all the stages of a pool's recovery share, so that two in one task do not each take a slice. */
export class Slices {
  /** Makes the slice last to the end of the recovery. */
  isLast = false;
  private end = 0;

  get isOver(): boolean {
    return !this.isLast && performance.now() > this.end;
  }

  begin(): void {
    this.isLast = false;
    this.end = performance.now() + SLICE_MS;
  }

  async next(): Promise<void> {
    await new Promise<void>(nextTask);
    this.begin();
  }
}
