import { isPage } from '../../../core/scope.js';
import type { Canvas } from '../../../core/types.js';

/** Tells when the browser has shown what was drawn to a canvas. No API says so directly. */
interface Presentation {
  /** Something is being drawn. */
  expect(): void;
  hasHappened(): boolean;
  reset(): void;
}

/**
 * An intersection observer makes its first entry in the rendering step that paints the canvas, after the animation
 * frame callbacks, and `takeRecords` has that entry before any later task can draw.
 */
function watchElement(ref: WeakRef<HTMLCanvasElement>): Presentation {
  let isWatching = false;
  let hasHappened = false;
  const observer = new IntersectionObserver(hear);

  function hear(entries: IntersectionObserverEntry[]): void {
    // A canvas that has no box is not shown, and keeps its contents.
    if (!entries.some(({ boundingClientRect }) => boundingClientRect.width)) return;
    hasHappened = true;
    stop();
  }

  function stop(): void {
    if (isWatching) observer.disconnect();
    isWatching = false;
  }

  return {
    expect() {
      if (!isWatching) observer.observe(ref.deref()!);
      isWatching = true;
    },
    hasHappened() {
      if (isWatching) hear(observer.takeRecords());
      return hasHappened;
    },
    reset() {
      stop();
      hasHappened = false;
    },
  };
}

/** The offscreen canvases that this worker is known to have made itself. */
export const homeMade = new WeakSet<object>();

/** Only an offscreen canvas that came from an element is shown, and a page sends those to its workers. */
export const isNeverShown = (canvas: Canvas): boolean =>
  !('nodeType' in canvas) && (isPage() || homeMade.has(canvas));

/** An offscreen canvas is taken to be shown between two animation frames. */
function watchFrames(): Presentation {
  let isWatching = false;
  let isDrawn = false;
  let hasHappened = false;

  function frame(): void {
    // Asking again before the app does keeps this the first callback of each frame.
    isWatching = isDrawn;
    if (isWatching) requestAnimationFrame(frame);
    hasHappened ||= isDrawn;
    isDrawn = false;
  }

  return {
    expect() {
      isDrawn = true;
      if (!isWatching) globalThis.requestAnimationFrame?.(frame);
      isWatching = true;
    },
    hasHappened: () => hasHappened,
    reset() {
      hasHappened = isDrawn = false;
    },
  };
}

/** After this many frames alike, an app is trusted to go on that way. */
const HABIT_FRAMES = 8;

/**
 * Watching costs a task for each frame. An app that draws each frame in one go, and clears the canvas itself, is
 * spared that for as long as it keeps doing so.
 */
export class Frames {
  /** Whether the app has cleared this frame's picture itself. */
  isCleared = false;
  private readonly presentation: Presentation;
  /** The run of script that began this frame, if there is one. */
  private firstRun: number | undefined = undefined;
  private frameTime: unknown = undefined;
  private isSpread = false;
  private alike = 0;
  /** Its time is the same for all the callbacks of one animation frame. A worker has nothing like it. */
  private readonly timeline = isPage() ? document.timeline : undefined;

  constructor(canvas: Canvas) {
    this.presentation = 'nodeType' in canvas ? watchElement(new WeakRef(canvas)) : watchFrames();
  }

  isShown(run: number): boolean {
    if (this.alike < HABIT_FRAMES) return this.presentation.hasHappened();
    return run !== (this.firstRun ?? run) && this.timeOf(run) !== this.frameTime;
  }

  draw(run: number): void {
    this.frameTime ??= this.timeOf(run);
    this.isSpread ||= run !== (this.firstRun ??= run);
    if (this.alike < HABIT_FRAMES) this.presentation.expect();
  }

  /** The drawing buffer is blank again. A resize does that too, also to a canvas that is never shown. */
  next(wasShown: boolean): void {
    this.alike = wasShown && this.isCleared && !this.isSpread ? this.alike + 1 : 0;
    this.isCleared = this.isSpread = false;
    this.firstRun = this.frameTime = undefined;
    this.presentation.reset();
  }

  private timeOf(run: number): unknown {
    return this.timeline?.currentTime ?? run;
  }
}
