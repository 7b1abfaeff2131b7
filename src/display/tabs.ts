const NAME = 'cooplevel:fullscreen';

/**
 * Tells whether another same-origin tab has fullscreen. The tab that has it holds a Web Lock, which the browser
 * frees even if that tab dies, and broadcasts a hint to look at the lock.
 */
export function watchOtherTabs(changed: () => void, signal: AbortSignal): () => boolean {
  const { locks } = navigator;
  let taken = false;
  // Insecure pages have no locks.
  if (!locks) return () => taken;
  const channel = new BroadcastChannel(NAME);
  let holding: AbortController | undefined;

  // A sandboxed frame is refused locks, and an abort rejects too.
  const request = (options: LockOptions, granted: (lock: Lock | null) => unknown): void =>
    void locks.request(NAME, options, granted).catch(() => {});

  function setTaken(value: boolean): void {
    taken = value;
    changed();
  }

  const look = (): void =>
    request({ mode: 'shared', ifAvailable: true }, (lock) => {
      if (lock || taken || holding) return;
      setTaken(true);
      request({ mode: 'shared', signal }, () => setTaken(false));
    });

  function claim(): void {
    holding?.abort();
    holding = undefined;
    // A hidden tab is not told that it lost fullscreen until it shows again.
    if (!document.fullscreenElement || document.hidden) return;
    const held = (holding = new AbortController()).signal;
    request({ signal: held }, async () => {
      if (held.aborted) return;
      channel.postMessage(0);
      await new Promise((resolve) => (held.onabort = resolve));
    });
  }

  channel.onmessage = look;
  document.addEventListener('fullscreenchange', claim, { signal });
  document.addEventListener('visibilitychange', claim, { signal });
  signal.onabort = () => {
    holding?.abort();
    channel.close();
  };
  claim();
  look();
  return () => taken;
}
