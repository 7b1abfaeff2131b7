import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

/** Takes a path from the top of the checkout. */
export const importTypeScript = async (path) =>
  (await runnerImport(fileURLToPath(new URL(`../${path}`, import.meta.url)))).module;
