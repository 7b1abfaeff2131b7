import { cpuCanvas, findInk } from '../managed/canvas-copies.js';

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

/**
 * A page that paints on a 2D canvas and uploads it again and again would, after a crash, upload a blank one over the
 * restored texture. So the pool's copy of its last upload is drawn back on it.
 */
export class Backup {
  private picture: OffscreenCanvasRenderingContext2D | undefined = undefined;
  /** Since when its copies have been blank. */
  private blankSince = Infinity;
  /** The pixel at which a picture was last found not to be blank. */
  private inkAt = 0;
  private style: Style | undefined = undefined;
  private isStyleDue = false;

  constructor(private readonly context: Context2D) {
    const { canvas } = context;
    canvas.addEventListener('contextlost', () => {
      if (performance.now() - this.blankSince > BLIND_MS) this.picture = undefined;
      this.blankSince = Infinity;
      // Added this late, it comes after the page's own handler.
      canvas.addEventListener('contextrestored', this.putBack);
    });
  }

  keep(copy: OffscreenCanvasRenderingContext2D): void {
    if (this.picture && !this.hasInk(copy)) this.blankSince = Math.min(this.blankSince, performance.now());
    else [this.picture, this.blankSince] = [copy, Infinity];
    this.followStyle();
  }

  /** The page has erased the canvas, and may count on its being clean. */
  drop(): void {
    this.picture = undefined;
    this.followStyle();
  }

  private hasInk(copy: OffscreenCanvasRenderingContext2D): boolean {
    const { width, height } = copy.canvas;
    const isOpaque = this.context.getContextAttributes?.().alpha === false;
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
      this.picture = picture;
    }
    for (const [name, value] of style.attributes)
      if (context[name] !== value) Reflect.set(context, name, value);
    context.setTransform(style.transform);
    context.setLineDash(style.dashes);
  };
}
