import type { Method } from '../patch.js';
import { BufferShadow } from './buffers.js';
import { Command } from './command.js';
import { copyAll, copyDictionary, translate } from './descriptors.js';
import { FOOTPRINTS } from './footprints.js';
import { PassShadow } from './passes.js';
import type { Pool } from './pool.js';
import { noteCall, noteInvalidCall } from './scopes.js';
import { Shadow, shadowOf, type Handler, type Loose } from './shadow.js';
import { TextureShadow, twinOf } from './textures.js';
import { BUFFER_COPY_DST, BUFFER_COPY_SRC, COPY_DST, COPY_SRC } from './usage.js';

class EncoderShadow extends Shadow<GPUCommandEncoder> {
  readonly commands: Command[] = [];
  readonly passes: PassShadow[] = [];
  /** It was called while a pass was open, which recording each pass as one command would hide. */
  isBroken = false;
  isFinished = false;

  constructor(pool: Pool, handle: GPUCommandEncoder) {
    super(pool, handle, () => {
      const encoder = this.encode(!this.isFinished);
      if (this.isFinished) encoder.finish();
      return encoder;
    });
  }

  /** Makes all its calls again on a new encoder. With `isAdopted`, its passes go on there. */
  encode(isAdopted = false): GPUCommandEncoder {
    const { pool, passes } = this;
    const encoder = pool.raw.createCommandEncoder({ label: this.handle.label });
    let next = 0;
    for (const command of this.commands) {
      const pass = command.encode(encoder);
      if (pass && isAdopted) passes[next++]!.native = pass;
    }
    if (this.isBroken) encoder.beginComputePass();
    return encoder;
  }
}

export class CommandBufferShadow extends Shadow<GPUCommandBuffer> {
  commands: readonly Command[] = [];
  isSubmitted = false;
}

export const createCommandEncoder: Handler<Shadow<GPUDevice>> = ({ pool }, args, original) =>
  new EncoderShadow(pool, original.apply(pool.raw, args)).handle;

/** The usage that the first and second buffer or texture of a copy need, for each of the two kinds. */
const COPY_USAGE = [
  [BUFFER_COPY_SRC, COPY_SRC],
  [BUFFER_COPY_DST, COPY_DST],
] as const;

/** Swaps in a twin for a resource that only the pool's added flags would let a copy use. */
function twinCopiedResources(args: Loose[], role: number): void {
  args.forEach((arg, index) => {
    const key = arg?.texture ? 'texture' : 'buffer';
    const resource = shadowOf(arg?.[key] ?? arg);
    const isBuffer = resource instanceof BufferShadow;
    if (!isBuffer && !(resource instanceof TextureShadow)) return;
    const needed = COPY_USAGE[role++]?.[isBuffer ? 0 : 1];
    if (!needed || resource.usage & needed) return;
    const twin = twinOf(resource as BufferShadow);
    args[index] = arg[key] ? { ...arg, [key]: twin } : twin;
  });
}

const record =
  (method: string): Handler<EncoderShadow> =>
  (encoder, given, original) => {
    const { pool, passes } = encoder;
    const isPass = method.startsWith('begin');
    const args = copyAll(given);
    if (/^c/.test(method)) twinCopiedResources(args, method === 'clearBuffer' ? 1 : 0);
    const handle = original.apply(encoder.current(), translate(pool, args));
    const command = new Command(pool, method, args);
    FOOTPRINTS[method]!(command, ...args);
    if (encoder.isFinished) noteInvalidCall(pool, method);
    else {
      encoder.isBroken ||= passes.length > 0 && !passes.at(-1)!.isEnded;
      encoder.commands.push(command);
    }
    if (!isPass) return handle;
    const pass: PassShadow = new PassShadow(command, handle, () => {
      if (encoder.isFinished) return command.encode(pool.raw.createCommandEncoder());
      encoder.current();
      return pass.native;
    });
    passes.push(pass);
    return handle;
  };

function finish(encoder: EncoderShadow, args: Loose[], original: Method): GPUCommandBuffer {
  const { pool } = encoder;
  const descriptor = copyDictionary(args[0]);
  const handle = original.call(encoder.current(), descriptor);
  const buffer = new CommandBufferShadow(pool, handle, () => encoder.encode().finish(descriptor));
  buffer.commands = encoder.commands;
  // A second command buffer of one encoder is invalid.
  buffer.isSubmitted = encoder.isFinished;
  encoder.isFinished = true;
  for (const pass of encoder.passes.splice(0)) pass.detach();
  if (buffer.isSubmitted) noteInvalidCall(pool, 'finish');
  else noteCall(pool, buffer.build);
  return handle;
}

export const encoderMethods = (): Record<string, Handler<EncoderShadow>> => ({
  ...Object.fromEntries(Object.keys(FOOTPRINTS).map((method) => [method, record(method)])),
  finish,
});
