import { deferred, type Deferred } from '../core/async.js';

const NAME = 'cooplevel:fullscreen';

/**
 * Tells whether another same-origin tab has fullscreen. The tab that has it holds a Web Lock, which the browser
 * frees even if that tab dies, and broadcasts a hint to look at the lock.
 */
export function watchOtherTabs(changed: () => void, signal: AbortSignal): () => boolean {
  let channel: BroadcastChannel | undefined;
  let taken = false;
  let holding: Deferred<void> | undefined;

  // An insecure page has no locks, a sandboxed frame is refused them, and an abort rejects too.
  const request = (options: LockOptions, granted: (lock: Lock | null) => unknown): unknown =>
    navigator.locks?.request(NAME, options, granted).catch(() => {});

  function setTaken(value: boolean): void {
    taken = value;
    changed();
  }

  const look = (): unknown =>
    request({ mode: 'shared', ifAvailable: true }, (lock) => {
      if (lock || taken || holding) return;
      setTaken(true);
      request({ mode: 'shared', signal }, () => setTaken(false));
    });

  function claim(): void {
    holding?.resolve();
    holding = undefined;
    // A hidden tab is not told that it lost fullscreen until it shows again.
    if (!document.fullscreenElement || document.hidden) return;
    const { promise } = (holding = deferred());
    request({ signal }, () => {
      channel?.postMessage(0);
      return promise;
    });
  }

  try {
    (channel = new BroadcastChannel(NAME)).onmessage = look;
  } catch {
    // Firefox refuses it where cookies are blocked.
  }
  document.addEventListener('fullscreenchange', claim, { signal });
  document.addEventListener('visibilitychange', claim, { signal });
  signal.onabort = () => {
    holding?.resolve();
    channel?.close();
  };
  claim();
  look();
  return () => taken;
}
