import { defineConfig } from '@playwright/test';
import shortForm from '../../playwright.config.js';

export default defineConfig(shortForm, {
  testDir: '.',
  testMatch: '*.{spec,soak}.ts',
  globalSetup: '../support/global-setup.ts',
  timeout: 900_000,
  metadata: { losses: 1000, crashes: 50, isFull: true },
});
