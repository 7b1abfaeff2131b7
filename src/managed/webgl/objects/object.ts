import type { Context } from '../context.js';
import { ObjectTag } from '../tags.js';

/** Stands for a native object, which is made again the first time that it is needed after a loss. */
export abstract class Twin {
  /** The generation of the context that `made` belongs to. */
  generation: number;

  constructor(
    readonly c: Context,
    /** The name of its interface, without `WebGL`. */
    readonly kind: string,
    public made: object | null,
  ) {
    this.generation = made && c.isLive ? c.generation : -1;
  }

  get native(): object {
    if (this.generation !== this.c.generation && !this.c.isClosed) this.remake();
    return this.made!;
  }

  /** Whether its native object is still wanted when a replay is over. */
  get isKept(): boolean {
    return false;
  }

  /** Ends whatever the steps of a replay have left going on it. */
  retire(): void {}

  discard(): void {
    this.c.invoke('delete' + this.kind, [this.made]);
  }

  protected make(): object | null {
    return this.c.invoke('create' + this.kind, []) as object;
  }

  protected remake(): void {
    this.made = this.make();
    this.generation = this.c.generation;
    if (this.c.replay) this.c.replay.remade.push(this);
    // The app is using an object that it has deleted, and must get the same error as ever.
    else if (!this.isKept) this.discard();
  }
}

/** An object that the app holds. */
export abstract class GLObject extends Twin {
  /** How many bindings and attachments keep it alive after it is deleted. */
  holders = 0;
  isDeleted = false;
  /** What it was first bound to, or 0. */
  target = 0;
  readonly id: number;
  private readonly ref: WeakRef<GLObject>;

  /** The default vertex array, transform feedback and framebuffer have no handle. */
  constructor(
    c: Context,
    kind: string,
    readonly handle: object | null,
  ) {
    super(c, kind, handle);
    this.id = handle ? (c.counts[kind] = (c.counts[kind] ?? 0) + 1) : 0;
    this.ref = c.enrol(this);
    if (handle) ObjectTag.set(handle, this);
  }

  get name(): string {
    return `${this.kind.toLowerCase()} ${this.id}`;
  }

  get isGone(): boolean {
    return this.isDeleted && !this.holders;
  }

  /** Whether a call that names it can succeed. */
  get isUsable(): boolean {
    return !this.isDeleted;
  }

  override get isKept(): boolean {
    return !this.isDeleted;
  }

  /** Gives the new native object all that the old one had, apart from contents. */
  abstract restore(): void;

  delete(): void {
    if (this.isDeleted) return;
    if (this.holders) this.c.unbind(this);
    this.isDeleted = true;
    this.holders++;
    this.drop();
  }

  drop(): void {
    this.holders--;
    if (!this.isGone) return;
    this.c.objects.delete(this.ref);
    this.release();
  }

  /** Lets go of contents and of other objects. */
  protected release(): void {}

  protected override make(): object | null {
    return this.handle && super.make();
  }

  protected override remake(): void {
    super.remake();
    if (this.made) ObjectTag.set(this.made, this);
  }
}
