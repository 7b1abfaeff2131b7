import type { Kit } from './types.js';

export function createKit(): Kit {
  const setTimeout = globalThis.setTimeout.bind(globalThis) as unknown as Kit['setTimeout'];
  const clearTimeout = globalThis.clearTimeout.bind(globalThis);
  const requestFrame = globalThis.requestAnimationFrame?.bind(globalThis);
  const Channel = MessageChannel;
  // Frames that are off screen, and workers with no canvas, may get no animation frames.
  const frameWaitMs = globalThis.top === globalThis.self ? 5000 : 250;

  // Asked now, before a worker's script can make up a `document`.
  const page = globalThis.document as Document | undefined;

  return {
    page,
    now: performance.now.bind(performance),
    setTimeout,
    clearTimeout,
    sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
    wrap(target, name, around) {
      let owner: object | null | undefined =
        typeof target === 'string' ? Reflect.get(globalThis, target)?.prototype : target;
      // A worker keeps its globals on a prototype.
      while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner);
      const original = owner && Reflect.get(owner, name);
      if (!owner || typeof original !== 'function') return;
      // A method, so that like a native one it is no constructor.
      const { wrapper } = {
        wrapper(this: never, ...args: unknown[]): unknown {
          const proceed = (...replaced: unknown[]): never =>
            Reflect.apply(original, this, replaced.length ? replaced : args) as never;
          return around(proceed, this, args as never);
        },
      };
      Object.defineProperties(wrapper, { name: { value: name }, length: { value: original.length } });
      Reflect.set(owner, name, wrapper);
    },
    inTask: (callback) =>
      new Promise((resolve) => {
        const { port1, port2 } = new Channel();
        port1.onmessage = ({ data: isLast }) => {
          if (!isLast) return callback?.();
          port1.close();
          resolve();
        };
        port2.postMessage(false);
        port2.postMessage(true);
      }),
    inFrame: (callbacks = []) =>
      new Promise((resolve) => {
        const queue = [...callbacks, resolve];
        const runNext = (): void => queue.shift()?.();
        const fallback = setTimeout(
          () => queue.forEach(() => setTimeout(runNext, 0)),
          page?.hidden ? 0 : frameWaitMs,
        );
        queue.push(() => clearTimeout(fallback));
        queue.forEach(() => requestFrame?.(runNext));
      }),
  };
}
