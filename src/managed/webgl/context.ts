import type { WebGLContext } from '../../backends/webgl/context.js';
import { Journal } from '../journal/journal.js';
import type { Method } from '../patch.js';
import type { ManagedOptions } from '../types.js';
import { Call, Settings, type Args } from './commands.js';
import { checkpoint } from './contents/readback.js';
import { Screen } from './contents/screen.js';
import { UNPACK_COLOR_SPACE, UnpackColorSpace } from './contents/unpack.js';
import { defaultBindings, defaultPixelStore, defaultSettings } from './defaults.js';
import * as GL from './enums.js';
import { Feedback, type Session } from './objects/feedback.js';
import { Framebuffer } from './objects/framebuffer.js';
import { Twin, type GLObject } from './objects/object.js';
import type { Query } from './objects/query.js';
import { VertexArray } from './objects/vertex-array.js';
import { Location, type Link } from './programs/link.js';
import type { Program } from './programs/program.js';
import { isDead, Understudy } from './programs/understudy.js';
import { Recorder } from './recorder.js';
import type { Replay } from './replay.js';

/** The browser's own methods, bound. On WebGL 1, those of an extension also go by their WebGL 2 names. */
export type Raw = WebGL2RenderingContext;

/** The names of what `getParameter` tells about the implementation. */
const LIMITS =
  /^(MAX_(?!EXT)|MIN_PROG|ALIASED|UNMASKED|IMPLEMENTATION_)|^(VENDOR|RENDERER|SAMPLES|SAMPLE_BUFFERS|[A-Z]+_BITS)$|^(SHADING.*)?VERSION$|OFFSET_ALIGNMENT/;

const MOST_VERDICTS = 2000;

/** The device holds the journal, and must not keep a context alive that the app has dropped. */
const sealWeakly = (ref: WeakRef<Context>) => (): void => ref.deref()?.recorder.seal();

const isRecord = (arg: unknown): arg is Twin | Location =>
  typeof arg === 'object' && (arg instanceof Twin || arg instanceof Location);

const nativeOf = (arg: unknown): unknown => (isRecord(arg) ? arg.native : arg);

/** All that the pool knows of one WebGL context. */
export class Context {
  /** Whether calls go to the browser. During an outage they are only recorded. */
  isLive = true;
  /** The pool has ended. Handles still stand for their newest native objects. */
  isClosed = false;
  generation = 0;
  replay: Replay | undefined = undefined;
  /** The current program's link, if that worked. */
  link: Link | undefined = undefined;
  /** Counts the changes of shape of all surfaces. */
  shapeEpoch = 0;
  /** Whether timer queries have been disturbed since the app last asked. */
  isDisjoint = false;
  /** Whether draw buffers have ever had settings of their own. */
  hasIndexedSettings = false;
  /** The browser still has the errors of a replay, which the app had the first time. Asking would wait for the GPU. */
  hasReplayErrors = false;
  /** Takes the app's own `loseContext()` as the end of the pool. */
  onDeliberateLoss: (() => void) | undefined = undefined;

  readonly objects = new Set<WeakRef<GLObject>>();
  /** How many objects of each kind have been made. */
  readonly counts: Record<string, number> = {};
  /** What the app holds for each extension, by its name in lower case. */
  readonly extensions = new Map<string, object>();
  /** The last known answers to questions that only the browser can answer. */
  readonly answers = new Map<unknown, unknown>();
  /** Whether the browser accepts a kind of call or framebuffer. */
  readonly verdicts = new Map<string, boolean>();
  /** The app's GL errors that the pool had to take out of the browser. */
  readonly errors = new Set<number>();
  /** What the next report will name, with the reason. */
  readonly notes = new Map<string, string>();
  readonly painters = new Map<string, WebGLProgram>();
  readonly understudy: Understudy = new Understudy(this);
  readonly checkpoint = checkpoint;
  private pruneAt = 1024;
  private hasOneErrorFlag: boolean | undefined = undefined;

  /** What bears on a draw, apart from objects. */
  readonly settings = new Settings();
  readonly pixelStore = new Settings();
  readonly bindings = new Settings();
  /** The active queries. */
  readonly queries = new Map<number, Query>();
  readonly sessions = new Set<Session>();
  activeTexture = new Call('activeTexture', [GL.TEXTURE0]);
  program: Program | null = null;
  readonly defaultVertexArray: VertexArray = new VertexArray(this, null);
  vertexArray = this.defaultVertexArray;
  readonly defaultFeedback: Feedback = new Feedback(this, null);
  feedback = this.defaultFeedback;
  readonly defaultFramebuffer: Framebuffer = new Framebuffer(this, null);
  drawFramebuffer = this.defaultFramebuffer;
  readFramebuffer = this.defaultFramebuffer;

  readonly recorder: Recorder = new Recorder(this);
  readonly journal: Journal;
  readonly isWebGL2: boolean;
  readonly attributes: WebGLContextAttributes;
  readonly defaultPixelStore: readonly Call[];
  readonly screen: Screen;

  constructor(
    readonly gl: WebGLContext,
    readonly raw: Raw,
    options: ManagedOptions,
    /** Passed in because extensions.ts imports the call tables, so they cannot import it. */
    readonly enableExtension: (c: Context, name: string) => object | null,
  ) {
    this.journal = new Journal(options, sealWeakly(new WeakRef(this)));
    this.isWebGL2 = 'fenceSync' in raw;
    this.attributes = raw.getContextAttributes() ?? { alpha: true, depth: true, antialias: true };
    this.screen = new Screen(this);
    this.defaultPixelStore = defaultPixelStore(this.isWebGL2);
    for (const call of this.defaultPixelStore) this.pixelStore.set(call.args[0] as number, call);
    this.pixelStore.set(UNPACK_COLOR_SPACE, new UnpackColorSpace('srgb'));
    for (const [key, call] of defaultSettings()) this.settings.set(key, call);
    for (const [key, call] of defaultBindings(this.isWebGL2)) this.bindings.set(key, call);
    const size = [
      0,
      0,
      raw.drawingBufferWidth || this.screen.shape.width,
      raw.drawingBufferHeight || this.screen.shape.height,
    ];
    this.settings.set(GL.VIEWPORT, new Call('viewport', size));
    this.settings.set(GL.SCISSOR_BOX, new Call('scissor', size));
    this.readLimits(raw);
    if (!this.answers.get(GL.SUBPIXEL_BITS)) this.noticeLoss(true);
    this.answers.set('getSupportedExtensions', raw.getSupportedExtensions());
    for (const stage of [GL.VERTEX_SHADER, GL.FRAGMENT_SHADER])
      for (let type = GL.LOW_FLOAT; type <= GL.HIGH_INT; type++)
        this.answers.set(
          `getShaderPrecisionFormat,${stage},${type}`,
          raw.getShaderPrecisionFormat(stage, type),
        );
  }

  invoke(name: string, args: Args): unknown {
    const method = (this.raw as unknown as Record<string, Method>)[name]!;
    // Most calls are short, and spreading an array would cost more than they do.
    if (args.length === 1) return method(nativeOf(args[0]));
    if (args.length === 2) return method(nativeOf(args[0]), nativeOf(args[1]));
    return method(...(args.some(isRecord) ? args.map(nativeOf) : args));
  }

  /** Gives the app's call to the browser, if that is there. */
  send({ name, args }: Call): unknown {
    return this.isLive ? this.invoke(name, args) : undefined;
  }

  /**
   * Sends a call, and gives whether it took effect. Asking the browser means waiting for it, so a call that looks
   * valid is taken to be, or with a `signature`, is asked about only the first time.
   */
  attempt(call: Call, looksValid: boolean, signature?: string): boolean {
    const verdict = signature ? this.verdicts.get(signature) : looksValid || undefined;
    if (this.isLive && !verdict && verdict !== looksValid) {
      const errors = this.errorsOf(() => this.send(call));
      for (const error of errors) this.raise(error);
      if (this.judge(signature, !errors.length)) return !errors.length;
    } else this.send(call);
    return verdict ?? looksValid;
  }

  /** The GL errors that `work` raises. Earlier ones are kept for the app. */
  errorsOf(work: () => void): number[] {
    this.keepErrors();
    work();
    return this.takeErrors();
  }

  keepErrors(): void {
    for (const error of this.takeErrors()) if (!this.hasReplayErrors) this.raise(error);
    this.hasReplayErrors = false;
  }

  /** Keeps one of the browser's errors for the app. Firefox has one flag for all kinds, and keeps only the first. */
  private raise(error: number): void {
    const { raw, errors } = this;
    if (errors.size && !errors.has(error) && this.hasOneErrorFlag === undefined) {
      raw.enable(0);
      raw.lineWidth(0);
      this.hasOneErrorFlag = this.takeErrors().length === 1;
    }
    if (!errors.size || !this.hasOneErrorFlag) errors.add(error);
  }

  private takeErrors(): number[] {
    const errors: number[] = [];
    for (let error; (error = this.raw.getError()) && error !== GL.CONTEXT_LOST_WEBGL;) errors.push(error);
    return errors;
  }

  /** Remembers a verdict, unless it came from a dead context. */
  judge(signature: string | undefined, verdict: boolean): boolean {
    if (this.noticeLoss(true)) return false;
    if (this.verdicts.size > MOST_VERDICTS) this.verdicts.clear();
    if (signature) this.verdicts.set(signature, verdict);
    return true;
  }

  /** Whether the context is lost, maybe ahead of its event. To be `thorough` costs a round trip to the GPU process. */
  noticeLoss(thorough?: boolean): boolean {
    if (this.isClosed || !(this.raw.isContextLost() || (thorough && isDead(this.raw)))) return false;
    if (this.isLive) this.journal.suspend();
    this.isLive = false;
    return true;
  }

  /** Asks for the limits that a context or an extension has names for, and for the formats that it adds. */
  readLimits(owner: object, gl = this.raw): void {
    for (const key in owner) {
      const name = LIMITS.test(key) && (owner as Record<string, number>)[key];
      const value: unknown = name && gl.getParameter(name);
      if (name && value !== null && (value || !this.answers.has(name))) this.answers.set(name, value);
    }
    const formats: unknown = gl.getParameter(GL.COMPRESSED_TEXTURE_FORMATS);
    if (formats) this.answers.set(GL.COMPRESSED_TEXTURE_FORMATS, formats);
  }

  limit(name: number): number {
    if (!this.answers.get(name) && !this.isLive)
      this.answers.set(
        name,
        this.understudy.ask((gl) => gl.getParameter(name)),
      );
    return (this.answers.get(name) as number | undefined) ?? 0;
  }

  isEnabled(capability: number): boolean {
    return this.settings.get(capability)?.name === 'enable';
  }

  /** The index of the active texture unit. */
  get unit(): number {
    return this.activeTexture.args[0] - GL.TEXTURE0;
  }

  /** An object that the app has dropped is collected, and not made again. */
  enrol(object: GLObject): WeakRef<GLObject> {
    if (this.objects.size > this.pruneAt) this.pruneAt = 1024 + 2 * this.survivors().length;
    const ref = new WeakRef(object);
    this.objects.add(ref);
    return ref;
  }

  survivors(): GLObject[] {
    return [...this.objects].flatMap((ref) => ref.deref() ?? (this.objects.delete(ref), []));
  }

  /** Does what deleting an object does to whatever is bound. */
  unbind(object: GLObject): void {
    this.bindings.unbind(object);
    this.vertexArray.unbind(object);
    this.feedback.unbind(object);
    this.drawFramebuffer.settings.unbind(object);
    this.readFramebuffer.settings.unbind(object);
    this.recorder.split();
  }
}
