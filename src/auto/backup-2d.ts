import { cpuCanvas, findInk } from '../managed/canvas-copies.js';
import type { Region } from '../managed/source-copy.js';

type Context2D = CanvasRenderingContext2D;

interface Style {
  attributes: [name: keyof Context2D, value: unknown][];
  transform: DOMMatrix;
  dashes: number[];
}

function styleOf(context: Context2D): Style {
  const attributes: Style['attributes'] = [];
  let name: keyof Context2D;
  for (name in context) if (typeof context[name] !== 'function') attributes.push([name, context[name]]);
  return { attributes, transform: context.getTransform(), dashes: context.getLineDash() };
}

/** After a crash a canvas gives blanks for up to this long before it says that it is lost. */
const BLIND_MS = 1500;

type Picture = OffscreenCanvasRenderingContext2D;

/** What an edit counts for at least, in pixels. */
const EDIT_PIXELS = 1000;

/**
 * A page that paints on a 2D canvas and uploads it again and again would, after a crash, upload a blank one over the
 * restored texture. So the pool's copy of its last upload is drawn back on it.
 */
export class Backup {
  private picture: Picture | undefined = undefined;
  /** What the page has put and cleared since. The pool has the same picture, so it cannot be changed in place. */
  private edits: ((picture: Picture) => void)[] = [];
  private editedPixels = 0;
  /** Since when its copies have been blank. */
  private blankSince = Infinity;
  /** The pixel at which a picture was last found not to be blank. */
  private inkAt = 0;
  private style: Style | undefined = undefined;
  private isStyleDue = false;

  constructor(private readonly context: Context2D) {
    const { canvas } = context;
    canvas.addEventListener('contextlost', () => {
      if (performance.now() - this.blankSince > BLIND_MS) this.replace(undefined);
      this.blankSince = Infinity;
      // Added this late, it comes after the page's own handler.
      canvas.addEventListener('contextrestored', this.putBack);
    });
  }

  keep(copy: Picture): void {
    if (this.picture && !this.hasInk(copy)) this.blankSince = Math.min(this.blankSince, performance.now());
    else {
      this.replace(copy);
      this.blankSince = Infinity;
    }
    this.followStyle();
  }

  /** The page has erased the canvas, and may count on its being clean. */
  drop(): void {
    this.replace(undefined);
    this.followStyle();
  }

  clearRect(...box: Region): void {
    if (!this.picture) return this.followStyle();
    const transform = this.context.getTransform();
    const { a, b, c, d, e, f } = transform;
    const [x, y, width, height] = box;
    if (!b && !c && this.isCoveredBy(a * x + e, d * y + f, a * width, d * height)) return this.drop();
    this.edit(0, (picture) => {
      picture.setTransform(transform);
      picture[this.isOpaque ? 'fillRect' : 'clearRect'](...box);
    });
  }

  /** A glyph atlas grows in this way, often long after its last upload. Only the rows that are put are copied. */
  putImageData(image: ImageData, x: number, y: number, ...dirty: Partial<Region>): void {
    const [left = 0, top = 0, width = image.width, height = image.height] = dirty.map((side) => side! | 0);
    const [first, end] = [top, top + height]
      .sort((a, b) => a - b)
      .map((row) => Math.max(0, Math.min(row, image.height))) as [number, number];
    if (!this.picture || first === end) return this.followStyle();
    if (this.isCoveredBy(x + left, y + first, width, end - first)) return this.drop();
    const data = image.data.slice(4 * image.width * first, 4 * image.width * end);
    const rows = new ImageData(data, image.width, end - first, image);
    this.edit(data.length / 4, (picture) =>
      picture.putImageData(rows, x, (y | 0) + first, left, 0, width, rows.height),
    );
  }

  /** Many pages replace all of a canvas on each frame, and upload it at once. */
  private isCoveredBy(...[x, y, width, height]: Region): boolean {
    const { canvas } = this.picture!;
    return x <= 0 && y <= 0 && x + width >= canvas.width && y + height >= canvas.height;
  }

  private get isOpaque(): boolean {
    return this.context.getContextAttributes?.().alpha === false;
  }

  private replace(picture: Picture | undefined): void {
    this.picture = picture;
    this.edits = [];
    this.editedPixels = 0;
  }

  private edit(pixels: number, apply: (picture: Picture) => void): void {
    const { width, height } = this.picture!.canvas;
    this.edits.push(apply);
    if ((this.editedPixels += pixels + EDIT_PIXELS) > width * height + 100 * EDIT_PIXELS) this.applyEdits();
    this.followStyle();
  }

  private applyEdits(): void {
    if (!this.edits.length) return;
    const { canvas } = this.picture!;
    const edited = cpuCanvas(canvas.width, canvas.height, this.context.getContextAttributes?.().colorSpace);
    edited.drawImage(canvas, 0, 0);
    for (const apply of this.edits) apply(edited);
    // Or the browser keeps the commands, and through them every older picture.
    edited.getImageData(0, 0, 1, 1);
    this.replace(edited);
  }

  private hasInk(copy: Picture): boolean {
    const { width, height } = copy.canvas;
    const { isOpaque } = this;
    if (findInk(copy, [this.inkAt % width, Math.floor(this.inkAt / width), 1, 1], isOpaque) === 0)
      return true;
    return (this.inkAt = findInk(copy, [0, 0, width, height], isOpaque)) >= 0;
  }

  private followStyle(): void {
    // The page may be between `save` and `restore` now.
    if (!this.isStyleDue) queueMicrotask(this.noteStyle);
    this.isStyleDue = true;
  }

  private readonly noteStyle = (): void => {
    this.isStyleDue = false;
    if (!this.context.isContextLost?.()) this.style = styleOf(this.context);
  };

  private readonly putBack = (): void => {
    this.applyEdits();
    const { context, picture, style } = this;
    const { width, height } = context.canvas;
    if (!style || !width || !height) return;
    // Reading the canvas itself would make the browser move it off the GPU.
    const copy = cpuCanvas(width, height);
    copy.drawImage(context.canvas, 0, 0);
    if (this.hasInk(copy)) return;
    // `setAttribute` resizes it too.
    if (picture?.canvas.width === width && picture.canvas.height === height) {
      // It ignores the transform and clip that the page's handler may have set, but counts as erasing.
      context.putImageData(picture.getImageData(0, 0, width, height), 0, 0);
      this.replace(picture);
    }
    for (const [name, value] of style.attributes)
      if (context[name] !== value) Reflect.set(context, name, value);
    context.setTransform(style.transform);
    context.setLineDash(style.dashes);
  };
}
