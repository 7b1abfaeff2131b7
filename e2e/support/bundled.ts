import { join } from 'node:path';
import { build } from 'rolldown';

async function bundle(input, root, alias) {
  const { output } = await build({
    input,
    cwd: root,
    platform: 'browser',
    logLevel: 'silent',
    write: false,
    output: { codeSplitting: false, comments: false },
    plugins: [
      {
        name: 'alias',
        resolveId: {
          filter: { id: alias.map(({ find }) => find) },
          handler: (id) => alias.reduce((path, { find, replacement }) => path.replace(find, replacement), id),
        },
      },
    ],
  });
  return output[0].code;
}

/** Serves /bundled/PATH as one file with all that PATH imports. Unbundled, an engine is a thousand requests. */
export const bundled = (root, alias) => ({
  name: 'bundled',
  configureServer({ middlewares }) {
    const bundles = new Map();
    middlewares.use('/bundled', (request, response, next) => {
      const path = join(root, new URL(request.url, 'http://localhost').pathname);
      if (!bundles.has(path)) bundles.set(path, bundle(path, root, alias));
      bundles.get(path).then((code) => response.setHeader('Content-Type', 'text/javascript').end(code), next);
    });
  },
});
