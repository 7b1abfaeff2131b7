import { patchMethod } from '../managed/patch.js';
import { canvasFacts } from '../managed/sources.js';
import { WeakList } from '../managed/weak-list.js';

/** Follows the page's 2D contexts, which a crash takes too. Gives a test for whether one of them is lost. */
export function watch2DContexts(): () => boolean {
  const contexts = new WeakList<CanvasRenderingContext2D>();
  for (const type of [globalThis.HTMLCanvasElement, globalThis.OffscreenCanvas]) {
    patchMethod(type?.prototype, 'getContext', (original) => {
      return function (this: object, ...args: unknown[]) {
        const context = original.apply(this, args) as CanvasRenderingContext2D | null;
        if (args[0] !== '2d' || !context || canvasFacts.has(this)) return context;
        contexts.add(context);
        canvasFacts.set(this, () => ({
          ...context.getContextAttributes?.(),
          isLost: context.isContextLost?.(),
        }));
        return context;
      };
    });
  }
  return () => contexts.items().some((context) => context.isContextLost?.());
}
