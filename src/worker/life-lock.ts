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
