import type { Kit, Probe } from './types.js';

/** Marks the canvases to be photographed with `attribute`, in shadow trees too. */
export function createMarker(
  kit: Kit,
  isOutput: (canvas: HTMLCanvasElement) => boolean,
  attribute: string,
): Pick<Probe, 'mark' | 'unmark'> {
  let marked: HTMLCanvasElement[] = [];
  let isMarked = false;

  let roots: (Document | ShadowRoot)[] = [];
  let sheet: CSSStyleSheet;

  const rootsIn = (root: Document | ShadowRoot): typeof roots => [
    root,
    ...[...root.querySelectorAll('*')].flatMap(({ shadowRoot }) => (shadowRoot ? rootsIn(shadowRoot) : [])),
  ];

  // A picture of more than the viewport resizes it, and a redraw on resize would hide a failure.
  globalThis.addEventListener('resize', (event) => isMarked && event.stopImmediatePropagation(), true);

  return {
    async mark(style) {
      if (!kit.page) return { canvases: 0, overflows: false };
      isMarked = true;
      roots = rootsIn(document);
      marked = roots.flatMap((root) => [...root.querySelectorAll('canvas')]).filter(isOutput);
      for (const canvas of marked) canvas.setAttribute(attribute, '');
      if (marked.length) await kit.inFrame();
      // A content security policy can refuse a style element, but not this.
      (sheet = new CSSStyleSheet()).replaceSync(style);
      for (const root of roots) root.adoptedStyleSheets.push(sheet);
      const overflows = marked.some((canvas) => {
        const { left, top, right, bottom } = canvas.getBoundingClientRect();
        // A canvas of the window's size in a body with a margin does not count.
        return Math.max(-left, -top, right - innerWidth, bottom - innerHeight) > 16;
      });
      return { canvases: marked.length, overflows };
    },
    unmark() {
      isMarked = false;
      for (const root of roots.splice(0))
        root.adoptedStyleSheets = root.adoptedStyleSheets.filter((other) => other !== sheet);
      for (const canvas of marked.splice(0)) canvas.removeAttribute(attribute);
    },
  };
}
