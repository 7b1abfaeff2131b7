import type { WebGLContext } from './context.js';

/** The heartbeat of one generation. Unlike `getError()` and `finish()`, asking a fence does not wait for the GPU. */
export function createPulse(gl: WebGLContext): () => boolean {
  // WebGL 1 has no fences.
  if (!('fenceSync' in gl)) return () => true;
  let fence: WebGLSync | null = null;
  return () => {
    if (fence && gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) return false;
    gl.deleteSync(fence);
    fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    return true;
  };
}
