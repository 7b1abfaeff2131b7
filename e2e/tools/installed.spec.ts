import { expect, test } from 'cooplevel/playwright';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createProject, packTarball, pinned, run } from '../../scripts/consumer.test-support.js';
import { typeScriptBlocks } from '../../scripts/markdown.test-support.js';

let scratch, tarball, site;

test.describe.configure({ timeout: 300_000 });
test.beforeAll(() => {
  test.setTimeout(300_000);
  scratch = mkdtempSync(join(tmpdir(), 'cooplevel installed '));
  tarball = packTarball(scratch);
  site = createProject(join(scratch, 'app'), [tarball, pinned('vite')], 'e2e/tools/app');
  run(site, 'npx --no-install vite build');
});
test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the command passes a new Vite app, in a project that has no Playwright', () => {
  const output = run(
    site,
    `env XDG_CACHE_HOME="${scratch}" npx --no-install cooplevel check dist --frames 4`,
  );
  expect(output).toMatch(/1 page: 1 survived/);
});

for (const peer of ['@playwright/test', 'playwright']) {
  test(`the README's Playwright example passes in an empty project with ${peer}`, () => {
    const examples = typeScriptBlocks('README.md').filter(({ code }) =>
      code.includes("'cooplevel/playwright'"),
    );
    expect(examples).toHaveLength(1);
    const project = createProject(mkdtempSync(join(scratch, 'tests ')), [tarball, pinned(peer)]);
    writeFileSync(join(project, 'readme.spec.ts'), examples[0].code.replace('http://localhost:5173', '/'));
    // The app's own dev server, on a free port that becomes the tests' base URL.
    const config = `exports.webServer = {
      command: 'npx --no-install vite --host 127.0.0.1 --port 0',
      cwd: ${JSON.stringify(site)},
      env: { NO_COLOR: '1' },
      wait: { stdout: /(?<playwright_test_base_url>http:[\\w./:]+)/ },
    };`;
    writeFileSync(join(project, 'playwright.config.js'), config);
    expect(run(project, 'npx --no-install playwright test')).toMatch(/1 passed/);
  });
}

test('a crash in one test leaves a parallel test alone', () => {
  const project = createProject(join(scratch, 'parallel'), [tarball, pinned('@playwright/test')]);
  cpSync('e2e/tools/pages/parallel.js', join(project, 'parallel.spec.mjs'));
  expect(run(project, 'npx --no-install playwright test --workers 2')).toMatch(/2 passed/);
});
