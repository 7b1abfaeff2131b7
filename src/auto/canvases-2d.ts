import { canvasFacts } from '../managed/canvas-copies.js';
import { patchAccessor, patchMethod, type Method } from '../managed/patch.js';
import { copySource } from '../managed/sources.js';
import { WeakList } from '../managed/weak-list.js';
import { Backup } from './backup-2d.js';
import { atRest } from './rest.js';

type Attributes = CanvasRenderingContext2DSettings & { colorType?: string };

/** Follows the page's 2D contexts, which a crash takes too. Gives a test for whether one of them is lost. */
export function watch2DContexts(): () => boolean {
  const contexts = new WeakList<CanvasRenderingContext2D>();
  const canvases = new WeakSet<object>();
  /** By canvas and by context. */
  const backups = new WeakMap<object, Backup>();
  /** The contexts that a crash can take. */
  const atRisk = new WeakSet<object>();
  const noteMirrored = atRest(({ canvas }: CanvasRenderingContext2D) => copySource(canvas));

  function watch(canvas: object, context: CanvasRenderingContext2D): void {
    const attributes = context.getContextAttributes?.() as Attributes | undefined;
    const isAtRisk = !attributes?.willReadFrequently;
    contexts.add(context);
    canvases.add(canvas);
    if (isAtRisk) atRisk.add(context);
    canvasFacts.set(canvas, () => ({
      ...attributes,
      isDeep: attributes?.colorType === 'float16',
      isLost: context.isContextLost?.(),
      onCopy(copy) {
        if (!isAtRisk) return;
        const backup = backups.get(canvas) ?? new Backup(context);
        backups.set(canvas, backup).set(context, backup);
        backup.keep(copy);
      },
    }));
  }

  /** A viewer that shares one GPU canvas among many 2D ones draws each only when it changes. */
  const mirroring = (original: Method): Method =>
    function (this: CanvasRenderingContext2D, ...args: [object]): void {
      original.apply(this, args);
      if (canvasFacts.has(args[0]) && !canvases.has(args[0]) && atRisk.has(this)) noteMirrored(this);
    };

  const editing =
    (name: 'clearRect' | 'putImageData') =>
    (original: Method): Method =>
      function (this: object, ...args: unknown[]): void {
        original.apply(this, args);
        const backup = backups.get(this);
        if (backup) Reflect.apply(backup[name], backup, args);
      };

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
  for (const type of [globalThis.CanvasRenderingContext2D, globalThis.OffscreenCanvasRenderingContext2D]) {
    for (const name of ['clearRect', 'putImageData'] as const)
      patchMethod(type?.prototype, name, editing(name));
    patchMethod(type?.prototype, 'reset', erasing);
    patchMethod(type?.prototype, 'drawImage', mirroring);
  }
  return () => contexts.items().some((context) => context.isContextLost?.());
}
