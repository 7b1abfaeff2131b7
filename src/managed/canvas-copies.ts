import type { Canvas } from '../core/types.js';
import { BLANK_SOURCE, DEEP_SOURCE, STRAIGHT_SOURCE } from './journal/reasons.js';
import type { Region, SourceCopy } from './source-copy.js';

/** What a canvas does not tell of itself. */
interface CanvasFacts {
  isLost?: boolean;
  alpha?: boolean;
  colorSpace?: string;
  isStraight?: boolean;
  /** It lives on the CPU, where a crash cannot take it. */
  willReadFrequently?: boolean;
  /** It has more than 8 bits a channel. */
  isDeep?: boolean;
  /** Hears of each copy of the whole canvas. */
  onCopy?(copy: OffscreenCanvasRenderingContext2D): void;
}

/** Whoever knows a canvas's context enters it here. */
export const canvasFacts = /* @__PURE__ */ new WeakMap<object, () => CanvasFacts>();

/** Only a canvas that expects to be read lives on the CPU. */
export function cpuCanvas(
  width: number,
  height: number,
  colorSpace?: string,
): OffscreenCanvasRenderingContext2D {
  const canvas = globalThis.OffscreenCanvas
    ? new OffscreenCanvas(width, height)
    : Object.assign(document.createElement('canvas'), { width, height });
  return (canvas as OffscreenCanvas).getContext('2d', {
    willReadFrequently: true,
    colorSpace: colorSpace as PredefinedColorSpace,
  })!;
}

/** The bitmaps that stand for the picture of a lost context. */
export const blankBitmaps = /* @__PURE__ */ new WeakSet<ImageBitmap>();

export function blankBitmap({ width, height }: { width: number; height: number }): ImageBitmap {
  const bitmap = cpuCanvas(width, height).canvas.transferToImageBitmap();
  blankBitmaps.add(bitmap);
  return bitmap;
}

/** The place of the first pixel that a dead canvas would not give, or -1. */
export function findInk(copy: OffscreenCanvasRenderingContext2D, region: Region, isOpaque?: boolean): number {
  const pixels = new Uint32Array(copy.getImageData(...region).data.buffer);
  return pixels.findIndex((pixel) => pixel << (isOpaque ? 8 : 0) !== 0);
}

/** A canvas gives blanks from the moment of a crash, and a device hears of that within this time of a task's end. */
const DOUBT_BEFORE_MS = 100;
/** A 2D canvas may hear of it this much later than a device. */
const DOUBT_AFTER_MS = 250;

const recentCopies = /* @__PURE__ */ new Set<{ isDoubtful: boolean }>();
let doubtEnd = 0;

/** Call it when a device is lost. */
export function doubtRecentCopies(): void {
  for (const copy of recentCopies) copy.isDoubtful = true;
  doubtEnd = performance.now() + DOUBT_AFTER_MS;
}

export function paint(source: TexImageSource, region: Region, targetSpace?: string): SourceCopy {
  const [left, top, width, height] = region;
  const facts = canvasFacts.get(source)?.() ?? {};
  const { isLost, colorSpace = targetSpace, isStraight } = facts;
  const context = cpuCanvas(width, height, colorSpace);
  context.drawImage(source as CanvasImageSource, -left, -top);
  // Drawing is put off until something reads, and by then the source may have died with the GPU.
  const { data } = context.getImageData(0, 0, isStraight ? width : 1, isStraight ? height : 1);
  let flaw = isLost ? BLANK_SOURCE : facts.isDeep ? DEEP_SOURCE : undefined;
  for (let at = 3; isStraight && !flaw && at < data.length; at += 4)
    if (data[at]! < 255) flaw = STRAIGHT_SOURCE;
  if (!isLost && width === (source as Canvas).width && height === (source as Canvas).height)
    facts.onCopy?.(context);
  return { ...withDoubt(context, facts), bytes: 4 * width * height, flaw };
}

/** A function of its own, so that the copy does not hold its source. */
function withDoubt(
  copy: OffscreenCanvasRenderingContext2D,
  { alpha, willReadFrequently }: CanvasFacts,
): Pick<SourceCopy, 'use'> {
  const { canvas } = copy;
  const standing = { isDoubtful: performance.now() < doubtEnd };
  recentCopies.add(standing);
  setTimeout(() => setTimeout(() => recentCopies.delete(standing), DOUBT_BEFORE_MS));
  return {
    use(upload) {
      upload(canvas);
      if (!standing.isDoubtful || willReadFrequently) return;
      if (findInk(copy, [0, 0, canvas.width, canvas.height], alpha === false) < 0)
        throw new Error(BLANK_SOURCE);
    },
  };
}
