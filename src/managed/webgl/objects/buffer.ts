import { ByteStore } from '../../journal/byte-store.js';
import type { PendingSnapshot } from '../../journal/history.js';
import type { Call } from '../commands.js';
import { aside } from '../contents/aside.js';
import { fetchLater } from '../contents/staging.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { GLObject } from './object.js';

export class BufferStore extends ByteStore {
  constructor(readonly buffer: Buffer) {
    super(buffer.c.journal);
  }

  get name(): string {
    return `${this.buffer.name} (${this.bytes} bytes)`;
  }

  get bytes(): number {
    return this.buffer.size;
  }

  send(data: Uint8Array<ArrayBuffer>, offset: number, allocation: number | undefined): void {
    const { buffer } = this;
    const target = allocation === undefined ? buffer.ensure() : buffer.allocate(allocation);
    buffer.c.raw.bufferSubData(target, offset, data);
  }

  protected readBack(done: (data?: Uint8Array<ArrayBuffer>) => void): PendingSnapshot | undefined {
    const { c, size, holdsIndices, isDeleted } = this.buffer;
    const { raw } = c;
    if (!c.isWebGL2) return undefined;
    // WebGL copies indices only to other index buffers, and nothing out of a buffer that is being captured to.
    if (isDeleted || holdsIndices || [...c.sessions].some(({ buffers }) => buffers.includes(this.buffer)))
      return undefined;
    return aside(c, () =>
      fetchLater(c, size, done, () => {
        raw.bindBuffer(GL.COPY_READ_BUFFER, this.buffer.native);
        raw.copyBufferSubData(GL.COPY_READ_BUFFER, GL.PIXEL_PACK_BUFFER, 0, 0, size);
      }),
    );
  }
}

export class Buffer extends GLObject {
  size = 0;
  usage: number = GL.STATIC_DRAW;
  lastBinding: Call | undefined = undefined;
  readonly store: BufferStore = new BufferStore(this);
  /** The size of the native buffer while a replay runs. */
  private allocated: number | undefined = undefined;

  constructor(c: Context, handle: object) {
    super(c, 'Buffer', handle);
  }

  get holdsIndices(): boolean {
    return this.target === GL.ELEMENT_ARRAY_BUFFER;
  }

  get isForReading(): boolean {
    return this.usage % 4 === GL.STREAM_READ % 4;
  }

  /** Makes the native buffer anew, and gives the target that it is left bound to. */
  allocate(size: number): number {
    const target = this.bind();
    this.c.raw.bufferData(target, (this.allocated = size), this.usage);
    return target;
  }

  /** As `allocate`, unless it has that size. With no size, any will do. */
  ensure(size?: number): number {
    const target = this.bind();
    const wanted = size ?? this.allocated ?? this.size;
    return wanted === this.allocated ? target : this.allocate(wanted);
  }

  restore(): void {
    if (this.target) this.ensure(this.size);
  }

  protected override release(): void {
    this.store.release();
  }

  protected override make(): object | null {
    this.allocated = undefined;
    return super.make();
  }

  private bind(): number {
    const { c, holdsIndices } = this;
    const target = holdsIndices ? GL.ELEMENT_ARRAY_BUFFER : GL.ARRAY_BUFFER;
    if (holdsIndices) c.replay!.freshVertexArray();
    c.raw.bindBuffer(target, this.native);
    return target;
  }
}
