import type { Clock } from './clock.js';
import type { Kit } from './types.js';

export interface Chance {
  /** Makes what follows depend on the time and `phase` alone, not on how many numbers a recovery drew. */
  reseed(phase: number): void;
}

/** While the clock is held, dates follow it and random numbers follow a seed. */
export function tameChance(
  kit: Kit,
  clock: Clock,
  seededRandom: (seed: number) => () => number,
  seed: number | undefined,
): Chance {
  const epoch = seed === undefined ? Date.now() - kit.now() : Date.UTC(2025, 0, 1, 10, 10);
  const today = (): number => Math.floor(epoch + clock.now());
  let random = seededRandom(seed ?? 0);

  kit.wrap(Date, 'now', (proceed) => (clock.isHeld() ? today() : proceed()));
  Date.prototype.constructor = globalThis.Date = new Proxy(Date, {
    construct: (Real, args, target) =>
      Reflect.construct(Real, args.length || !clock.isHeld() ? args : [today()], target),
  });
  kit.wrap(Math, 'random', (proceed) => (clock.isHeld() ? random() : proceed()));

  // A page that is only paused for a moment keeps its real ids and idle time.
  if (seed !== undefined) {
    kit.wrap<Crypto, [], ArrayBufferView>('Crypto', 'getRandomValues', (proceed) => {
      const view = proceed();
      const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
      bytes.forEach((_, index) => (bytes[index] = random() * 256));
      return view;
    });
    kit.wrap('Crypto', 'randomUUID', () =>
      'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => Math.floor(random() * 16).toString(16)),
    );

    const { setTimeout, clearTimeout } = globalThis;
    kit.wrap<unknown, [IdleRequestCallback]>(globalThis, 'requestIdleCallback', (_, __, [callback]) => {
      let remaining = 10;
      return setTimeout(
        () => callback({ didTimeout: false, timeRemaining: () => Math.max(remaining--, 0) }),
        1,
      );
    });
    kit.wrap<unknown, [number]>(globalThis, 'cancelIdleCallback', (_, __, [id]) => clearTimeout(id));

    // When a shader has compiled is a matter of luck; asking for its status waits for it anyway.
    const COMPLETION_STATUS = 0x91b1;
    for (const owner of ['WebGLRenderingContext', 'WebGL2RenderingContext']) {
      for (const name of ['getProgramParameter', 'getShaderParameter']) {
        kit.wrap(owner, name, (proceed, _, [, parameter]) => parameter === COMPLETION_STATUS || proceed());
      }
    }

    if (kit.page) {
      Object.defineProperty(AnimationTimeline.prototype, 'currentTime', { get: clock.now });
    }
  }

  return {
    reseed(phase) {
      random = seededRandom(Math.imul(Math.round(clock.now()) * 2 + phase + 1, 0x2c1b3c6d) ^ (seed ?? 0));
    },
  };
}
