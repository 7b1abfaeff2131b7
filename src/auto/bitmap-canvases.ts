import { blankBitmaps } from '../managed/canvas-copies.js';
import { patchMethod, type Method } from '../managed/patch.js';
import { cloneOf } from '../managed/sources.js';
import { WeakList } from '../managed/weak-list.js';
import { atRest } from './rest.js';

type Context = ImageBitmapRenderingContext;

/** A `bitmaprenderer` canvas shows what dies with the GPU, and is never told. Gives a function that mends them all. */
export function watchBitmapCanvases(): () => void {
  const contexts = new WeakList<Context>();
  /** A new one for each transfer, so that a copy that arrives late belongs to nothing. */
  const pictures = new WeakMap<Context, { copy?: ImageBitmap }>();

  async function keep(context: Context): Promise<void> {
    const picture = pictures.get(context)!;
    const bitmap = await createImageBitmap(context.canvas);
    try {
      picture.copy = cloneOf(bitmap);
    } finally {
      bitmap.close();
    }
  }
  // A picture that is from another origin, or dead already, cannot be copied.
  const noteChange = atRest((context: Context) => keep(context).catch(() => {}));

  let transfer: Method;
  patchMethod(globalThis.ImageBitmapRenderingContext?.prototype, 'transferFromImageBitmap', (original) => {
    transfer = original;
    return function (this: Context, ...args): void {
      original.apply(this, args);
      if (blankBitmaps.has(args[0] as ImageBitmap)) return;
      if (!pictures.has(this)) contexts.add(this);
      pictures.get(this)?.copy?.close();
      pictures.set(this, {});
      noteChange(this);
    };
  });

  return () => {
    for (const context of contexts.items()) {
      const { copy } = pictures.get(context)!;
      // The transfer uses its bitmap up, and there may be another loss.
      if (copy) transfer.call(context, structuredClone(copy));
    }
  };
}
