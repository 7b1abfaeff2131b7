import type { Kit, Probe } from './types.js';

/** Marks the canvases to be photographed with `attribute`, in shadow trees too. */
export function createMarker(
  kit: Kit,
  isOutput: (canvas: HTMLCanvasElement) => boolean,
  attribute: string,
): Pick<Probe, 'mark' | 'unmark'> {
  let marked: HTMLCanvasElement[] = [];
  let isMarked = false;

  const canvasesIn = (root: ParentNode | null): HTMLCanvasElement[] =>
    [...(root?.querySelectorAll('*') ?? [])].flatMap((element) =>
      element instanceof HTMLCanvasElement ? [element] : canvasesIn(element.shadowRoot),
    );

  // A picture of more than the viewport resizes it, and a redraw on resize would hide a failure.
  globalThis.addEventListener('resize', (event) => isMarked && event.stopImmediatePropagation(), true);

  return {
    async mark() {
      if (!globalThis.document) return { canvases: 0, overflows: false };
      isMarked = true;
      marked = canvasesIn(document).filter(isOutput);
      for (const canvas of marked) canvas.setAttribute(attribute, '');
      if (marked.length) await kit.inFrame();
      const overflows = marked.some((canvas) => {
        const { x, y, width, height } = canvas.getBoundingClientRect();
        const [middleX, middleY] = [x + width / 2, y + height / 2];
        return middleX < 0 || middleY < 0 || middleX > innerWidth || middleY > innerHeight;
      });
      return { canvases: marked.length, overflows };
    },
    unmark() {
      isMarked = false;
      for (const canvas of marked.splice(0)) canvas.removeAttribute(attribute);
    },
  };
}
