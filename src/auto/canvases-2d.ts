import { canvasFacts } from '../managed/canvas-copies.js';
import { patchAccessor, patchMethod, type Method } from '../managed/patch.js';
import { WeakList } from '../managed/weak-list.js';
import { Backup } from './backup-2d.js';

/** Follows the page's 2D contexts, which a crash takes too. Gives a test for whether one of them is lost. */
export function watch2DContexts(): () => boolean {
  const contexts = new WeakList<CanvasRenderingContext2D>();
  /** By canvas and by context. */
  const backups = new WeakMap<object, Backup>();

  function watch(canvas: object, context: CanvasRenderingContext2D): void {
    contexts.add(context);
    const attributes = context.getContextAttributes?.() as { colorType?: string } | undefined;
    canvasFacts.set(canvas, () => ({
      ...attributes,
      isDeep: attributes?.colorType === 'float16',
      isLost: context.isContextLost?.(),
      onCopy(copy) {
        const backup = backups.get(canvas) ?? new Backup(context);
        backups.set(canvas, backup).set(context, backup);
        backup.keep(copy);
      },
    }));
  }

  const erasing = (original: Method): Method =>
    function (this: object, ...args: unknown[]): unknown {
      backups.get(this)?.drop();
      return original.apply(this, args);
    };

  for (const type of [globalThis.HTMLCanvasElement, globalThis.OffscreenCanvas]) {
    patchMethod(type?.prototype, 'getContext', (original) => {
      return function (this: object, ...args: unknown[]) {
        const context = original.apply(this, args) as CanvasRenderingContext2D | null;
        if (args[0] === '2d' && context && !canvasFacts.has(this)) watch(this, context);
        return context;
      };
    });
    patchMethod(type?.prototype, 'transferToImageBitmap', erasing);
    for (const name of ['width', 'height']) patchAccessor(type?.prototype, name, 'set', erasing);
  }
  for (const type of [globalThis.CanvasRenderingContext2D, globalThis.OffscreenCanvasRenderingContext2D])
    for (const name of ['clearRect', 'putImageData', 'reset']) patchMethod(type?.prototype, name, erasing);
  return () => contexts.items().some((context) => context.isContextLost?.());
}
