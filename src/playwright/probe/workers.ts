/**
 * Runs `source` first in each worker that this frame or worker starts. A worker from the network keeps
 * its address, and so its relative URLs, and gains `marker`, which Node answers with a loader.
 */
export function spreadToWorkers(
  page: Document | undefined,
  source: () => string,
  marker: string,
  started: () => void,
): void {
  const ownMark = new RegExp(`[?&]${marker}=\\w+`);
  for (const name of page ? [] : ['href', 'search']) {
    const value = String(Reflect.get(location, name)).replace(ownMark, '');
    Object.defineProperty(location, name, { value });
  }
  if (!globalThis.Worker) return;

  const asUrl = (code: string): string => URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));

  function redirect(url: URL, isModule: boolean): string {
    if (url.protocol.startsWith('http')) {
      const mode = `${isModule ? 'module' : 'classic'}${crossOriginIsolated ? '_isolated' : ''}`;
      url.search += `${url.search ? '&' : '?'}${marker}=${mode}`;
      return url.href;
    }
    // Read now, since pages revoke such a URL as soon as the worker is made.
    const request = new XMLHttpRequest();
    request.open('GET', url, false);
    request.send();
    const scripts = [source(), request.responseText].map((code) => JSON.stringify(asUrl(code)));
    return asUrl(
      scripts.map((script) => (isModule ? `import ${script};` : `importScripts(${script});`)).join(''),
    );
  }

  globalThis.Worker = new Proxy(Worker, {
    construct(Real, [address, options], target) {
      try {
        const url = new URL(address, page?.baseURI ?? location.href);
        // A TrustedScriptURL cannot be replaced by a string.
        const isPlain = typeof address === 'string' || address instanceof URL;
        if (isPlain) address = redirect(url, options?.type === 'module');
      } catch {
        // The browser has its own words for a bad address.
      }
      started();
      return Reflect.construct(Real, [address, options], target);
    },
  });
}
