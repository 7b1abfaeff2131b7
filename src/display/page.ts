import { blindDisplay, type Display } from '../core/display.js';
import { isPage } from '../core/scope.js';
import type { Canvas } from '../core/types.js';
import { observeCover } from './cover.js';
import { fullscreenAround } from './fullscreen.js';
import { watchOtherTabs } from './tabs.js';

// All the devices of a page share one set of listeners and observers.
const subscribers = new Set<() => void>();
let controller: AbortController;
let covers: IntersectionObserver;
let isCovered: (element: Element) => boolean;
let resizes: MutationObserver;
let otherTabHasFullscreen: () => boolean;

const notify = (): void => subscribers.forEach((subscriber) => subscriber());

function observePage(): void {
  const { signal } = (controller = new AbortController());
  const listen = (target: Partial<EventTarget>, type: string): void =>
    target.addEventListener?.(type, notify, { signal });

  // A media query matches one ratio only, so each change needs a new one.
  function watchRatio(): void {
    const changed = (): void => {
      watchRatio();
      notify();
    };
    matchMedia(`(resolution:${devicePixelRatio}x)`).addEventListener('change', changed, {
      signal,
      once: true,
    });
  }

  watchRatio();
  listen(document, 'visibilitychange');
  listen(document, 'fullscreenchange');
  listen(globalThis, 'resize');
  listen(screen as Partial<EventTarget>, 'change');
  [covers, isCovered] = observeCover(notify);
  resizes = new MutationObserver(notify);
  otherTabHasFullscreen = watchOtherTabs(notify, signal);
}

/** Tells `changed` when visibility, fullscreen, cover, the display mode or a canvas's size may have changed. */
export function openDisplay(canvases: readonly Canvas[], changed: () => void): Display {
  if (!isPage()) return blindDisplay;
  if (!subscribers.size) observePage();
  subscribers.add(changed);
  const elements = canvases.filter((canvas) => 'nodeType' in canvas);
  for (const canvas of elements) {
    covers.observe(canvas);
    resizes.observe(canvas, { attributeFilter: ['width', 'height'] });
  }

  return {
    read: () => ({
      hidden: document.hidden,
      fullscreen: elements.some(fullscreenAround)
        ? 'own'
        : document.fullscreenElement || otherTabHasFullscreen()
          ? 'other'
          : 'none',
      mode: [devicePixelRatio, screen.width, screen.height, screen.colorDepth].join(),
    }),
    isCovered: (element = elements.find((canvas) => canvas.isConnected)) =>
      !!element?.nodeType && isCovered(element),
    dispose() {
      // Observers hold their elements weakly, so other devices can go on using them as they are.
      if (!subscribers.delete(changed) || subscribers.size) return;
      controller.abort();
      covers.disconnect();
      resizes.disconnect();
    },
  };
}
