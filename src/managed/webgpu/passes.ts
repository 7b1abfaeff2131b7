import type { Method } from '../patch.js';
import type { Calls } from './calls.js';
import { Command } from './command.js';
import { copy, copyAll, copyDictionary, passThrough, translate, viewOfData } from './descriptors.js';
import { followFrames } from './external.js';
import { writeQuery } from './footprints.js';
import { noteCall } from './scopes.js';
import { realm, SHADOW, Shadow, shadowOf, type Handler, type Loose } from './shadow.js';
import { buildOnAny } from './weaker.js';

let passes = 0;

/** A render pass, a compute pass, or the encoder of a bundle. */
export class PassShadow extends Shadow {
  readonly id = ++passes;
  calls: Calls;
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
    const { pool } = this;
    const shadow: Shadow | undefined = handle?.[SHADOW];
    if (shadow?.pool !== pool) return translate(pool, handle, false);
    return this.list(shadow);
  }

  /** The same for an object that is known to be of this pool. */
  list(shadow: Shadow): unknown {
    if (shadow.listedBy !== this.id) {
      shadow.listedBy = this.id;
      shadow.listedAt = this.command.used.push(shadow) - 1;
    }
    return shadow.generation === this.pool.generation ? shadow.native : shadow.current();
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
  pass.calls.add(method, -1, args);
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

/**
 * Makes no array of its arguments, and passes on just as many as it was given. Like `take`, it spells out `managed`
 * and `current`, which see so many kinds of object that their lookups are slow.
 */
export const recordHot = (method: string, original: Method): Method => {
  const place = HOT_CALLS[method];
  const hasOffsets = method === 'setBindGroup';
  return function (this: Loose, a, b, c, d, e) {
    /* eslint-disable prefer-rest-params */
    const pass: PassShadow | undefined = this?.[SHADOW];
    const count = arguments.length;
    if (!pass || realm.isInside) return passThrough(original, this, arguments);
    if (!count || count > 5) return record(pass, method, copyAll(arguments), original);
    /* eslint-enable prefer-rest-params */
    const target = pass.generation === pass.pool.generation ? pass.native : pass.current();
    const first = place === 0 ? pass.take(a) : a;
    const second = place === 1 ? pass.take(b) : b;
    if (count === 3 && hasOffsets) c = Array.isArray(c) ? c.slice() : copy(c);
    if (count === 1) original.call(target, first);
    else if (count === 2) original.call(target, first, second);
    else if (count === 3) original.call(target, first, second, c);
    else if (count === 4) original.call(target, first, second, c, d);
    else original.call(target, first, second, c, d, e);
    if (count === 5 && hasOffsets) pass.calls.add(method, 3, a, b, offsetsOf(c, d, e));
    else pass.calls.add(method, count, a, b, c, d, e);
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
    pass.calls.add('setImmediates', 2, args[0], viewOfData(args[1], args[2], args[3]).slice());
  },
  finish(encoder, args, original) {
    const { pool, command } = encoder;
    const descriptor = copyDictionary(args[0]);
    const { build } = encoder;
    const bundle = new Shadow(pool, original.call(encoder.current(), descriptor), () =>
      build().finish(descriptor),
    );
    bundle.reads = command.used;
    followFrames(bundle);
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
    command.calls.play(pool, native);
    return native;
  });
  noteCall(pool, () => buildOnAny(encoder, 'createRenderBundleEncoder', descriptor));
  return handle;
};
