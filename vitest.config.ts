import { defineConfig } from 'vitest/config';
import { alias } from './vite.config.js';

export default defineConfig({
  resolve: { alias },
  test: { include: ['{src,demos,scripts}/**/*.test.ts'], testTimeout: 120_000 },
});
