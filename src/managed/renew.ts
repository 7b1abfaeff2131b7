import { renewCanvas } from '../backends/canvas.js';
import type { Canvas } from '../core/types.js';

/** As `renewCanvas`, for any canvas. An offscreen one gives blanks until it has been copied at another size. */
export function renewAnyCanvas(canvas: Canvas): void {
  if ('nodeType' in canvas) return renewCanvas(canvas);
  canvas.width++;
  createImageBitmap(canvas).then(
    (bitmap) => bitmap.close(),
    () => {},
  );
  canvas.width--;
}
