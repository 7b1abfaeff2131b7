import { hash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { commitToGit, createProject, packTarball, pinned, run } from './consumer.test-support.js';
import { entries, manifest } from './program.test-support.js';

const scratch = mkdtempSync(join(tmpdir(), 'cooplevel package '));
const apps = {};

beforeAll(() => {
  for (const [source, address] of Object.entries({
    tarball: packTarball(scratch),
    git: commitToGit(scratch),
  })) {
    apps[source] = createProject(
      join(scratch, source),
      [address, pinned('vite'), pinned('typescript')],
      'e2e/tools/app',
    );
  }
}, 600_000);
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe.each(['tarball', 'git'])('installed from %s', (source) => {
  test('a new Vite app type-checks with no other package, and builds', () => {
    const needsNoPeer = entries.filter(({ name }) => !/twgl|playwright/.test(name));
    const imports = needsNoPeer.map(({ name }, index) => `export * as entry${index} from '${name}';`);
    writeFileSync(join(apps[source], 'entries.ts'), imports.join('\n'));
    run(apps[source], 'npx --no-install tsc && npx --no-install vite build');
    expect(existsSync(join(apps[source], 'dist/index.html'))).toBe(true);
  });

  test('every entry can be imported under Node, with no peer installed', () => {
    const script = `const before = Reflect.ownKeys(globalThis).length;
      ${entries.map(({ name }) => `await import('${name}');`).join('\n')}
      console.log(Reflect.ownKeys(globalThis).length - before, 'new globals');
      try { (await import('cooplevel/playwright')).test('name'); } catch (error) { console.log(error.message); }`;
    writeFileSync(join(apps[source], 'import.js'), script);
    expect(run(apps[source], 'node import.js')).toMatch(
      /^0 new globals\n.*npm install --save-dev @playwright\/test/,
    );
  });

  test('the command runs, and says how to get Playwright', () => {
    const npx = `env XDG_CACHE_HOME="${scratch}" npx --no-install cooplevel`;
    expect(run(apps[source], `${npx} -v`).trim()).toBe(manifest.version);
    expect(() => run(apps[source], `${npx} check --offline index.html`)).toThrow(
      /npm install --save-dev playwright-core/,
    );
  });
});

test('both sources give the same files, so what runs from one runs from the other', () => {
  const [fromTarball, fromGit] = Object.values(apps).map((app) => {
    const cwd = join(app, 'node_modules/cooplevel/dist');
    const read = (file) => hash('sha1', readFileSync(join(cwd, file)));
    return Object.fromEntries(globSync('**', { cwd }).map((file) => [file, read(file)]));
  });
  expect(Object.keys(fromTarball)).toEqual(
    expect.arrayContaining(['auto.global.js', 'THIRD-PARTY-NOTICES.txt']),
  );
  expect(fromGit).toEqual(fromTarball);
});

test('the package has no dependency, and its lockfile names no registry', () => {
  expect(manifest.dependencies).toBeUndefined();
  expect(readFileSync('package-lock.json', 'utf8')).not.toMatch(/"resolved"/);
});
