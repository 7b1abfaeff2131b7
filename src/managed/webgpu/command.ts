import type { Action, Step, Version } from '../journal/history.js';
import { FEWEST_WORDS } from '../journal/spools.js';
import type { Effect } from './audit.js';
import type { BufferShadow } from './buffers.js';
import { Calls } from './calls.js';
import { leavesAlone } from './depth.js';
import type { ImageStore } from './images.js';
import { translate } from './descriptors.js';
import { Captures, dropMirror } from './mirrors.js';
import type { Pool } from './pool.js';
import { isFirefox, shadowOf, WHOLE, type Loose, type Part, type Shadow } from './shadow.js';
import type { Output } from './textures.js';

/** A rough size of a command, with the encoder and the bind group that are often made for it alone. */
const COMMAND_BYTES = 1200;

/** One call of a command encoder. If it begins a pass, the whole pass. */
export class Command implements Action {
  /** `used` are objects that declare their own reads and writes. The other two are what it touches directly. */
  readonly used: Shadow[] = [];
  readonly inputs: Part[] = [];
  readonly outputs: Output[] = [];
  /** The calls of the pass. */
  readonly calls = new Calls(this.used);
  /** The depth and stencil that it loads and stores. Whether it changes them shows when it is submitted. */
  readonly loaded: ImageStore[] = [];
  /** The source of a copy out of a buffer. `range` is set if the target is a buffer too. */
  source: BufferShadow | undefined = undefined;
  range: [from: number, to: number, size: number] | undefined = undefined;
  captures: Captures | undefined = undefined;
  /** That of its step, once it is submitted. */
  order = 0;
  /** Why doing it again gives another result. */
  caveat: string | undefined = undefined;

  constructor(
    readonly pool: Pool,
    readonly method: string,
    readonly args: Loose[],
  ) {}

  get bytes(): number {
    return COMMAND_BYTES + 8 * (this.calls.slots + this.used.length) + (this.captures?.bytes ?? 0);
  }

  /** Gives the pass, if it begins one. */
  encode(encoder: GPUCommandEncoder): Loose {
    const pass = (encoder as Loose)[this.method](...translate(this.pool, this.args));
    this.calls.play(this.pool, pass);
    return pass;
  }

  async replay(step: Step): Promise<void> {
    const { pool, caveat, outputs } = this;
    await pool.rebuildInSlices(this.used);
    if (caveat) for (const [part] of outputs) if (part.version) pool.report(part.name, caveat);
    if (this.captures) {
      this.captures.send();
      if (pool.journal.slices.isOver) await pool.pause();
    }
    pool.redo(step, () => pool.submit((encoder) => this.encode(encoder)));
    pool.bury(this.order);
  }
}

/** Grows what was ever written of a part by a box. True if the box holds all of it. */
function covers(part: Part, box: readonly number[]): boolean {
  const { written = box } = part;
  const isCovered =
    box === WHOLE || box.every((edge, i) => (i < 3 ? edge <= written[i]! : edge >= written[i]!));
  part.written = isCovered ? box : box.map((edge, i) => (i < 3 ? Math.min : Math.max)(edge, written[i]!));
  return isCovered;
}

/** Enters the work of one call to the queue in the journal. */
export class Submission {
  readonly effects: Effect[] = [];
  /** Whether it uses something destroyed or mapped, so that the browser refuses all of it. */
  isBlocked = false;

  private captures: Captures | undefined = undefined;

  constructor(private readonly pool: Pool) {}

  add(command: Command): void {
    const { source, range, outputs, inputs, used } = command;
    if (!outputs.length && !used.length && !inputs.length) return;
    for (const buffer of [source, outputs[0]?.[0].owner as BufferShadow | undefined])
      if (buffer?.mirror) dropMirror(buffer);
    if (range && outputs.length && this.addAsUpload(source!, outputs[0]![0].owner as BufferShadow, ...range))
      return;
    const changed = command.loaded.filter((image) => !leavesAlone(command, image));
    for (const image of changed) outputs.push([image, WHOLE, false]);
    const step = this.pool.journal.begin(source?.isStaging ? 'upload' : 'gpu', command);
    command.order = step.order;
    const querySet = shadowOf(command.args[0]?.occlusionQuerySet);
    if (querySet) querySet.lastUse = step.order;
    for (const shadow of used) this.use(step, shadow);
    for (const part of inputs) this.read(step, part);
    this.finish(step, outputs);
    for (const { lastDrawn, version } of changed) if (lastDrawn) lastDrawn.version = version;
    this.captures?.take((words) => this.allocate(words));
    command.captures = this.captures;
    this.captures = undefined;
  }

  addUpload(action: Action, outputs: readonly Output[], flaw?: string): void {
    const step = this.pool.journal.begin('upload', action);
    step.flaw ??= flaw;
    this.finish(step, outputs);
  }

  /** Room for the captures of the step that has just begun. */
  private allocate(words: number): Int32Array<ArrayBuffer> {
    if (words < FEWEST_WORDS) return new Int32Array(words);
    const { audit, journal, spools } = this.pool;
    const doubtful = (): (Version | undefined)[] =>
      [...audit.effects(), ...this.effects].flatMap(([, replaced]) => replaced);
    // Rounded up, so that it still fits when a few more meshes come into view.
    const spool = spools.get(journal, FEWEST_WORDS * Math.ceil(words / FEWEST_WORDS), doubtful);
    spools.lend(spool, journal.order);
    return spool;
  }

  /** A copy out of a staging buffer is an upload, and those merge without a readback. */
  private addAsUpload(
    source: BufferShadow,
    target: BufferShadow,
    from: number,
    to: number,
    size: number,
  ): boolean {
    if (!source.isStaging || source.isBlocked || target.isBlocked || (from | to | size) & 3) return false;
    if (this.pool.journal.phase === 'closed') return false;
    if (from + size > source.size || to + size > target.size) return false;
    const view = source.store.peek(from, size);
    // A view would keep all of its buffer.
    const data = view?.buffer.byteLength === size ? view : source.store.contents(from, size);
    if (!data) return false;
    const { store } = target;
    const replaced = [store.version];
    store.put(data, to);
    // A mirror could not take it back if the submit turns out to be invalid.
    target.heat = -Infinity;
    this.effects.push([store.version!.step, replaced]);
    return true;
  }

  private use(step: Step, shadow: Shadow): void {
    if (shadow.visitedBy === step.order) return;
    shadow.visitedBy = shadow.lastUse = step.order;
    if ((shadow as BufferShadow).mirror)
      return (this.captures ??= new Captures()).add(shadow as BufferShadow);
    const { parts, reads, writes, isRacy } = shadow;
    if (isRacy) step.isRacy = true;
    for (let i = 0; i < parts.length; i++) this.read(step, parts[i]!);
    for (let i = 0; i < reads.length; i++) this.use(step, reads[i]!);
    for (let i = 0; i < writes.length; i++) {
      for (const part of writes[i]!.parts) {
        part.written = WHOLE;
        if (this.isFree(part)) step.write(part);
      }
    }
  }

  private read(step: Step, part: Part): void {
    if (this.isFree(part)) step.read(part);
  }

  private finish(step: Step, outputs: readonly Output[]): void {
    const replaced: (Version | undefined)[] = [];
    for (const [part, box, isDense] of outputs) {
      if (!this.isFree(part)) continue;
      if (covers(part, box) && isDense) {
        if (part.version?.step !== step) replaced.push(part.version);
        step.overwrite(part);
      } else step.write(part);
    }
    this.effects.push([step, replaced]);
  }

  private isFree({ owner }: Part): boolean {
    owner.lastUse = this.pool.journal.order;
    // Firefox lets the texture of a canvas outlive a resize.
    const isFree = !owner.isBlocked && (!owner.hasExpired() || isFirefox());
    if (!isFree) this.isBlocked = true;
    return isFree;
  }
}
