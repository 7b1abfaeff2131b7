import type { WebGLContext } from '../../backends/webgl/context.js';
import { blankBitmap } from '../canvas-copies.js';
import { patchAccessor, patchMethod, type Method } from '../patch.js';
import { ACCESSORS, entryOf, shortNameOf } from './calls/index.js';
import { wrap } from './calls/wrap.js';
import type { Raw } from './context.js';
import { UNANSWERED } from './reasons.js';
import { contexts, ContextTag } from './tags.js';

/** What each patched prototype had before. */
const originals = new WeakMap<object, PropertyDescriptorMap>();

function patchOnce(
  prototype: object,
  patch: (descriptors: PropertyDescriptorMap) => void,
): PropertyDescriptorMap {
  let descriptors = originals.get(prototype);
  if (descriptors) return descriptors;
  descriptors = Object.getOwnPropertyDescriptors(prototype) as PropertyDescriptorMap;
  Reflect.deleteProperty(descriptors, 'constructor');
  originals.set(prototype, descriptors);
  patch(descriptors);
  return descriptors;
}

/** Wraps the members of a kind of context or extension. For a context that is not managed, they only pass calls on. */
export const patchInterface = (prototype: object): PropertyDescriptorMap =>
  patchOnce(prototype, (descriptors) => {
    for (const name in descriptors) {
      patchMethod(prototype, name, (original) => wrap(name, entryOf(name), original));
      for (const part of ['get', 'set'] as const) {
        const handle = ACCESSORS[name]?.[part];
        if (!handle) continue;
        patchAccessor(prototype, name, part, (original) => {
          return function (this: object, ...args: [unknown?]) {
            const result: unknown = original.apply(this, args);
            const c = ContextTag.get(this);
            return c && !c.isClosed
              ? handle(c, (part === 'get' ? result : String(args[0])) as never)
              : result;
          };
        });
      }
    }
  });

/** Gives `raw` the browser's own members of a context or extension, bound to it. */
export function bindMethods(native: object, raw: object): void {
  const prototype = Object.getPrototypeOf(native) as object | null;
  // Another script's stand-in for an extension.
  if (!prototype || !Object.getPrototypeOf(prototype)) return;
  const descriptors = patchInterface(prototype);
  for (const [name, { value, get, set }] of Object.entries(descriptors) as [
    string,
    Record<string, Method>,
  ][]) {
    if (get) Object.defineProperty(raw, name, { get: get.bind(native), set: set?.bind(native) });
    else if (typeof value === 'function') {
      const alias = shortNameOf(name) in Object.getPrototypeOf(raw) ? name : shortNameOf(name);
      Object.assign(raw, { [name]: value.bind(native), [alias]: value.bind(native) });
    }
  }
}

/** The context as it would be with no pool. */
export function rawOf(gl: WebGLContext): Raw {
  const raw = Object.create(Object.getPrototypeOf(gl) as object) as Raw;
  bindMethods(gl, raw);
  return raw;
}

/** A lost context would throw. */
const takingPicture = (original: Method): Method =>
  function (this: OffscreenCanvas, ...args: unknown[]): unknown {
    const c = contexts.get(this);
    if (!c || c.isClosed) return original.apply(this, args);
    let picture: unknown;
    try {
      if (c.isLive) picture = original.apply(this, args);
    } catch (error) {
      if (!c.noticeLoss(true)) throw error;
    }
    if (!c.isLive) c.notes.set('transferToImageBitmap()', UNANSWERED);
    if (!c.attributes.preserveDrawingBuffer) c.screen.blank();
    return picture ?? blankBitmap(c.screen.shape);
  };

const resizing = (original: Method): Method =>
  function (this: object, ...args: unknown[]): void {
    original.apply(this, args);
    const c = contexts.get(this);
    if (c && !c.isClosed) c.screen.followCanvas();
  };

/** Resizing a canvas, or taking its picture away, clears its drawing buffer. */
export function patchCanvas(canvas: object): void {
  let prototype = canvas;
  // The canvas may be of a subclass.
  while (prototype === canvas || !Object.hasOwn(prototype, 'toBlob' in canvas ? 'toBlob' : 'convertToBlob'))
    prototype = Object.getPrototypeOf(prototype) as object;
  patchOnce(prototype, () => {
    for (const name of ['width', 'height']) patchAccessor(prototype, name, 'set', resizing);
    patchMethod(prototype, 'transferToImageBitmap', takingPicture);
  });
}
