import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, runnerImport } from 'vite';

const { alias } = (await runnerImport(resolve(import.meta.dirname, '../vite.config.ts'))).module;

const ENTRY = resolve('bundle-entry.js');

/** Bundles a snippet against the source as an app's build would, and gives its code and gzipped size. */
export async function bundle(snippet) {
  const { output } = await build({
    configFile: false,
    logLevel: 'error',
    publicDir: false,
    resolve: { alias },
    plugins: [
      {
        name: 'snippet',
        resolveId: (id) => (id === ENTRY ? id : undefined),
        load: (id) => (id === ENTRY ? snippet : undefined),
      },
    ],
    build: { write: false, modulePreload: false, rolldownOptions: { input: ENTRY } },
  });
  const [{ code }] = output;
  return { code, gzipped: gzipSync(code).length };
}
