import { fileURLToPath } from 'node:url';
import { createServer } from 'vite';
import { alias } from '../../vite.config.js';

/** Serves the checkout on a free loopback port: /demos/, /e2e/pages/, and public/ at the root. */
export async function serveCheckout() {
  const server = await createServer({
    configFile: false,
    root: fileURLToPath(new URL('../..', import.meta.url)),
    cacheDir: 'node_modules/.vite-e2e',
    appType: 'mpa',
    logLevel: 'error',
    resolve: { alias },
    // Finding a dependency late, or a changed file, would reload the page under test.
    optimizeDeps: { noDiscovery: true, include: [] },
    server: { host: '127.0.0.1', port: 0, watch: null },
  });
  await server.listen();
  return { origin: new URL(server.resolvedUrls.local[0]).origin, close: () => server.close() };
}
