/// <reference lib="esnext.disposable" preserve="true" />
import type { RecoveryError } from './errors.js';
import type { CooperativeLevel, DeviceState, Outcome } from './results.js';

export type Canvas = HTMLCanvasElement | OffscreenCanvas;

export type WebGLContext = WebGLRenderingContext | WebGL2RenderingContext;

export interface DeviceOptions {
  /** Reset as soon as that can work. With `false`, call `reset()` on `D3DERR_DEVICENOTRESET`. Default `true`. */
  autoReset?: boolean;
  /** Once the canvas has been fullscreen, losing fullscreen or visibility loses the device. Default `false`. */
  exclusive?: boolean;
  /** How often a reloader may fail in a row before recovery is given up. Default 3. */
  maxAttempts?: number;
  /** How many losses in a row make a crash loop. Default 10. */
  maxLosses?: number;
  /** A device that stays up for this long ends a row of losses. Default 3000. */
  stableMs?: number;
  /** Work that makes no progress for this long is a hang. `Infinity` stops the heartbeat. Default 3000. */
  hangMs?: number;
}

/** In device pixels, and never zero. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

export type ValuesOf<Deps extends readonly Resource[]> = { -readonly [K in keyof Deps]: Deps[K]['value'] };

export interface ReloadContext<Deps extends readonly Resource[] = readonly Resource[]> {
  /** The values of `dependsOn`, in its order. */
  readonly deps: ValuesOf<Deps>;
  /** Aborted when the result is no longer wanted. */
  readonly signal: AbortSignal;
  /** The drawing buffer's size; with several canvases, the first one's. */
  readonly size: Size;
}

export interface Reloader<Native, Value, Deps extends readonly Resource[] = readonly Resource[]> {
  /** Shown in errors and reports. */
  name?: string;
  dependsOn?: Deps;
  /** Rebuild this resource and its dependents when a canvas is resized or the display mode changes. */
  sizeDependent?: boolean;
  create(native: Native, context: ReloadContext<Deps>): Value | PromiseLike<Value>;
  /** Runs once for each value made, with the `native` that it was made on. */
  release?(value: Value, native: Native): void;
}

export interface Resource<Value = unknown> {
  readonly name: string;
  /** Throws a `ResourceLostError` until it is first built, and from the start of a reset until it is rebuilt. */
  readonly value: Value;
  /** True unless `value` is built and its device works. */
  readonly isLost: boolean;
  /** Releases and forgets this resource, and before it everything that depends on it. */
  dispose(): void;
  [Symbol.dispose](): void;
}

/** What the browser gave evidence of. `'reloader'` is a reloader that failed on a working device. */
export type LossCause =
  | 'unknown'
  | 'destroyed'
  | 'evicted'
  | 'blocked'
  | 'hung'
  | 'removed'
  | 'out-of-memory'
  | 'exclusive'
  | 'reloader';

export interface ResourceReport {
  name: string;
  outcome: 'restored' | 'failed';
  /** How long its last attempt took. */
  ms: number;
  attempts: number;
  error?: string;
}

/** One outage, from the loss on. Plain data. */
export interface RecoveryReport {
  cause: LossCause;
  /** The browser's words, if it had any. */
  message: string;
  generation: number;
  /** How many resets were started. */
  attempts: number;
  /** How often the browser was asked for a replacement. */
  polls: number;
  downMs: number;
  adapterChanged: boolean;
  /** The features, limits and extensions that the first device had and this one lacks. */
  dropped: string[];
  resources: ResourceReport[];
  /** Why recovery was given up, if it was. */
  failure?: { reason: 'crash-loop' | 'reloader' | 'adapter'; message: string };
}

export interface Progress {
  /** The resource that was just built. */
  name: string;
  done: number;
  total: number;
}

export interface Frame {
  /** Milliseconds of play so far, without the pauses. */
  readonly time: number;
  /** Milliseconds since the last frame. After a pause, the step from before it. */
  readonly delta: number;
}

export interface DeviceEventMap {
  /** Once for each outage, however many losses it holds. */
  lost: CustomEvent<RecoveryReport>;
  progress: CustomEvent<Progress>;
  restored: CustomEvent<RecoveryReport>;
  /** Also logged to the console, unless a listener calls `preventDefault()`. */
  failed: CustomEvent<RecoveryReport>;
  levelchange: CustomEvent<{ level: CooperativeLevel; previous: CooperativeLevel }>;
}

/** An `EventTarget` whose listeners are typed by a map of events. */
export interface TypedEventTarget<Events> extends EventTarget {
  addEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => void,
    options?: boolean | AddEventListenerOptions,
  ): void;
  addEventListener(...args: Parameters<EventTarget['addEventListener']>): void;
  removeEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => void,
    options?: boolean | EventListenerOptions,
  ): void;
  removeEventListener(...args: Parameters<EventTarget['removeEventListener']>): void;
}

export interface Device<Native = unknown> extends TypedEventTarget<DeviceEventMap> {
  /** The context, or the current `GPUDevice`, which is replaced when a reset starts. */
  readonly native: Native;
  /** How many devices there have been, this one included. */
  readonly generation: number;
  readonly canvases: readonly Canvas[];
  /** The report so far, while the device is down. */
  readonly outage: RecoveryReport | undefined;
  /** Why recovery was given up, while the level is `D3DERR_DRIVERINTERNALERROR`. */
  readonly failure: RecoveryError | undefined;
  /** Answers at once, with no allocation and no round trip to the GPU process. */
  testCooperativeLevel(): CooperativeLevel;
  /** The finer codes for `element`, by default the first canvas. `null` asks whether something else has fullscreen. */
  checkDeviceState(element?: Element | OffscreenCanvas | null): DeviceState;
  /** Ends a frame. Gives `D3DERR_DEVICELOST` when lost, and also when not yet reset. */
  present(): Outcome;
  /** Never rejects. On a working device it takes up a mode change and rebuilds the size-dependent resources. */
  reset(): Promise<Outcome>;
  /** Builds the resource now if it can, and again after each loss. */
  register<Value, const Deps extends readonly Resource[] = []>(
    reloader: Reloader<Native, Value, Deps>,
  ): Resource<Value>;
  /** Resolves when the level is `D3D_OK` and every resource is built. Rejects when given up or disposed. */
  ready(): Promise<void>;
  /** Calls `frame` on each animation frame while the device is ready. Returns a function that stops it. */
  run(frame: (native: Native, frame: Frame) => unknown): () => void;
  dispose(): void;
  [Symbol.dispose](): void;
}
