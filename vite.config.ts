import { globSync } from 'tinyglobby';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const fromRoot = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Demos and test pages import the package by name, as users do, and get the source. */
export const alias = [
  { find: /^cooplevel$/, replacement: fromRoot('src/index.ts') },
  { find: /^cooplevel\/(\w+)$/, replacement: fromRoot('src/$1/index.ts') },
];

export default defineConfig({
  root: fromRoot('demos'),
  base: './',
  publicDir: fromRoot('public'),
  resolve: { alias },
  build: {
    outDir: fromRoot('site'),
    emptyOutDir: true,
    rolldownOptions: { input: globSync('**/*.html', { cwd: fromRoot('demos'), absolute: true }) },
  },
});
