import type { Device } from '../core/types.js';
import type { Twgl, WebGLContext } from './types.js';

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** Those of twgl's extensions that have functions. */
const EXTENSIONS = [
  'ANGLE_instanced_arrays',
  'EXT_disjoint_timer_query',
  'EXT_disjoint_timer_query_webgl2',
  'OES_vertex_array_object',
  'WEBGL_draw_buffers',
];

/**
 * twgl copies extension functions onto the context, tied to extension objects that a loss kills, and never
 * replaces a copy. The returned function swaps the copies for ones that follow the device's generation, so
 * they also work in a reloader of the app's that runs before any of ours.
 */
export function keepExtensions(device: Pick<Device, 'generation'>, twgl: Twgl): (gl: WebGLContext) => void {
  const extensions = new Map<string, Methods>();
  let generation = 0;

  function prepare(gl: WebGLContext): void {
    if (generation === device.generation) return;
    generation = device.generation;
    twgl.addExtensionsToContext(gl);
    for (const name of EXTENSIONS) {
      const extension = gl.getExtension(name) as Methods | null;
      if (!extension) continue;
      extensions.set(name, extension);
      for (const key in extension) {
        const copy = key.replace(/[A-Z]+$/, '');
        if (typeof extension[key] !== 'function' || !Object.hasOwn(gl, copy)) continue;
        (gl as unknown as Methods)[copy] = (...args) => {
          prepare(gl);
          return extensions.get(name)![key]!(...args);
        };
      }
    }
  }
  return prepare;
}
