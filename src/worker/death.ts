/** Calls `heard` after each call of a method that ends a worker, until `signal` aborts. */
export function hearEnd<Name extends 'terminate' | 'close'>(
  target: Record<Name, () => void>,
  name: Name,
  signal: AbortSignal,
  heard: () => void,
): void {
  const original = target[name];
  const wasOwn = Object.hasOwn(target, name);
  const wrapper = (): void => {
    original.call(target);
    if (!signal.aborted) heard();
  };
  target[name] = wrapper;
  signal.addEventListener('abort', () => {
    if (target[name] !== wrapper) return;
    if (wasOwn) target[name] = original;
    else delete target[name];
  });
}

// Insecure pages have no locks, and sandboxed frames are refused them.
const locks = (): LockManager | undefined => globalThis.navigator?.locks;

/** Holds a Web Lock until `signal` aborts. The browser frees it however the worker ends. */
export function holdLifeLock(signal: AbortSignal, held: (name: string) => void): void {
  locks()
    ?.request(`cooplevel:worker:${crypto.randomUUID()}`, { signal }, async (lock) => {
      if (signal.aborted) return;
      held(lock!.name);
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
    })
    .catch(() => {});
}

export function awaitLifeLock(name: string, signal: AbortSignal, freed: () => void): void {
  locks()
    ?.request(name, { signal }, freed)
    .catch(() => {});
}
