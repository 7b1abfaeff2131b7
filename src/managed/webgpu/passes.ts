import type { Method } from '../patch.js';
import { Command, play } from './command.js';
import { copy, copyAll, copyDictionary, passThrough, translate, viewOfData } from './descriptors.js';
import { writeQuery } from './footprints.js';
import { noteCall } from './scopes.js';
import { managed, Shadow, shadowOf, type Handler, type Loose } from './shadow.js';
import { buildOnAny } from './weaker.js';

let passes = 0;

/** A render pass, a compute pass, or the encoder of a bundle. */
export class PassShadow extends Shadow {
  readonly id = ++passes;
  calls: Loose[];
  isEnded = false;

  constructor(
    public command: Command,
    handle: object,
    build: () => object,
  ) {
    super(command.pool, handle, build);
    this.calls = command.calls;
  }

  /** Lists an object that the pass uses, and gives its native one. */
  take(handle: Loose): unknown {
    const shadow = shadowOf(handle);
    if (shadow?.pool !== this.pool) return translate(this.pool, handle, false);
    if (shadow.listedBy !== this.id) {
      shadow.listedBy = this.id;
      this.command.used.push(shadow);
    }
    return shadow.current();
  }

  /** Its encoder is finished, and a late call must not change what was recorded. */
  detach(): void {
    this.command = new Command(this.pool, '', this.command.args);
    this.calls = this.command.calls;
  }
}

/** Any call. `args` are copies. */
function record(pass: PassShadow, method: string, args: Loose[], original: Method): void {
  original.apply(pass.current(), translate(pass.pool, args));
  for (const arg of args.flat()) if (shadowOf(arg)) pass.take(arg);
  pass.calls.push(method, args.length, ...args);
}

/** The calls that are made for each draw, with the place of the one object among their numbers. */
export const HOT_CALLS: Record<string, number> = {
  draw: -1,
  drawIndexed: -1,
  dispatchWorkgroups: -1,
  drawIndirect: 0,
  drawIndexedIndirect: 0,
  dispatchWorkgroupsIndirect: 0,
  setPipeline: 0,
  setIndexBuffer: 0,
  setVertexBuffer: 1,
  setBindGroup: 1,
};

/** The dynamic offsets that `setBindGroup` takes out of a larger array. */
function offsetsOf(offsets: Loose, start: number, length: number): number[] {
  const list = new Array<number>(Math.trunc(length));
  for (let i = 0; i < list.length; i++) list[i] = offsets[Math.trunc(start) + i];
  return list;
}

/** Makes no array of its arguments, and passes on just as many as it was given. */
export const recordHot = (method: string, original: Method): Method => {
  const place = HOT_CALLS[method];
  const hasOffsets = method === 'setBindGroup';
  return function (this: unknown, a, b, c, d, e) {
    /* eslint-disable prefer-rest-params */
    const pass = managed<PassShadow>(this);
    const count = arguments.length;
    if (!pass) return passThrough(original, this, arguments);
    if (!count || count > 5) return record(pass, method, copyAll(arguments), original);
    /* eslint-enable prefer-rest-params */
    const target = pass.current();
    const { calls } = pass;
    const first = place === 0 ? pass.take(a) : a;
    const second = place === 1 ? pass.take(b) : b;
    if (count === 1) {
      original.call(target, first);
      calls.push(method, 1, a);
    } else if (count === 2) {
      original.call(target, first, second);
      calls.push(method, 2, a, b);
    } else if (count === 3) {
      if (hasOffsets) c = Array.isArray(c) ? c.slice() : copy(c);
      original.call(target, first, second, c);
      calls.push(method, 3, a, b, c);
    } else if (count === 4) {
      original.call(target, first, second, c, d);
      calls.push(method, 4, a, b, c, d);
    } else {
      original.call(target, first, second, c, d, e);
      if (hasOffsets) calls.push(method, 3, a, b, offsetsOf(c, d, e));
      else calls.push(method, 5, a, b, c, d, e);
    }
  };
};

const PLAIN_CALLS = `setViewport setScissorRect setBlendConstant setStencilReference endOcclusionQuery executeBundles
multiDrawIndirect multiDrawIndexedIndirect setResourceTable pushDebugGroup popDebugGroup insertDebugMarker`;

const recordAnd =
  (method: string, then?: (pass: PassShadow, args: Loose[]) => unknown): Handler<PassShadow> =>
  (pass, args, original) => {
    record(pass, method, copyAll(args), original);
    then?.(pass, args);
  };

export const passMethods = (): Record<string, Handler<PassShadow>> => ({
  ...Object.fromEntries(PLAIN_CALLS.split(/\s/).map((method) => [method, recordAnd(method)])),
  end: recordAnd('end', (pass) => (pass.isEnded = true)),
  writeTimestamp: recordAnd('writeTimestamp', ({ command }, [set, index]) => writeQuery(command, set, index)),
  beginOcclusionQuery: recordAnd('beginOcclusionQuery', ({ command }, [index]) =>
    writeQuery(command, command.args[0].occlusionQuerySet, index),
  ),
  setImmediates(pass, args, original) {
    original.apply(pass.current(), args);
    pass.calls.push('setImmediates', 2, args[0], viewOfData(args[1], args[2], args[3]).slice());
  },
  finish(encoder, args, original) {
    const { pool, command } = encoder;
    const descriptor = copyDictionary(args[0]);
    const { build } = encoder;
    const bundle = new Shadow(pool, original.call(encoder.current(), descriptor), () =>
      build().finish(descriptor),
    );
    bundle.reads = command.used;
    encoder.detach();
    noteCall(pool, bundle.build);
    return bundle.handle;
  },
});

export const createRenderBundleEncoder: Handler<Shadow<GPUDevice>> = ({ pool }, args, original) => {
  const descriptor = copyDictionary(args[0]);
  const command = new Command(pool, '', []);
  const handle = original.apply(pool.raw, descriptor ? [translate(pool, descriptor)] : args);
  const encoder: PassShadow = new PassShadow(command, handle, () => {
    const native = buildOnAny(encoder, 'createRenderBundleEncoder', descriptor);
    play(pool, command.calls, native);
    return native;
  });
  return handle;
};
