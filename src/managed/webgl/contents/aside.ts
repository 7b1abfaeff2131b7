import { play } from '../commands.js';
import type { Context } from '../context.js';
import { neutralSettings } from '../defaults.js';
import * as GL from '../enums.js';

/** Makes a native object that is deleted when the work is done. */
export type Scratch = (kind: string) => object;

/** Makes the native context's state that of the app. */
export function putStateBack(c: Context): void {
  const { raw, feedback, program } = c;
  const bindings = c.bindings.snapshot();
  raw.bindVertexArray?.(c.vertexArray.native);
  // Binding to an index also binds to the target as a whole, so that comes after.
  play(c, [bindings, bindings.filter(({ name }) => name === 'bindBuffer'), c.activeTexture]);
  play(c, [c.settings.snapshot(), c.pixelStore.snapshot()]);
  c.defaultFramebuffer.restore();
  raw.bindFramebuffer(GL.FRAMEBUFFER, c.drawFramebuffer.native);
  // A program that is deleted, or whose last link failed, can stay current but cannot become so.
  const wanted = program?.native ?? null;
  if (raw.getParameter(GL.CURRENT_PROGRAM) !== wanted) raw.useProgram(wanted);
  if (!c.isWebGL2) return;
  raw.bindFramebuffer(GL.READ_FRAMEBUFFER, c.readFramebuffer.native);
  raw.bindTransformFeedback(GL.TRANSFORM_FEEDBACK, feedback.native);
  if (feedback.isCapturing) raw.resumeTransformFeedback();
}

/** Runs the pool's own work on default state, in such a way that the app cannot tell. */
export function aside<Result>(c: Context, work: (scratch: Scratch) => Result): Result {
  const { raw, isLive } = c;
  const made: [kind: string, native: object][] = [];
  const scratch: Scratch = (kind) => {
    const native = c.invoke('create' + kind, []) as object;
    made.push([kind, native]);
    return native;
  };
  if (c.isWebGL2) {
    if (isLive && c.feedback.isCapturing) raw.pauseTransformFeedback();
    if (isLive) raw.bindTransformFeedback(GL.TRANSFORM_FEEDBACK, scratch('TransformFeedback'));
    raw.bindBuffer(GL.PIXEL_UNPACK_BUFFER, null);
    raw.bindSampler(0, null);
  }
  raw.activeTexture(GL.TEXTURE0);
  play(c, [neutralSettings(c), c.defaultPixelStore]);
  try {
    return work(scratch);
  } finally {
    if (isLive) putStateBack(c);
    for (const [kind, native] of made) c.invoke('delete' + kind, [native]);
  }
}
