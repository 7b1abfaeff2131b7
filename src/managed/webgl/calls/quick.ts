/*
 * The calls that an engine makes for each mesh, when nothing has changed since the last. They write to the tape
 * themselves and are spelled out, since V8 reaches the browser by its fast route only from a wrapper that is small
 * enough to inline. `careful` takes any other call, and opens the way for these.
 */
/* eslint-disable prefer-rest-params -- a rest array would be allocated */
import type { Method } from '../../patch.js';
import type { Form } from '../programs/types.js';
import type { Recorder } from '../recorder.js';
import { ContextTag, LocationTag } from '../tags.js';

export const quickMatrix = ({ words, bit }: Form, original: Method, careful: Method): Method =>
  function (this: object, handle: unknown, transposes: unknown, list: Float32Array): unknown {
    const location = LocationTag.get(handle);
    if (
      location === undefined ||
      arguments.length !== 3 ||
      transposes !== false ||
      location.plainForms !== bit ||
      location.tapedOn !== this ||
      list?.length !== words ||
      !(list instanceof Float32Array)
    )
      return careful.apply(this, arguments as never);
    const { recorder } = location;
    const { tape } = recorder;
    let at = tape.length;
    if (recorder.quickLink !== location.link || at >= recorder.roomEnd)
      return careful.apply(this, arguments as never);
    original.call(this, location.native, false, list);
    const { floats } = tape;
    floats[at++] = location.again;
    for (let word = 0; word < words; word++) floats[at + word] = list[word]!;
    location.tapedAt = at;
    tape.length = at + words;
  };

const isReady = (recorder: Recorder | undefined): recorder is Recorder =>
  recorder !== undefined && recorder.stale === 0 && recorder.tape.length < recorder.roomEnd;

/** `send` is the browser's method, uncurried, since an engine's draw is often too deep in its code to be inlined. */
export const QUICK_DRAWS: Record<string, (index: number, send: Method, careful: Method) => Method> = {
  drawArrays: (index, send, careful) =>
    function (this: object, mode: number, first: number, count: number): unknown {
      const recorder = ContextTag.get(this)?.recorder;
      if (arguments.length !== 3 || !isReady(recorder)) return careful.apply(this, arguments as never);
      send(this, mode, first, count);
      recorder.tape.addFour(index, mode, first, count);
    },
  drawElements: (index, send, careful) =>
    function (this: object, mode: number, count: number, type: number, offset: number): unknown {
      const recorder = ContextTag.get(this)?.recorder;
      if (arguments.length !== 4 || !isReady(recorder)) return careful.apply(this, arguments as never);
      send(this, mode, count, type, offset);
      const { tape } = recorder;
      tape.addFour(index, mode, count, type);
      tape.ints[tape.length++] = offset;
    },
};
