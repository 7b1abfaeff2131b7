import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

export const importTypeScript = async (path) =>
  (await runnerImport(fileURLToPath(new URL(path, import.meta.url)))).module;
