import type { WebGLContext } from './context.js';

/** Gives whether the GPU got to the last marker; if so, places the next. */
export type Pulse = () => boolean;

/** The part of `EXT_disjoint_timer_query` that is used here. */
interface TimerQueries {
  createQueryEXT(): object;
  beginQueryEXT(target: number, query: object): void;
  endQueryEXT(target: number): void;
  getQueryEXT(target: number, name: number): unknown;
  getQueryObjectEXT(query: object, name: number): unknown;
}

const TIME_ELAPSED = 0x88bf;
const CURRENT_QUERY = 0x8865;
const RESULT_AVAILABLE = 0x8867;
const SYNC_STATUS = 0x9114;
const UNSIGNALED = 0x9118;
const GPU_COMMANDS_COMPLETE = 0x9117;

function fencePulse(gl: WebGL2RenderingContext): Pulse {
  let fence: WebGLSync | null = null;
  return () => {
    if (fence && gl.getSyncParameter(fence, SYNC_STATUS) === UNSIGNALED) return false;
    gl.deleteSync(fence);
    fence = gl.fenceSync(GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    return true;
  };
}

/** WebGL 1 has no fences, but an empty timer query does as well, where the browser has those. */
function timerPulse(gl: WebGLRenderingContext): Pulse {
  const timer = gl.getExtension('EXT_disjoint_timer_query') as TimerQueries | null;
  let query: object | undefined;
  return () => {
    if (query && !timer!.getQueryObjectEXT(query, RESULT_AVAILABLE)) return false;
    // Only one can be open, and the app's own comes first.
    if (timer && !timer.getQueryEXT(TIME_ELAPSED, CURRENT_QUERY)) {
      timer.beginQueryEXT(TIME_ELAPSED, (query ??= timer.createQueryEXT()));
      timer.endQueryEXT(TIME_ELAPSED);
      gl.flush();
    }
    return true;
  };
}

/** The heartbeat of one generation. Unlike `getError()` and `finish()`, it does not wait for the GPU. */
export const createPulse = (gl: WebGLContext): Pulse => ('fenceSync' in gl ? fencePulse(gl) : timerPulse(gl));
