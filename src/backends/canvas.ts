import type { Canvas } from '../core/types.js';

/** By shape, because a canvas of another frame is no instance of this frame's classes. */
export const isCanvas = (value: unknown): value is Canvas =>
  typeof (value as Canvas | undefined)?.getContext === 'function';

export const CANVAS_TAKEN = 'This canvas already has another kind of context. Use a new one.';

/** After a crash, Chromium gives blanks for `drawImage` and `toDataURL` of an element until its size is set. */
export function renewCanvas(canvas: Canvas): void {
  canvas.width += 0;
}
