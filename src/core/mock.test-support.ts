import { afterEach, beforeEach, expect, vi } from 'vitest';
import { createDevice } from './device.js';
import { blindDisplay } from './display.js';

/** What the runtime has left running or logged, in the current test. */
export const world = { ports: new Set(), surfaced: [], logged: [], warned: [] };

/** Delivers by timer, so that the fake clock drives the work queue too. */
class TimerChannel {
  port1 = {
    onmessage: undefined,
    close: () => {
      clearTimeout(this.timer);
      world.ports.delete(this);
    },
  };
  port2 = {
    postMessage: () => {
      world.ports.add(this);
      this.timer = setTimeout(() => this.port1.onmessage());
    },
  };
}

export function resetWorld() {
  vi.clearAllTimers();
  Object.assign(world, { ports: new Set(), surfaced: [], logged: [], warned: [] });
}

/** Gives each test of the file a fake clock, animation frames and a record of what reaches the user. */
export function useFakeWorld() {
  beforeEach(() => {
    vi.useFakeTimers();
    resetWorld();
    vi.stubGlobal('MessageChannel', TimerChannel);
    vi.stubGlobal('requestAnimationFrame', (tick) => setTimeout(() => tick(performance.now()), 16));
    vi.stubGlobal('cancelAnimationFrame', (id) => clearTimeout(id));
    vi.stubGlobal('reportError', (error) => world.surfaced.push(error));
    vi.spyOn(console, 'error').mockImplementation((error) => world.logged.push(error));
    vi.spyOn(console, 'warn').mockImplementation((_, error) => world.warned.push(error));
  });
  afterEach(() => {
    vi.restoreAllMocks();
    vi.unstubAllGlobals();
    vi.useRealTimers();
  });
}

export const pass = (ms = 20) => vi.advanceTimersByTimeAsync(ms);

export function expectNothingRunning() {
  expect({ timers: vi.getTimerCount(), ports: world.ports.size }).toEqual({ timers: 0, ports: 0 });
}

/** A device on a GPU and a screen that the test controls. Each `native` is `{ id, dead }`. */
export function mockDevice(options = {}) {
  let newest = { id: 1, dead: false };
  let signals, displayChanged;
  const canvas = { width: 4, height: 4 };
  const screen = { hidden: false, fullscreen: 'none', mode: '1x' };
  const gpu = {
    available: true,
    stuck: false,
    /** When each request for a replacement came. */
    requests: [],
    /** What the next replacement is like, or an error if it is too weak. */
    replacement: { adapterChanged: false, dropped: [] },
    /** Kills the device without telling anybody yet. */
    die: () => void (newest.dead = true),
    lose(cause = 'unknown') {
      if (newest.told || gpu.disposed) return;
      newest.dead = newest.told = true;
      signals.lost(cause, 'mock');
    },
    wake: () => gpu.disposed || signals.wake(),
  };
  const backend = {
    native: newest,
    canvases: [canvas],
    watch: (listener) => (signals = listener),
    isLost: () => newest.dead,
    async acquire() {
      gpu.requests.push(performance.now());
      await gpu.latency?.();
      if (!gpu.available) return;
      if (gpu.replacement instanceof Error) throw gpu.replacement;
      newest = { id: newest.id + 1, dead: false };
      return gpu.replacement;
    },
    adopt: () => (backend.native = newest),
    size: () => ({ ...canvas }),
    pulse: () => !gpu.stuck,
    dispose: () => (gpu.disposed = true),
  };
  const openDisplay = (_, changed) => ((displayChanged = changed), { ...blindDisplay, read: () => screen });
  const device = createDevice(backend, openDisplay, options);

  const events = [];
  for (const type of ['lost', 'restored', 'failed'])
    device.addEventListener(type, (event) => events.push(event));
  return {
    device,
    gpu,
    backend,
    heard: () => events.map(({ type }) => type),
    lastReport: () => events.at(-1).detail,
    show: (state) => (Object.assign(screen, state), displayChanged()),
    resize: (width) => ((canvas.width = width), displayChanged()),
  };
}

/** A reloader that writes `+name@id` and `-name@id` to `log` as it builds and releases on each device. */
export const logging = (log, name, extra = {}) => ({
  name,
  create: ({ id }) => (log.push(`+${name}@${id}`), `${name}@${id}`),
  release: (value) => log.push(`-${value}`),
  ...extra,
});
