import type { Method } from '../patch.js';
import { annul } from './audit.js';
import { BufferShadow } from './buffers.js';
import { Submission } from './command.js';
import { copy, passThrough, translate, viewOfData } from './descriptors.js';
import type { CommandBufferShadow } from './encoders.js';
import { mirrorIfHot, writeMirror } from './mirrors.js';
import type { Pool } from './pool.js';
import { noteCall, noteInvalidCall } from './scopes.js';
import {
  ignore,
  inside,
  realm,
  SHADOW,
  shadowOf,
  tagOf,
  type Handler,
  type Loose,
  type Shadow,
} from './shadow.js';
import { BUFFER_COPY_DST } from './usage.js';

export type Queue = Shadow<GPUQueue>;

/** Keeps the steps of a call, until it turns out that the browser refused it. */
export function settle(
  pool: Pool,
  { effects }: Submission,
  isValid: boolean,
  method: string,
  rehearse: () => unknown,
): void {
  if (isValid) {
    const bytes = effects.reduce((sum, [step]) => sum + step.bytes, 0);
    pool.audit.add(rehearse, effects, bytes);
    noteCall(pool, rehearse, bytes);
  } else {
    annul(effects);
    noteInvalidCall(pool, method);
  }
  pool.queued();
}

export const submit: Handler<Queue> = (queue, args, original) => {
  const { pool } = queue;
  const handles = copy(args[0]);
  if (!Array.isArray(handles) || handles.some((handle) => !handle || tagOf(handle) !== 'GPUCommandBuffer'))
    return original.apply(queue.current(), args.length ? [handles] : args);
  const natives: unknown[] = pool.isLive ? translate(pool, handles) : [];
  const submission = new Submission(pool);
  const buffers = handles.flatMap((handle) => shadowOf<CommandBufferShadow>(handle) ?? []);
  let isValid = true;
  for (const buffer of buffers) {
    if (buffer.isSubmitted || buffer.pool !== pool) isValid = false;
    else for (const command of buffer.commands) submission.add(command);
    buffer.isSubmitted = true;
  }
  isValid &&= !submission.isBlocked;
  // Rebuilt objects may not know that they are mapped or used up, but no command buffer can be submitted twice.
  if (pool.isLive)
    original.call(queue.current(), isValid || pool.generation < 2 ? natives : [...natives, ...natives]);
  settle(pool, submission, isValid, 'submit', () => buffers.forEach((buffer) => buffer.build()));
};

/** Has the browser check a write's arguments, and raise its error if the pool is live, with no effect. */
function refuseWrite(original: Method, queue: Queue, buffer: BufferShadow, rest: unknown[]): void {
  const { pool } = queue;
  const write = (target: GPUBuffer): void => original.call(queue.current(), target, ...rest);
  const knowsWhy = buffer.isDestroyed || (buffer.mapping && buffer.mapping.native === buffer.current());
  if (pool.isLive && knowsWhy) return write(buffer.current());
  let target!: GPUBuffer;
  const make = (): GPUBuffer => (pool.isLive ? buffer.plain() : pool.raw.createBuffer({ size: 0, usage: 0 }));
  if (pool.isLive) pool.errorOf(() => (target = make())).catch(ignore);
  else target = inside(make);
  if (buffer.isBlocked) target.destroy();
  write(target);
  target.destroy();
}

/** Called for each object of each frame, so it is written like `recordHot`. */
export const writeBuffer = (original: Method): Method =>
  function (this: Loose, handle, offset, data, start, count) {
    /* eslint-disable prefer-rest-params */
    const queue: Queue | undefined = this?.[SHADOW];
    if (!queue || realm.isInside) return passThrough(original, this, arguments);
    const { pool } = queue;
    const buffer: unknown = handle?.[SHADOW];
    if (!(buffer instanceof BufferShadow) || buffer.pool !== pool || arguments.length < 3)
      return original.apply(
        queue.current(),
        Array.from(arguments, (arg) => translate(pool, arg, false)),
      );
    /* eslint-enable prefer-rest-params */
    const isAllowed = buffer.usage & BUFFER_COPY_DST && !buffer.isBlocked;
    if (isAllowed && pool.isLive) {
      const { generation } = pool;
      const target = queue.generation === generation ? queue.native : queue.current();
      original.call(
        target,
        buffer.generation === generation ? buffer.native : buffer.current(),
        offset,
        data,
        start,
        count,
      );
    } else refuseWrite(original, queue, buffer, [offset, data, start, count]);
    offset = Math.trunc(offset);
    if (isAllowed && buffer.mirror && writeMirror(buffer, offset, data, start, count)) return;
    const bytes = viewOfData(data, start, count);
    if (!isAllowed || offset % 4 || offset + bytes.length > buffer.size)
      return noteInvalidCall(pool, 'writeBuffer');
    if (!bytes.length) return;
    buffer.store.put(bytes.slice(), offset);
    mirrorIfHot(buffer);
    pool.journal.relieve();
  };
