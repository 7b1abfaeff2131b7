/*
 * The usual forms of the calls that an engine makes for each mesh. Each is spelled out, because V8 learns types and
 * call targets for each piece of source: shared code would reach the browser by its slow route.
 */
/* eslint-disable prefer-rest-params -- a rest array would be allocated */
import type { Method } from '../patch.js';
import { BIND_GROUP, INDEX_BUFFER, INDEX_FORMATS, NUMBER_MASK, VERTEX_BUFFER } from './calls.js';
import type { PassShadow } from './passes.js';
import { realm, SHADOW, type Loose, type Shadow } from './shadow.js';

/** The shadow of a managed pass whose native one is of the current device. */
function readyPass(handle: Loose): PassShadow | undefined {
  const pass: PassShadow | undefined = handle?.[SHADOW];
  return pass && !realm.isInside && pass.generation === pass.pool.generation ? pass : undefined;
}

const isSmall = (value: Loose): boolean => typeof value === 'number' && value === (value & NUMBER_MASK);

/** `send` is the browser's method, uncurried. `general` takes any other form. */
export const USUAL_CALLS: Record<string, (send: Method, general: Method) => Method> = {
  setBindGroup: (send, general) =>
    function (this: Loose, index, group) {
      const pass = arguments.length === 2 && readyPass(this);
      const shadow: Shadow | undefined = group?.[SHADOW];
      if (!pass || shadow?.pool !== pass.pool || !isSmall(index))
        return general.apply(this, arguments as never);
      send(pass.native, index, pass.list(shadow));
      pass.calls.addBinding(BIND_GROUP, index, shadow);
    },
  setVertexBuffer: (send, general) =>
    function (this: Loose, slot, buffer) {
      const pass = arguments.length === 2 && readyPass(this);
      const shadow: Shadow | undefined = buffer?.[SHADOW];
      if (!pass || shadow?.pool !== pass.pool || !isSmall(slot))
        return general.apply(this, arguments as never);
      send(pass.native, slot, pass.list(shadow));
      pass.calls.addBinding(VERTEX_BUFFER, slot, shadow);
    },
  setIndexBuffer: (send, general) =>
    function (this: Loose, buffer, format) {
      const pass = arguments.length === 2 && readyPass(this);
      const shadow: Shadow | undefined = buffer?.[SHADOW];
      const number = +(format === INDEX_FORMATS[1]);
      if (!pass || shadow?.pool !== pass.pool || format !== INDEX_FORMATS[number])
        return general.apply(this, arguments as never);
      send(pass.native, pass.list(shadow), format);
      pass.calls.addBinding(INDEX_BUFFER, number, shadow);
    },
  drawIndexed: (send, general) =>
    function (this: Loose, a, b, c, d, e) {
      const pass = arguments.length === 5 && readyPass(this);
      if (!pass) return general.apply(this, arguments as never);
      send(pass.native, a, b, c, d, e);
      if (b === 1 && d === 0 && e === 0) pass.calls.addPlainDraw(a, c);
      else pass.calls.add('drawIndexed', 5, a, b, c, d, e);
    },
};
