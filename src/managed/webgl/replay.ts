import { pause } from '../../core/async.js';
import { putStateBack } from './contents/aside.js';
import type { Context } from './context.js';
import type { Cursor } from './cursor.js';
import * as GL from './enums.js';
import { reviveExtensions } from './extensions.js';
import type { Twin } from './objects/object.js';
import { Query } from './objects/query.js';
import { isDead } from './programs/understudy.js';
import { Program } from './programs/program.js';

/** An object comes after those that it can hold. */
const ORDER =
  'Buffer Texture Renderbuffer Sampler Shader Program Framebuffer VertexArray TransformFeedback Query Sync';

const DRAIN_POLL_MS = 5;

/** One attempt to rebuild a context, from its first call to the moment when the app has it again. */
export class Replay {
  /** The native objects made so far. Those that only history needed go at the end. */
  readonly remade: Twin[] = [];
  /** The queries that are active on the native context. */
  readonly queries = new Map<number, Query>();
  cursor: Cursor | undefined = undefined;
  hasUsedScreen = false;
  /** How often a surface has been given the storage that it had. */
  wipes = 0;
  private vertexArray: WebGLVertexArrayObject | null = null;
  private idleFeedback: WebGLTransformFeedback | null = null;

  constructor(private readonly c: Context) {
    c.generation++;
    c.replay = this;
    c.painters.clear();
    c.verdicts.clear();
    c.readLimits(c.raw);
    reviveExtensions(c);
    c.screen.renew();
    if (c.isWebGL2) {
      this.idleFeedback = c.raw.createTransformFeedback();
      this.bindIdleFeedback();
    }
    for (const object of c.survivors()) {
      // All at once, so that the compiler can work on them side by side.
      if (object instanceof Program) void object.link?.native;
      if (object instanceof Query) object.prime();
    }
  }

  /** Lets the page run while the programs are built, since each one's first use would wait for that. */
  async awaitPrograms(): Promise<void> {
    const { c } = this;
    await drain(c);
    if (c.replay !== this) return;
    for (const object of c.survivors())
      if (object instanceof Program && object.link?.isReflected) object.link.ready();
    // The round trips may have used up this task's time.
    await pause(0);
  }

  /** Binds a vertex array with nothing set. */
  freshVertexArray(): void {
    const { raw } = this.c;
    raw.deleteVertexArray(this.vertexArray);
    raw.bindVertexArray((this.vertexArray = raw.createVertexArray()));
  }

  /** The buffers of the bound transform feedback cannot be used for anything else. */
  bindIdleFeedback(): void {
    this.c.raw.bindTransformFeedback(GL.TRANSFORM_FEEDBACK, this.idleFeedback);
  }

  /** The contents are back. Restores all else. */
  finish(): void {
    const { c, remade } = this;
    const { raw, screen } = c;
    for (const [slot, query] of this.queries) if (c.queries.get(slot) !== query) query.stop();
    for (const twin of remade) twin.retire();
    screen.followCanvas();
    screen.ensure(screen.shape);
    const survivors = c.survivors();
    for (const kind of ORDER.split(' '))
      for (const object of survivors) if (object.kind === kind) object.restore();

    c.program?.reinstate();

    // Deleting an object takes it out of whatever is bound, and the current program has to stay until it is.
    this.freshVertexArray();
    raw.bindFramebuffer(GL.FRAMEBUFFER, null);
    for (const twin of remade) if (!twin.isKept && twin !== c.program) twin.discard();
    putStateBack(c);
    if (c.program?.isDeleted) c.program.discard();
    raw.deleteVertexArray(this.vertexArray);
    raw.deleteTransformFeedback?.(this.idleFeedback);

    c.understudy.dismiss();
    c.replay = undefined;
    c.isLive = c.isDisjoint = c.hasReplayErrors = true;
    screen.owesClear = screen.isPresented;
  }
}

/** Resolves when the GPU has done what it was given, or the context is known to be lost. */
export async function drain({ raw }: Context): Promise<void> {
  const fence = raw.fenceSync?.(GL.SYNC_GPU_COMMANDS_COMPLETE, 0);
  raw.flush();
  const isBusy = (): boolean => !!fence && raw.getSyncParameter(fence, GL.SYNC_STATUS) === GL.UNSIGNALED;
  while (!raw.isContextLost() && (isBusy() || isDead(raw))) await pause(DRAIN_POLL_MS);
  if (fence) raw.deleteSync(fence);
}
