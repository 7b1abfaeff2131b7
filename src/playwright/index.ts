export { expect } from '@playwright/test';
export { launchArgs } from './chromium.js';
export { test, type Gpu } from './fixtures.js';
