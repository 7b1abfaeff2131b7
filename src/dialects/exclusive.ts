import { DD_OK, DDERR_EXCLUSIVEMODEALREADYSET, DDERR_NOEXCLUSIVEMODE } from '../core/codes.js';
import { ensure } from '../core/validate.js';
import type { Owned } from './subject.js';

/** With `DDSCL_NORMAL`: stay fullscreen, but no longer exclusive. */
export const DDSCL_FULLSCREEN = 0x1;
/** A windowed application. */
export const DDSCL_NORMAL = 0x8;
/** Take fullscreen, and lose the surfaces with it. */
export const DDSCL_EXCLUSIVE = 0x10;

export type LevelRequest = 'exclusive' | 'normal' | number;

export type ClaimResult = typeof DD_OK | typeof DDERR_EXCLUSIVEMODEALREADYSET | typeof DDERR_NOEXCLUSIVEMODE;

const namedLevels = new Map<unknown, number>([
  ['exclusive', DDSCL_EXCLUSIVE],
  ['normal', DDSCL_NORMAL],
]);

const isElement = (value: unknown): value is Element => (value as Element | undefined)?.nodeType === 1;

/** Through shadow trees too. */
function holds(container: Element, element: Element | undefined): boolean {
  return (
    isElement(element) &&
    (container.contains(element) || holds(container, (element.getRootNode() as ShadowRoot).host))
  );
}

/** DirectDraw puts the window first, but it is rarely needed here, so either order will do. */
function parse(args: unknown[]): { flags: number; element: Element | undefined } {
  const [level, ...others] = args.filter((arg) => arg != null && !isElement(arg));
  const flags = namedLevels.get(level) ?? (Number.isInteger(level) ? (level as number) : 0);
  // DirectDraw's other flags have no meaning in a browser, and are let through.
  ensure(
    !others.length && !(flags & DDSCL_EXCLUSIVE) !== !(flags & DDSCL_NORMAL),
    'setCooperativeLevel() takes "exclusive" or "normal" (or DDSCL_EXCLUSIVE or DDSCL_NORMAL), and maybe an element.',
  );
  return { flags, element: args.find(isElement) };
}

async function enter({ device, conditions }: Owned, element: Element | undefined): Promise<ClaimResult> {
  const canvases = device.canvases.filter((canvas) => 'nodeType' in canvas);
  ensure(device.canvases.length, 'Exclusive mode needs a canvas. Create the device with one.');
  ensure(
    !element || canvases.some((canvas) => holds(element, canvas)),
    'The element given to setCooperativeLevel() must be the canvas or contain it.',
  );
  const { fullscreen } = conditions.display.read();
  if (fullscreen === 'other') return DDERR_EXCLUSIVEMODEALREADYSET;
  const isThere = element ? element.matches(':fullscreen') : fullscreen === 'own';
  try {
    // A worker has no element, and leaves this to its page.
    if (!isThere) await (element ?? canvases[0])?.requestFullscreen();
  } catch {
    return DDERR_NOEXCLUSIVEMODE;
  }
  conditions.exclusive = true;
  return DD_OK;
}

async function leave({ device, conditions }: Owned, staysFullscreen: boolean): Promise<ClaimResult> {
  const mustExit = conditions.exclusive && !staysFullscreen && conditions.display.read().fullscreen === 'own';
  conditions.exclusive = false;
  const page = device.canvases.find((canvas) => 'nodeType' in canvas)?.ownerDocument;
  // It rejects if the user was quicker.
  if (mustExit) await page?.exitFullscreen().catch(() => {});
  return DD_OK;
}

/** Turns exclusive mode on or off, with the fullscreen that goes with it. A refusal changes nothing. */
export async function setExclusiveMode(owned: Owned, args: unknown[]): Promise<ClaimResult> {
  const { flags, element } = parse(args);
  const result = await (flags & DDSCL_EXCLUSIVE
    ? enter(owned, element)
    : leave(owned, !!(flags & DDSCL_FULLSCREEN)));
  owned.recovery.refresh();
  return result;
}
