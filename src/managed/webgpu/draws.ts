/*
 * The usual forms of the calls that an engine makes for each mesh. Each is spelled out, because V8 learns types and
 * call targets for each piece of source: shared code would reach the browser by its slow route.
 */
/* eslint-disable prefer-rest-params -- a rest array would be allocated */
import type { Method } from '../patch.js';
import type { PassShadow } from './passes.js';
import { realm, SHADOW, type Loose } from './shadow.js';

/** The shadow of a managed pass whose native one is of the current device. */
function readyPass(handle: Loose): PassShadow | undefined {
  const pass: PassShadow | undefined = handle?.[SHADOW];
  return pass && !realm.isInside && pass.generation === pass.pool.generation ? pass : undefined;
}

/** `send` is the browser's method, uncurried. `general` takes any other form. */
export const USUAL_CALLS: Record<string, (send: Method, general: Method) => Method> = {
  setBindGroup: (send, general) =>
    function (this: Loose, index, group) {
      const pass = arguments.length === 2 && readyPass(this);
      if (!pass) return general.apply(this, arguments as never);
      send(pass.native, index, pass.take(group));
      pass.calls.addPair('setBindGroup', index, group);
    },
  setVertexBuffer: (send, general) =>
    function (this: Loose, slot, buffer) {
      const pass = arguments.length === 2 && readyPass(this);
      if (!pass) return general.apply(this, arguments as never);
      send(pass.native, slot, pass.take(buffer));
      pass.calls.addPair('setVertexBuffer', slot, buffer);
    },
  setIndexBuffer: (send, general) =>
    function (this: Loose, buffer, format) {
      const pass = arguments.length === 2 && readyPass(this);
      if (!pass) return general.apply(this, arguments as never);
      send(pass.native, pass.take(buffer), format);
      pass.calls.addPair('setIndexBuffer', buffer, format);
    },
  drawIndexed: (send, general) =>
    function (this: Loose, a, b, c, d, e) {
      const pass = arguments.length === 5 && readyPass(this);
      if (!pass) return general.apply(this, arguments as never);
      send(pass.native, a, b, c, d, e);
      pass.calls.add('drawIndexed', 5, a, b, c, d, e);
    },
};
