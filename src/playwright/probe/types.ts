import type { RecoveryReport } from '../../core/types.js';

/** `notRestored` comes from managed devices only. */
export type PageReport = RecoveryReport & { notRestored?: { name: string; reason: string }[] };

/** What one frame or worker knows of its use of the GPU. */
export interface GpuStatus {
  /** The contexts and devices that it has opened so far. */
  opened: number;
  /** Counts draws, clears and submits. */
  work: number;
  draws: number;
  /** Since `arm()`: whether something was lost, and whether something works again. */
  reached: boolean;
  revived: boolean;
  /** The canvases on screen that have no working context or device. */
  dead: number;
  /** Whether a restore was asked for, or a cooplevel device is at work on one. */
  recovering: boolean;
  /** How many cooplevel devices have not finished their recovery. */
  unfinished: number;
  /** Whether `cooplevel/auto` is holding the page. */
  shielded: boolean;
  reports: PageReport[];
}

export interface Status extends GpuStatus {
  /** Promises of the platform that have not settled. */
  pending: number;
  /** Timers that were set during the outage and are due soon. */
  timers: number;
  /** Single timers of over a second that were set during the outage, as before a late retry. */
  waits: number;
  /** Whether a frame or a timer is waiting for the clock. */
  scheduled: boolean;
  /** Whether the frame that fell into the outage has yet to draw. */
  owed: boolean;
  /** How often the app was called since the outage began. */
  outageFrames: number;
}

export interface Sighting {
  canvases: number;
  /** Whether a part of a canvas lies outside the viewport. */
  overflows: boolean;
}

/** What Node can ask of one frame or worker. */
export interface Probe {
  status(): Status;
  /** A soft loss of every context and device. Gives how many there were. */
  lose(): Promise<number>;
  /** Stops the clock. From here on, only `step` moves it. */
  hold(): void;
  release(): void;
  step(ms: number): Promise<Status>;
  /** Runs the next timer that is due in up to `ms`, early. False if there is none. */
  expedite(ms: number): boolean;
  /** Expects a loss. One frame, `ms` after the last, falls into the outage. */
  arm(ms: number): void;
  /** Repeats a frame that has yet to draw. With `force` it repeats any frame, and polling timers too. */
  nudge(force: boolean): Promise<Status>;
  disarm(): Promise<void>;
  /** Marks the canvases that show the GPU's work, and applies a style until `unmark`. Resolves once they are on the screen. */
  mark(style: string): Promise<Sighting>;
  unmark(): void;
}

/** The browser's own functions, from before any page script, and the means to patch them. */
export interface Kit {
  /** Nothing in a worker. */
  page: Document | undefined;
  /** Does nothing where the owner or the method is missing. A string names a global class. */
  wrap<Self, Args extends unknown[], Result = unknown>(
    owner: string | object | undefined,
    name: string,
    around: (proceed: (...replaced: unknown[]) => Result, self: Self, args: Args) => unknown,
  ): void;
  now(): number;
  setTimeout(callback: () => void, ms: number): number;
  clearTimeout(id: number): void;
  sleep(ms: number): Promise<void>;
  /** Runs `callback` in a task of its own, so that its errors and microtasks behave as usual. */
  inTask(callback?: () => void): Promise<void>;
  /** Runs the callbacks in one real animation frame, or without one where the browser gives none. */
  inFrame(callbacks?: (() => void)[]): Promise<void>;
}
