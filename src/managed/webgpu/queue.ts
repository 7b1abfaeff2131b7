import { uncurry, type Method } from '../patch.js';
import { annul } from './audit.js';
import { BufferShadow } from './buffers.js';
import { Submission } from './command.js';
import { copy, passThrough, translate, viewOfData } from './descriptors.js';
import type { CommandBufferShadow } from './encoders.js';
import { mirrorIfHot, writeFloats, writeMirror } from './mirrors.js';
import type { Pool } from './pool.js';
import { noteCall, noteInvalidCall } from './scopes.js';
import {
  ignore,
  inside,
  managed,
  realm,
  SHADOW,
  shadowOf,
  tagOf,
  type Handler,
  type Loose,
  type Shadow,
} from './shadow.js';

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

/** The pool's part of a write that the browser has been given. */
function keepWrite(buffer: BufferShadow, given: number, data: Loose, start?: number, count?: number): void {
  const { pool } = buffer;
  const offset = Math.trunc(given);
  const bytes = viewOfData(data, start, count);
  if (!buffer.takesWrites || offset % 4 || offset + bytes.length > buffer.size)
    return noteInvalidCall(pool, 'writeBuffer');
  if (!bytes.length) return;
  if (buffer.mirror) return writeMirror(buffer, offset, bytes);
  buffer.store.put(bytes.slice(), offset);
  mirrorIfHot(buffer);
  pool.journal.relieve();
}

function writeAny(original: Method, handle: Loose, args: Loose[]): void {
  const queue = managed<Queue>(handle);
  if (!queue) return void passThrough(original, handle, args);
  const { pool } = queue;
  const [target, ...rest] = args;
  const buffer = shadowOf(target);
  if (!(buffer instanceof BufferShadow) || buffer.pool !== pool || args.length < 3)
    return original.apply(
      queue.current(),
      args.map((arg) => translate(pool, arg, false)),
    );
  if (buffer.takesWrites && pool.isLive) original.call(queue.current(), buffer.current(), ...rest);
  else refuseWrite(original, queue, buffer, rest);
  keepWrite(buffer, args[1], args[2], args[3], args[4]);
}

/** Called for each object of each frame, so a write of floats to a mirrored buffer has a path of its own. */
export function writeBuffer(original: Method): Method {
  const send = uncurry(original);
  return function (this: Loose, handle, offset, data, start, count) {
    const queue: Queue | undefined = this?.[SHADOW];
    const buffer: BufferShadow | undefined = handle?.[SHADOW];
    const isUsual =
      buffer?.mirror && buffer.pool === queue?.pool && data instanceof Float32Array && !realm.isInside;
    if (
      !isUsual ||
      !buffer.pool.isLive ||
      buffer.generation !== queue.generation ||
      queue.generation !== buffer.pool.generation
    )
      // eslint-disable-next-line prefer-rest-params -- a rest array would be allocated
      return writeAny(original, this, [...arguments]);
    send(queue.native, buffer.native, offset, data, start, count);
    if (!writeFloats(buffer, offset, data, start, count)) keepWrite(buffer, offset, data, start, count);
  };
}
