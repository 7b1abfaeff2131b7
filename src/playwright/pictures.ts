import { PNG } from 'pngjs';
import { PageFailure, type Driver } from './driver.js';
import { PROBE } from './probe/source.js';

/** RGBA pixels. Whatever is not a canvas is transparent. */
export interface Picture {
  width: number;
  height: number;
  data: Buffer;
}

/**
 * Hides all but the marked canvases: a frame counter or a notice on top is not what is compared.
 * A trace of background sets the empty parts of a canvas apart from the page around it.
 */
const ONLY_CANVASES = `
  *, ::before, ::after, ::backdrop {
    visibility: hidden !important; transition: none !important; border-radius: 0 !important;
  }
  :root, body { background: none !important; color-scheme: normal !important; }
  :root { scrollbar-color: transparent transparent !important; }
  [${PROBE}], iframe, frame {
    visibility: visible !important; background: none !important; color-scheme: normal !important;
    border-color: transparent !important; outline: none !important; box-shadow: none !important;
  }
  [${PROBE}] { background: #00000002 content-box !important; }`;

const MAX_PAGE_SIZE = 8000;

/** Photographs what the user sees of the GPU's work. A canvas that has been presented cannot be read back. */
export async function takePicture(driver: Driver): Promise<Picture> {
  const { page } = driver;
  const sightings = await driver.call('mark', ONLY_CANVASES);
  const showingFrames = sightings.filter(({ canvases }) => canvases).length;
  const fullPage =
    sightings.some(({ overflows }) => overflows) || (showingFrames > 0 && page.frames().length > 1);
  const clip = fullPage ? { x: 0, y: 0, width: MAX_PAGE_SIZE, height: MAX_PAGE_SIZE } : undefined;
  const shoot = (): Promise<Buffer> =>
    page.screenshot({
      omitBackground: true,
      caret: 'initial',
      animations: 'disabled',
      fullPage,
      clip,
      timeout: 0,
    });
  // The first try after a crash can meet a compositor that is still starting.
  const png = await driver.inTime(shoot().catch(shoot)).catch(async (error: unknown) => {
    // If the tab has crashed, this says so.
    if (!(error instanceof PageFailure)) await driver.call('unmark');
    throw error;
  });
  await driver.call('unmark');
  return PNG.sync.read(png);
}

const pixelAt = ({ width, height, data }: Picture, x: number, y: number): number =>
  x < width && y < height && data[(y * width + x) * 4 + 3] ? data.readUInt32BE((y * width + x) * 4) : 0;

function eachPixel(pictures: Picture[], visit: (x: number, y: number) => void): void {
  const width = Math.max(...pictures.map((picture) => picture.width));
  const height = Math.max(...pictures.map((picture) => picture.height));
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) visit(x, y);
}

/** The share of the canvases' pixels that differ, from 0 to 1. */
export function difference(a: Picture, b: Picture): number {
  if (a.width === b.width && a.data.equals(b.data)) return 0;
  let [shown, different] = [0, 0];
  eachPixel([a, b], (x, y) => {
    const [first, second] = [pixelAt(a, x, y), pixelAt(b, x, y)];
    if (first || second) shown++;
    if (first !== second) different++;
  });
  return different && different / shown;
}

export type Area = Record<'left' | 'top' | 'right' | 'bottom', number>;

/** Where the canvases are. Those that touch may count as one. */
export function areasOf(picture: Picture): Area[] {
  const areas: Area[] = [];
  for (let top = 0; top < picture.height; top++) {
    for (let left = 0; left < picture.width; left++) {
      if (!pixelAt(picture, left, top)) continue;
      let area = areas.find((known) => left >= known.left && left < known.right && top < known.bottom);
      if (!area) {
        areas.push((area = { left, top, right: left, bottom: top }));
        while (pixelAt(picture, area.right, top)) area.right++;
        while (pixelAt(picture, left, area.bottom)) area.bottom++;
      }
      left = area.right - 1;
    }
  }
  return areas;
}

export function differsIn({ left, top, right, bottom }: Area, a: Picture, b: Picture): boolean {
  for (let y = top; y < bottom; y++)
    for (let x = left; x < right; x++) if (pixelAt(a, x, y) !== pixelAt(b, x, y)) return true;
  return false;
}

export const percent = (share: number): string =>
  share < 0.0001 ? 'under 0.01%' : `${Number((share * 100).toPrecision(3))}%`;

/**
 * Whether the pictures could not show a loss: they hold one colour at most, and that is either a
 * background that nothing was drawn on, or the black, white or emptiness of a dead canvas.
 */
export function areBlank(pictures: Picture[], hasDrawn: boolean): boolean {
  const colours = new Set<number>();
  for (const { data } of pictures) {
    for (let at = 0; at < data.length && colours.size < 2; at += 4) {
      if (data[at + 3]) colours.add(data.readUInt32BE(at));
    }
  }
  const [only] = colours;
  return only === undefined || (colours.size === 1 && (!hasDrawn || only <= 0xff || only === 0xffffffff));
}

/** PNG files of the pictures and of where the last two differ, all cut to the canvases. */
export function illustrate(pictures: Picture[]): { images: Buffer[]; diff?: Buffer } {
  let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
  eachPixel(pictures, (x, y) => {
    if (!pictures.some((picture) => pixelAt(picture, x, y))) return;
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), y];
  });
  if (left > right) return { images: [] };

  function encode(colourAt: (x: number, y: number) => number): Buffer {
    const png = new PNG({ width: right - left + 1, height: bottom - top + 1 });
    eachPixel([png], (x, y) => png.data.writeUInt32BE(colourAt(left + x, top + y), (y * png.width + x) * 4));
    return PNG.sync.write(png, { filterType: 1, deflateLevel: 6, deflateStrategy: 0 });
  }

  const [a, b] = pictures.slice(-2) as [Picture, Picture?];
  const [DIFFERENT, FAINT] = [0xff0050ff, 0x30];
  const highlight = (first: number, second: number): number =>
    first === second ? first - (first % 256) + Math.min(first % 256, FAINT) : DIFFERENT;
  return {
    images: pictures.map((picture) => encode((x, y) => pixelAt(picture, x, y))),
    diff: b && encode((x, y) => highlight(pixelAt(a, x, y), pixelAt(b, x, y))),
  };
}
