import type { Action, Step, StepKind } from '../journal/history.js';
import { FEWEST_WORDS, Spools } from '../journal/spools.js';
import { Tape, type Recording } from '../journal/tape.js';
import { play, type Call, type Command } from './commands.js';
import type { Context } from './context.js';
import { STATE } from './cursor.js';
import { keyAt } from './defaults.js';
import * as GL from './enums.js';
import type { Buffer } from './objects/buffer.js';
import type { Sampler, Texture } from './objects/texture.js';
import { Part, Pass } from './pass.js';
import type { Link, Location } from './programs/link.js';

/** What the next draw has to look at again. */
const PROGRAM = 1;
const VERTICES = 2;
const RESOURCES = 4;
const OUTPUTS = 8;
const EVERYTHING = 15;
/** Stays set during an outage and while there are feedback buffers, when no draw may skip the checks. */
const CARE = 16;

/** Keeps slots within their bits, and lets the journal act within a loop that never yields. */
const MOST_WORDS = 1 << 18;

/** The longest entry of a quick call: a 4 by 4 matrix. */
const QUICK_WORDS = 17;

/** Cheaper than `queueMicrotask`, which is a call into the browser. */
const SETTLED = /* @__PURE__ */ Promise.resolve();

/** Turns the app's draws into steps of the journal. */
export class Recorder {
  readonly tape = new Tape();
  /** Counts the runs of script that have drawn. */
  run = 0;
  /** The number of the open pass, or of the next. */
  private passId = 1;
  private readonly spools = new Spools(({ action }) => action instanceof Part && action.pass.order);
  private pass: Pass | undefined = undefined;
  private part: Part | undefined = undefined;
  private step: Step | undefined = undefined;
  stale = EVERYTHING;
  /** A quick call may begin its entry before this word. */
  roomEnd = 0;
  /** The current link, once a value of it has been taped. */
  quickLink: Link | undefined = undefined;
  private slot = 0;
  /** The locations whose newest value is only on the tape. */
  private readonly taped: Location[] = [];
  /** The binding that the open step last recorded for each texture unit. */
  private readonly units: (Call | undefined)[] = [];
  /** Changes when what was recorded of the textures no longer holds. */
  private sampling = 1;
  private isSealQueued = false;

  constructor(private readonly c: Context) {}

  changeProgram(): void {
    this.stale |= PROGRAM | RESOURCES;
    this.quickLink = undefined;
  }

  /** Where vertices come from, or are captured to. */
  changeVertices(): void {
    this.stale |= VERTICES;
  }

  /** Which textures or uniform buffers are used. */
  changeResources(): void {
    this.stale |= RESOURCES;
  }

  /** A sampler, or a parameter of a texture. */
  changeSampling(): void {
    this.stale |= RESOURCES;
    this.sampling++;
    this.units.fill(undefined);
  }

  changeSetting(call: Call): void {
    if (!this.step) return;
    this.stale |= OUTPUTS;
    if (this.tape.refs.push(call) > MOST_WORDS) this.seal();
  }

  /** Ends the step. The next draw begins another, in the same pass if it has the same target. */
  split(): void {
    if (this.part) this.changeSampling();
    this.part?.close();
    this.part = this.step = undefined;
    this.stale = EVERYTHING;
  }

  seal(): void {
    this.split();
    if (!this.pass) return;
    this.settleValues();
    this.pass.recording = this.takeTape(this.pass);
    this.pass = this.quickLink = undefined;
    this.roomEnd = 0;
    this.slot = 0;
    this.passId++;
  }

  /** A long pass takes the tape's buffer with it. */
  private takeTape({ order }: Pass): Recording {
    const { tape, spools } = this;
    const { ints, length } = tape;
    if (length < FEWEST_WORDS || length < ints.length / 4) return tape.take();
    const next = spools.get(this.c.journal, ints.length);
    spools.lend(ints, order);
    return tape.take(next);
  }

  begin(kind: StepKind, action: Action): Step {
    this.split();
    return this.c.journal.begin(kind, action);
  }

  /** Begins a step that is not a draw. */
  script(kind: StepKind, command: Command): Step {
    return this.begin(kind, { bytes: 0, replay: () => play(this.c, command) });
  }

  /** The step that draws and clears go to. */
  open(): Step {
    if (this.step) return this.step;
    const { c } = this;
    const target = c.isEnabled(GL.RASTERIZER_DISCARD) ? c.drawFramebuffer.current() : c.drawFramebuffer.use();
    if (this.pass?.target !== target) {
      this.seal();
      this.pass = new Pass(target, c.journal.order);
    }
    const step = (this.step = c.journal.begin('gpu', (this.part = new Part(this.pass!, this.tape))));
    this.tape.refs.push(target.bind, c.settings.snapshot());
    if (c.queries.size) for (const query of c.queries.values()) step.write(query.tally);
    // The canvas may be shown before the next task, so a step ends with this one.
    if (!this.isSealQueued) void SETTLED.then(this.sealTask);
    this.isSealQueued = true;
    return step;
  }

  /** Call it before the browser gets a draw with this link. */
  prepareDraw(link: Link): void {
    if (this.stale !== 0) this.catchUp(link);
  }

  /** Records a draw with `count` arguments. */
  draw(index: number, count: number, a: number, b: number, c: number, d: number, e: number): void {
    const { tape } = this;
    const at = tape.claim(1 + count);
    const { ints } = tape;
    ints[at] = index;
    ints[at + 1] = a;
    ints[at + 2] = b;
    ints[at + 3] = c;
    if (count > 3) ints[at + 4] = d;
    if (count > 4) ints[at + 5] = e;
    this.measureRoom();
    if (at > MOST_WORDS) this.seal();
  }

  private measureRoom(): void {
    this.roomEnd = Math.min(this.tape.ints.length - QUICK_WORDS, MOST_WORDS);
  }

  /** Records a draw or clear whose arguments do not fit on the tape. */
  perform(command: Command, listBytes = 0): void {
    this.part!.listBytes += listBytes;
    this.tape.refs.push(command);
    this.markState();
    if (this.tape.length > MOST_WORDS) this.seal();
  }

  private markState(): void {
    const { tape } = this;
    const at = tape.claim(3);
    tape.ints[at] = STATE;
    tape.ints[at + 1] = this.slot;
    tape.ints[at + 2] = tape.refs.length;
  }

  /** Whether the open pass has used the link, and so needs to hear of its new values. */
  private follows(link: Link): boolean {
    if (this.tape.length > MOST_WORDS) this.seal();
    return link.pass === this.passId;
  }

  /** Takes up one value. While a pass follows its link, only the tape gets it, to spare a second copy. */
  setFloats(location: Location, list: ArrayLike<number>, count: number): void {
    // One test for a location that is not on the tape yet, and for a tape that is full.
    if (location.tapedAt >>> 0 > MOST_WORDS) return this.startTaping(location, list, count);
    const { tape } = this;
    const at = tape.claim(1 + count);
    tape.floats[at] = location.again;
    tape.floats.set(list, (location.tapedAt = at + 1));
    this.quickLink = location.link;
  }

  private startTaping(location: Location, list: ArrayLike<number>, count: number): void {
    const { link, start, variable } = location;
    // First, since sealing a full tape settles older values.
    const isFollowed = this.follows(link);
    link.floats.set(list, start);
    if (!isFollowed) return;
    this.taped.push(location);
    location.again = this.tape.length + 1;
    location.tapedAt = this.tape.length + 2;
    location.tapedOn = this.c.gl;
    variable.isTaped = true;
    this.tapeValues(link, start, count);
  }

  /** Brings the links' values up to date. */
  settleValues(): void {
    const { ints } = this.tape;
    // Two locations can name the same words.
    for (const location of this.taped.splice(0).sort((a, b) => a.tapedAt - b.tapedAt)) {
      const { link, start, tapedAt, type, variable } = location;
      for (let word = type.form.words; word--;) link.values[start + word] = ints[tapedAt + word]!;
      location.tapedAt = -1;
      location.tapedOn = undefined;
      variable.isTaped = false;
    }
  }

  /** Takes up words of a link's values that have just been written. */
  copyValues(link: Link, start: number, count: number): void {
    if (this.follows(link)) this.tapeValues(link, start, count);
  }

  private tapeValues(link: Link, start: number, count: number): void {
    const at = this.tape.claim(2 + count);
    const { ints } = this.tape;
    ints[at] = ~count;
    ints[at + 1] = (link.slot << 16) | start;
    ints.set(link.values.subarray(start, start + count), at + 2);
  }

  /** Declares a step's write to the depth and the stencil, if the tests are on, and to the colours. */
  private declareOutputs(step: Step): void {
    const { c } = this;
    if (c.isEnabled(GL.RASTERIZER_DISCARD)) return;
    const { outputs } = this.pass!.target;
    for (let index = 0; index < outputs.length; index++) {
      const { image } = outputs[index]!;
      if (image.aspect === GL.DEPTH_BUFFER_BIT) {
        if (!c.isEnabled(GL.DEPTH_TEST)) continue;
        if (c.settings.get(GL.DEPTH_WRITEMASK)!.args[0]) step.write(image);
        else step.read(image);
      } else if (image.aspect === GL.COLOR_BUFFER_BIT || c.isEnabled(GL.STENCIL_TEST)) step.write(image);
    }
  }

  private declareTexture(step: Step, unit: number, binding: Call): void {
    const { refs } = this.tape;
    const texture = binding.holds as Texture | null | undefined;
    refs.push((this.units[unit] = binding));
    if (!texture) return;
    if (texture.recordedIn !== this.sampling) refs.push(texture.settings.snapshot());
    texture.recordedIn = this.sampling;
    const override = this.c.bindings.get(keyAt(GL.SAMPLER_BINDING, unit));
    const sampler = override?.holds as Sampler | null | undefined;
    if (override) refs.push(override, sampler?.settings.snapshot());
    if (texture.lastReader !== step.order)
      texture.readInto(step, sampler ?? texture, this.pass!.target.attached.has(texture));
  }

  private declareResources(step: Step, { samplers, blockWords, values }: Link): void {
    const { bindings } = this.c;
    const { refs } = this.tape;
    for (let index = 0; index < samplers.length; index++) {
      const sampler = samplers[index]!;
      const unit = values[sampler[0]]!;
      const binding = bindings.get(keyAt(sampler[1], unit));
      // What has never been bound is unbound in a replay too.
      if (binding && binding !== this.units[unit]) this.declareTexture(step, unit, binding);
    }
    for (let index = 0; index < blockWords.length; index++) {
      const binding = bindings.get(keyAt(GL.UNIFORM_BUFFER, values[blockWords[index]!]!));
      refs.push(binding);
      if (binding?.holds) step.read((binding.holds as Buffer).store);
    }
  }

  private catchUp(link: Link): void {
    const { c } = this;
    if (!this.step) c.journal.relieve();
    const step = this.step ?? this.open();
    const { stale } = this;
    this.stale = c.isLive && !c.feedback.buffers.length ? 0 : CARE;
    if (stale & PROGRAM) {
      if (link.pass !== this.passId) {
        link.pass = this.passId;
        link.slot = this.pass!.links.push(link) - 1;
        this.tapeValues(link, 0, link.values.length);
      }
      this.slot = link.slot;
    }
    if (stale & VERTICES) {
      const { vertexArray } = c;
      this.tape.refs.push(vertexArray.setup);
      if (vertexArray.lastReader !== step.order) step.readAll(vertexArray.stores);
      vertexArray.lastReader = step.order;
    }
    if (stale & RESOURCES) this.declareResources(step, link);
    if (stale & OUTPUTS) this.declareOutputs(step);
    this.markState();
  }

  readonly freshVertexArray = (): void => this.c.replay!.freshVertexArray();

  private readonly sealTask = (): void => {
    this.isSealQueued = false;
    this.run++;
    this.seal();
  };
}
