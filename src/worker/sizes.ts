import type { Size } from '../core/types.js';

export interface SizeWatch {
  /** In device pixels. Nothing for a canvas that has no box. */
  read(): (Size | undefined)[];
  dispose(): void;
}

// All the links of a page share one observer.
const subscribers = new Map<() => void, readonly Element[]>();
const boxes = new WeakMap<Element, DOMRectReadOnly>();
let observer: ResizeObserver | undefined;

function record(entries: ResizeObserverEntry[]): void {
  for (const { target, contentRect } of entries) boxes.set(target, contentRect);
  subscribers.forEach((_, changed) => changed());
}

/**
 * A canvas that CSS gives no size is as large as its drawing buffer, so on a dense screen each would make the other
 * grow without end. This keeps its natural size as it is now, and gives a function that undoes that.
 */
function pinNaturalSize(canvas: HTMLCanvasElement): () => void {
  const { style, width, height } = canvas;
  const { contain, containIntrinsicSize, aspectRatio } = style;
  const computed = getComputedStyle(canvas);
  if (/(^| )size|strict/.test(computed.contain)) return () => {};
  style.contain = 'size';
  style.containIntrinsicSize = `${width}px ${height}px`;
  if (!/^\d/.test(computed.aspectRatio)) style.aspectRatio = `auto ${width} / ${height}`;
  return () => Object.assign(style, { contain, containIntrinsicSize, aspectRatio });
}

function sizeOf(canvas: Element): Size | undefined {
  const box = boxes.get(canvas);
  if (!box?.width || !box.height) return undefined;
  const toPixels = (length: number): number => Math.round(length * devicePixelRatio) || 1;
  return { width: toPixels(box.width), height: toPixels(box.height) };
}

export function watchSizes(canvases: readonly HTMLCanvasElement[], changed: () => void): SizeWatch {
  const unpins = canvases.map(pinNaturalSize);
  subscribers.set(changed, canvases);
  for (const canvas of canvases) (observer ??= new ResizeObserver(record)).observe(canvas);
  return {
    read: () => canvases.map(sizeOf),
    dispose() {
      subscribers.delete(changed);
      unpins.forEach((unpin) => unpin());
      const inUse = [...subscribers.values()].flat();
      for (const canvas of canvases) if (!inUse.includes(canvas)) observer!.unobserve(canvas);
      if (inUse.length) return;
      observer?.disconnect();
      observer = undefined;
    },
  };
}
