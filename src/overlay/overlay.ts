/// <reference lib="esnext.disposable" preserve="true" />
import { D3DERR_DEVICENOTRESET, D3DERR_INVALIDCALL } from '../core/codes.js';
import { internalsOf } from '../core/internals.js';
import type { Device, Progress } from '../core/types.js';
import { anObject, aString, checkOptions, ensure, type Rule } from '../core/validate.js';
import { fullscreenAround } from '../display/fullscreen.js';
import { defaultText, noticeFor, type Notice, type OverlayText } from './notice.js';
import { createView } from './view.js';

export interface OverlayOptions {
  /** The element to cover. By default the device's first canvas. */
  target?: Element;
  /** A recovery that is over sooner than this shows nothing. Default 500. */
  delayMs?: number;
  text?: Partial<OverlayText>;
}

export interface Overlay {
  /** A `<cooplevel-overlay>`, which is in the document only while it shows. */
  readonly element: HTMLElement;
  /** Disposing the device does this too. */
  dispose(): void;
  [Symbol.dispose](): void;
}

const anElement: Rule = ['an element', (value) => (value as Node | null)?.nodeType === 1];
const aNumberFromZero: Rule = ['a number, 0 or more', (value) => typeof value === 'number' && value >= 0];

/** Nothing tells of an element that moved, so during an outage the overlay looks this often. */
const TICK_MS = 100;

/** Shows a notice over the canvas while the device is recovering, paused or given up. */
export function createOverlay(device: Device, options: OverlayOptions = {}): Overlay {
  const { conditions, watchers } = internalsOf(device, 'createOverlay()');
  checkOptions(options, { target: anElement, delayMs: aNumberFromZero, text: anObject });
  const { target = device.canvases[0] as Element, delayMs = 500, text: custom = {} } = options;
  checkOptions(custom, Object.fromEntries(Object.keys(defaultText).map((key) => [key, aString])));
  ensure(anElement[1](target), 'This device has no canvas element to cover. Pass one as { target }.');
  ensure(
    target !== target.ownerDocument.documentElement,
    'The root element cannot be covered. Pass document.body as { target }.',
  );
  const isDisposed = (): boolean => device.testCooperativeLevel() === D3DERR_INVALIDCALL;
  ensure(!isDisposed(), 'The device is disposed. Create the overlay on a new one.');

  const text = { ...defaultText };
  for (const key of Object.keys(text) as (keyof OverlayText)[]) text[key] = custom[key] ?? text[key];
  const view = createView(target, act);
  let ticker: ReturnType<typeof setInterval> | undefined;
  let progress: Progress | undefined;
  let notice: Notice | undefined;
  let lastFullscreen = target;

  function act(): void {
    if (notice?.state === 'failed') void device.reset();
    // If the browser refuses, the notice stays for another try.
    if (notice?.state === 'paused') lastFullscreen.requestFullscreen().catch(() => {});
  }

  function update(): void {
    if (isDisposed()) return dispose();
    lastFullscreen = fullscreenAround(target) ?? lastFullscreen;
    // Start-up and resizes rebuild resources too, but they are no outage.
    const { outage } = device;
    if (!outage) return hide();
    ticker ??= setInterval(update, TICK_MS);
    const hasReplacement = device.testCooperativeLevel() === D3DERR_DEVICENOTRESET;
    if (!hasReplacement) progress = undefined;
    const next = noticeFor({ outage, isAway: conditions.isAway(), hasReplacement, progress }, text);
    if (notice || next.state !== 'recovering' || outage.downMs >= delayMs) view.show((notice = next));
  }

  /** The next tick shows it: a layout for each of many resources would slow the recovery. */
  function hear({ detail }: CustomEvent<Progress>): void {
    if (ticker) progress = detail;
  }

  function hide(): void {
    clearInterval(ticker);
    ticker = progress = notice = undefined;
    view.hide();
  }

  function follow(): void {
    if (!ticker || device.testCooperativeLevel() !== D3DERR_DEVICENOTRESET || notice?.action) update();
  }

  function dispose(): void {
    watchers.delete(follow);
    device.removeEventListener('progress', hear);
    hide();
  }

  watchers.add(follow);
  device.addEventListener('progress', hear);
  update();
  return { element: view.host, dispose, [Symbol.dispose]: dispose };
}
