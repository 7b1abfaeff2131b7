import type { Context } from './context.js';
import { bindMethods } from './install.js';
import { MISSING_EXTENSION } from './reasons.js';
import { ContextTag } from './tags.js';

/** A stand-in has its prototype, and with it its constants and methods, as soon as there is an example to follow. */
function connect(c: Context, name: string, native: object): object {
  const handle = c.extensions.get(name) ?? native;
  bindMethods(native, c.raw);
  if (handle !== native) Object.setPrototypeOf(handle, Object.getPrototypeOf(native) as object);
  ContextTag.set(handle, c);
  c.extensions.set(name, handle);
  return handle;
}

export function enableExtension(c: Context, spelling: string): object | null {
  const name = spelling.toLowerCase();
  const known = c.extensions.get(name);
  if (known) return known;
  const native = c.isLive ? (c.raw.getExtension(name) as object | null) : null;
  if (native || !c.isLive) c.verdicts.clear();
  if (native) c.readLimits(native);
  if (native || (c.isLive && !c.noticeLoss())) return native && connect(c, name, native);

  const supported = c.answers.get('getSupportedExtensions') as string[] | null;
  if (!supported?.some((other) => other.toLowerCase() === name)) return null;
  const handle = {};
  c.extensions.set(name, handle);
  const example = c.replay
    ? (c.raw.getExtension(name) as object | null)
    : c.understudy.ask((gl) => {
        const spare = gl.getExtension(name) as object | null;
        if (spare) c.readLimits(spare, gl);
        return spare;
      });
  if (example) connect(c, name, example);
  return handle;
}

/** Turns on again what the app had on. */
export function reviveExtensions(c: Context): void {
  // A replay needs vertex arrays, whether or not the app uses them.
  const vertexArrays = c.isWebGL2 ? null : c.raw.getExtension('OES_vertex_array_object');
  if (vertexArrays) bindMethods(vertexArrays, c.raw);
  for (const name of c.extensions.keys()) {
    const native = c.raw.getExtension(name) as object | null;
    if (native) {
      connect(c, name, native);
      c.readLimits(native);
    } else if (!c.raw.isContextLost()) c.notes.set(`the extension ${name}`, MISSING_EXTENSION);
  }
}
