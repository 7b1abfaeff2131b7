import { fileURLToPath } from 'node:url';
import { createServer } from 'vite';
import { alias } from '../../vite.config.js';
import { bundled } from './bundled.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Serves the checkout on a free loopback port: /demos/, /e2e/pages/, and public/ at the root. */
export async function serveCheckout({ headers = {} } = {}) {
  const server = await createServer({
    configFile: false,
    root,
    cacheDir: 'node_modules/.vite-e2e',
    appType: 'mpa',
    logLevel: 'error',
    resolve: { alias },
    plugins: [bundled(root, alias)],
    // Finding a dependency late, or a changed file, would reload the page under test.
    optimizeDeps: { noDiscovery: true, include: [] },
    server: { host: '127.0.0.1', port: 0, watch: null, headers },
  });
  await server.listen();
  return { origin: new URL(server.resolvedUrls.local[0]).origin, close: () => server.close() };
}
