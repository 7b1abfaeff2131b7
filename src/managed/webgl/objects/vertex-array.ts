import type { Store } from '../../journal/history.js';
import { Call, play, Settings, type Command } from '../commands.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import type { Buffer } from './buffer.js';
import { GLObject } from './object.js';

/** The key of a setting of an attribute is four times its index, plus one of these. */
export const POINTER = 0;
export const ENABLED = 1;
export const DIVISOR = 2;

/** An attribute keeps its layout when its buffer is deleted, and only deleting a buffer brings that about. */
class OrphanedPointer extends Call {
  override play(c: Context): void {
    const buffer = c.raw.createBuffer();
    c.raw.bindBuffer(GL.ARRAY_BUFFER, buffer);
    super.play(c);
    c.raw.deleteBuffer(buffer);
  }
}

export class VertexArray extends GLObject {
  readonly settings = new Settings();
  /** The last step that read its buffers. */
  lastReader = 0;
  private used: Store[] | undefined = undefined;
  private commands: Command = undefined;

  constructor(c: Context, handle: object | null) {
    super(c, 'VertexArray', handle);
  }

  /** The contents that a draw reads. */
  get stores(): Store[] {
    if (this.used) return this.used;
    const stores: Store[] = (this.used = []);
    for (const [key, { holds }] of this.settings.calls)
      if (holds && (key === GL.ELEMENT_ARRAY_BUFFER || this.isEnabled(key / 4)))
        stores.push((holds as Buffer).store);
    return stores;
  }

  /** Gives a replay a vertex array like this one as it is now. */
  get setup(): Command {
    return (this.commands ??= [this.c.recorder.freshVertexArray, this.settings.snapshot()]);
  }

  isEnabled(index: number): boolean {
    return this.settings.get(4 * index + ENABLED)?.name === 'enableVertexAttribArray';
  }

  set(key: number, call: Call): void {
    if (!this.settings.set(key, call)) return;
    this.used = this.commands = undefined;
    this.lastReader = 0;
    this.c.recorder.changeVertices();
  }

  unbind(object: GLObject): void {
    for (const [key, call] of this.settings.calls)
      if (call.holds === object)
        this.set(key, call.before ? new OrphanedPointer(call.name, call.args) : call.unbound());
  }

  restore(): void {
    if (this.handle && !this.target) return;
    this.c.raw.bindVertexArray(this.native);
    play(this.c, this.settings.snapshot());
  }

  protected override release(): void {
    this.settings.clear();
    this.used = this.commands = undefined;
  }
}
