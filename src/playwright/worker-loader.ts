import type { Browser } from 'playwright/test';
import { PROBE } from './probe/source.js';

const MARK = new RegExp(`[?&]${PROBE}=([a-z]+)(_isolated)?$`);

/**
 * Answers the marked URLs that the probe gives to workers: with a script that loads the probe, then the
 * worker's own. Playwright has no init scripts for workers, and its routes would slow every request.
 */
export async function serveWorkerLoaders(browser: Browser, probe: () => string): Promise<void> {
  const session = await browser.newBrowserCDPSession();
  session.on('Fetch.requestPaused', ({ requestId, request: { url } }) => {
    const [, mode, isolated] = MARK.exec(url) ?? [];
    const scripts = [url.replace(MARK, (mark) => `${mark[0]}${PROBE}=source`), url.replace(MARK, '')];
    const load = (script: string): string =>
      mode === 'module' ? `import ${JSON.stringify(script)};` : `importScripts(${JSON.stringify(script)});`;
    const responseHeaders = [{ name: 'Content-Type', value: 'text/javascript; charset=utf-8' }];
    if (isolated) responseHeaders.push({ name: 'Cross-Origin-Embedder-Policy', value: 'require-corp' });
    const body = Buffer.from(mode === 'source' ? probe() : scripts.map(load).join('\n')).toString('base64');
    const answer = mode
      ? session.send('Fetch.fulfillRequest', { requestId, responseCode: 200, responseHeaders, body })
      : session.send('Fetch.continueRequest', { requestId });
    // The page may have closed meanwhile.
    answer.catch(() => {});
  });
  await session.send('Fetch.enable', { patterns: [{ urlPattern: `*${PROBE}=*` }] });
}
