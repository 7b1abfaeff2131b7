import { Call, play, Settings, type Command } from '../commands.js';
import type { Context } from '../context.js';
import { BUFFER_TARGETS } from '../defaults.js';
import * as GL from '../enums.js';
import type { Link } from '../programs/link.js';
import type { Buffer } from './buffer.js';
import { GLObject } from './object.js';

/**
 * From `beginTransformFeedback` to its end. Only the native object knows how far the capture has got, so a replay
 * begins it too, and keeps it paused between its draws.
 */
export class Session {
  isPaused = false;
  isOver = false;
  draws = 0;
  readonly bindings: Command;
  readonly buffers: readonly Buffer[];

  constructor(
    readonly feedback: Feedback,
    readonly link: Link,
    readonly mode: number,
  ) {
    this.bindings = feedback.settings.snapshot();
    this.buffers = feedback.buffers;
  }

  /** Wraps a draw so that it replays alone. */
  capture(draw: Call): Command {
    const { c } = this.feedback;
    const count = ++this.draws;
    return () => {
      this.unbindElsewhere();
      this.enter();
      draw.play(c);
      if (this.isOver && count === this.draws) this.feedback.stop();
      else c.raw.pauseTransformFeedback();
      c.replay!.bindIdleFeedback();
    };
  }

  /** Earlier steps leave buffers bound, and nothing can be captured to one that is bound for another use. */
  private unbindElsewhere(): void {
    const { c } = this.feedback;
    for (const { name, args } of c.bindings.snapshot()) {
      if (name === 'bindBuffer' || args[0] !== GL.UNIFORM_BUFFER) continue;
      const bound: unknown = c.raw.getIndexedParameter(GL.UNIFORM_BUFFER_BINDING, args[1] as number);
      if (this.buffers.some(({ made }) => made === bound))
        c.raw.bindBufferBase(GL.UNIFORM_BUFFER, args[1] as number, null);
    }
    for (const [target] of BUFFER_TARGETS) c.raw.bindBuffer(target, null);
  }

  enter(): void {
    const { feedback } = this;
    const { c } = feedback;
    c.raw.bindTransformFeedback(GL.TRANSFORM_FEEDBACK, feedback.native);
    if (feedback.running === this) return c.raw.resumeTransformFeedback();
    feedback.stop();
    play(c, this.bindings);
    c.raw.beginTransformFeedback(this.mode);
    feedback.running = this;
  }
}

export class Feedback extends GLObject {
  readonly settings = new Settings();
  /** The buffers at its indexed binding points. */
  buffers: readonly Buffer[] = [];
  session: Session | undefined = undefined;
  /** The session that a replay has begun on the native object. */
  running: Session | undefined = undefined;

  constructor(c: Context, handle: object | null) {
    super(c, 'TransformFeedback', handle);
  }

  get isCapturing(): boolean {
    return this.session?.isPaused === false;
  }

  set(index: number, call: Call): void {
    if (call.holds) this.settings.set(index, call);
    else this.settings.delete(index);
    this.buffers = this.settings.snapshot().map(({ holds }) => holds as Buffer);
    this.c.recorder.changeVertices();
  }

  unbind(object: GLObject): void {
    for (const [index, call] of this.settings.calls)
      if (call.holds === object) this.set(index, call.unbound());
  }

  /** Ends what a replay has begun, on the bound native object. */
  stop(): void {
    if (!this.running) return;
    this.c.raw.endTransformFeedback();
    for (const call of this.running.bindings as Call[]) call.unbound().play(this.c);
    this.running = undefined;
  }

  override retire(): void {
    if (!this.running?.isOver) return;
    this.c.raw.bindTransformFeedback(GL.TRANSFORM_FEEDBACK, this.native);
    this.stop();
    this.c.replay!.bindIdleFeedback();
  }

  restore(): void {
    const { c, session } = this;
    if (!c.isWebGL2 || (this.handle && !this.target)) return;
    if (session) {
      c.raw.useProgram(session.link.native);
      session.enter();
      c.raw.pauseTransformFeedback();
    } else {
      c.raw.bindTransformFeedback(GL.TRANSFORM_FEEDBACK, this.native);
      play(c, this.settings.snapshot());
    }
    c.replay!.bindIdleFeedback();
  }

  protected override release(): void {
    this.settings.clear();
  }

  protected override make(): object | null {
    this.running = undefined;
    return super.make();
  }
}
