import { execSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { BrowserType } from 'playwright/test';
import { loadPeer } from '../playwright/peer.js';
import { CommandError } from './options.js';

const PACKAGES = ['playwright-core', 'playwright', '@playwright/test'];
const FIX = 'cooplevel check needs Playwright. Run: npm install --save-dev playwright-core';

/** The project's Playwright. Where it has none, `playwright-core` is fetched once into the user's cache. */
export function loadChromium(offline: boolean): BrowserType {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'cooplevel');
  const load = (...folders: string[]): BrowserType | undefined =>
    loadPeer<{ chromium: BrowserType }>(PACKAGES, folders)?.chromium;
  const installed = load(process.cwd()) ?? load(cache);
  if (installed) return installed;
  if (offline) throw new CommandError(FIX);

  console.error(`This project has no Playwright. Installing playwright-core, once, into ${cache}`);
  try {
    mkdirSync(cache, { recursive: true });
    writeFileSync(join(cache, 'package.json'), '{}');
    const install =
      'npm install --prefix . --ignore-scripts --no-audit --no-fund --fetch-retries 0 playwright-core@1';
    execSync(install, { cwd: cache, stdio: 'ignore', timeout: 60_000 });
  } catch {
    throw new CommandError(`That failed. ${FIX}`);
  }
  // Node remembers that a package was missing, but not that a folder was.
  return loadPeer<{ chromium: BrowserType }>([join(cache, 'node_modules', 'playwright-core')])!.chromium;
}
