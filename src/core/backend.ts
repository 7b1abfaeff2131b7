import type { Canvas, LossCause, Size } from './types.js';

/** Evidence that `checkDeviceState` turns into a finer code. */
export type Fault = 'hung' | 'removed' | 'out-of-memory';

interface Replacement {
  /** Against the device before it. */
  adapterChanged: boolean;
  /** Against the first device, which the app made its choices for. */
  dropped: string[];
}

/** What a back end tells the state machine. It passes on nothing from a retired device. */
export interface BackendSignals {
  lost(cause: LossCause, message: string): void;
  /** A replacement may be there: poll now. */
  wake(): void;
  fault(fault: Fault): void;
}

/** All that the state machine knows of a graphics API. */
export interface Backend<Native> {
  /** Missing only until a blocked page gets its first context. */
  native: Native | undefined;
  readonly canvases: readonly Canvas[];
  /** Whether a loss can end this thread's animation frames for good. */
  readonly stallsFrames?: boolean;
  /** Starts the signals. */
  watch(signals: BackendSignals): void;
  /** Whether the newest device is known to be dead, maybe before its signal. Called on every frame. */
  isLost(): boolean;
  /** One try for a replacement. Rejects with a `NotAvailableError` if what came back is too weak. */
  acquire(): Promise<Replacement | undefined>;
  /** Makes the replacement `native`. */
  adopt(): void;
  size(): Size;
  /** Whether the GPU got to the last marker; if so, places the next. Never blocks. */
  pulse(): boolean;
  /** Sees each error of a frame or reloader, which some browsers give in place of a loss signal. */
  inspect?(error: unknown): void;
  /** Clears the errors that come of releasing a dead device's objects. */
  tidy?(): void;
  dispose(): void;
}

/** Marks the runtime's own requests for a context or adapter, so that `cooplevel/auto` leaves them alone. */
export const UNMANAGED = /* @__PURE__ */ Symbol.for('cooplevel.unmanaged');

export const drawableSize = (width?: number, height?: number): Size => ({
  width: width || 1,
  height: height || 1,
});
