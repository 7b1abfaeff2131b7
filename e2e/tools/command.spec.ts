import { expect, test } from 'cooplevel/playwright';
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const SCENE = 'e2e/tools/pages/scene.html';
let scratch;

test.describe.configure({ timeout: 400_000 });
test.beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), 'cooplevel check '));
  execFileSync(process.execPath, ['scripts/build.js', '--out', scratch]);
});
test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function check(args, env = {}) {
  const command = [join(scratch, 'cli.mjs'), 'check', '--offline', '--out', join(scratch, 'report'), ...args];
  return new Promise((resolve) =>
    execFile(process.execPath, command, { env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ exitCode: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

/** Checks the pages in one run, and expects the verdict that is given for each. */
async function expectVerdicts(verdicts, exitCode, options = []) {
  const run = await check([
    '--json',
    '--viewport',
    '320x240',
    '--frames',
    '12',
    ...options,
    ...Object.keys(verdicts),
  ]);
  const { results } = JSON.parse(run.stdout);
  const seen = Object.fromEntries(results.map(({ page, verdict }) => [page, verdict]));
  expect(seen, run.stdout).toEqual(verdicts);
  expect(run.exitCode).toBe(exitCode);
  return results;
}

function writePages(name, files) {
  const folder = join(scratch, name);
  mkdirSync(folder, { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  return folder;
}

test('passes pages that recover by hand, however they move', () =>
  expectVerdicts(
    {
      [`${SCENE}?api=webgpu&motion=chance&dialog=1&delay=3000`]: 'survived',
      [`${SCENE}?api=webgpu&motion=interval`]: 'survived',
      [`${SCENE}?api=webgpu&motion=counter&handling=eager`]: 'survived',
      [`${SCENE}?api=webgpu&motion=mixed&handling=eager`]: 'survived',
      [`${SCENE}?api=webgl&handling=late`]: 'survived',
      [`${SCENE}?api=webgl&motion=mixed&worker=blob`]: 'survived',
      [`${SCENE}?api=webgpu&motion=still&ignore=1&frame=handling%3Dnone`]: 'survived',
    },
    0,
  ));

test('passes pages on cooplevel through several crashes, and holds their reports', async ({ baseURL }) => {
  const scene = `${baseURL.replace('http://', '')}/${SCENE}`;
  const results = await expectVerdicts(
    {
      [`${scene}?api=webgl&motion=mixed&handling=run`]: 'survived',
      [`${scene}?api=webgpu&motion=mixed&handling=classic`]: 'survived',
    },
    0,
    ['--crashes', '2'],
  );
  for (const { crashes } of results)
    expect(crashes.map(({ reports }) => reports[0].generation)).toEqual([2, 3]);
});

test('fails pages that do not recover', () =>
  expectVerdicts(
    {
      [`${SCENE}?api=webgl&handling=none`]: 'lost',
      [`${SCENE}?api=webgpu&handling=wrong`]: 'different',
      [`${SCENE}?api=webgpu&handling=freeze`]: 'frozen',
      [`${SCENE}?api=webgpu&handling=freeze&motion=ticking`]: 'frozen',
      [`${SCENE}?api=webgpu&handling=wrong&motion=still&low=1`]: 'different',
      [`${SCENE}?api=webgpu&handling=stuck`]: 'frozen',
      [`${SCENE}?api=webgpu&handling=reload`]: 'reloaded',
      [`${SCENE}?api=webgpu&frame=api%3Dwebgpu%26handling%3Dwrong`]: 'different',
    },
    1,
  ));

test('passes no page that it cannot judge', () =>
  expectVerdicts(
    {
      'e2e/tools/pages/blank.html': 'blank',
      'e2e/pages/blank.html': 'blank',
      [`${SCENE}?api=webgpu&unseeded=1`]: 'unrepeatable',
    },
    3,
  ));

test('--auto saves pages with no handling, in frames and workers too', () =>
  expectVerdicts(
    {
      [`${SCENE}?api=webgpu&motion=mixed&handling=none&frame=motion%3Dinterval%26handling%3Dnone`]:
        'survived',
      [`${SCENE}?api=webgl&motion=counter&handling=none&worker=url`]: 'survived',
    },
    0,
    ['--auto'],
  ));

test('passes the demos', ({ baseURL }) => {
  const demos = [
    'index.html',
    'index.html?api=webgpu',
    'status.html',
    'worker.html',
    'drop-in.html',
    'particles.html',
  ];
  const verdicts = Object.fromEntries(demos.map((demo) => [`${baseURL}/demos/${demo}`, 'survived']));
  return expectVerdicts(verdicts, 0, ['--viewport', '800x600', '--frames', '8']);
});

test('checks a folder below a root, after an injected script, and reports on it', async ({ page }) => {
  cpSync('e2e/tools/pages', join(scratch, 'site/lib'), { recursive: true });
  const folder = writePages('site/my pages', {
    'about.html': '<p>No GPU here.',
    'game #1.html': `<canvas></canvas><script type="module">import { play } from '../lib/scene.js';
      play(document.querySelector('canvas'), injectedQuery); throw new Error('<h1>not markup</h1>');</script>`,
    'first.js': "var injectedQuery = { api: 'webgpu' };",
  });
  const run = await check([
    folder,
    '--root',
    join(scratch, 'site'),
    '--inject',
    join(folder, 'first.js'),
    '--frames',
    '4',
  ]);
  expect(run.stderr).toMatch(/\[1\/2\] .*about\.html/);
  expect(run.stdout).toMatch(
    /about\.html +skipped.*\n.*game #1\.html +survived[^]*2 pages: 1 survived, 1 skipped/,
  );
  expect(run.exitCode).toBe(0);
  expect(JSON.parse(readFileSync(join(scratch, 'report/report.json'))).results).toHaveLength(2);

  await page.goto(pathToFileURL(join(scratch, 'report/report.html')).href);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(['2 pages: 1 survived, 1 skipped']);
  await expect(page.getByText('Uncaught: <h1>not markup</h1>')).toBeVisible();
  const widths = await page
    .getByRole('img')
    .evaluateAll((images) => images.map((image) => image.naturalWidth));
  expect(widths).toEqual([300, 300, 300, 300]);
});

test('goes on after a page that hangs or cannot be reached, and --offline keeps requests in', async () => {
  let requests = 0;
  // Not among the addresses that --offline lets through, yet on this machine.
  const outsider = createServer((_, response) => response.end(String(++requests))).listen(0, '127.0.0.2');
  const gone = createServer()
    .on('connection', (socket) => socket.destroy())
    .listen(0, '127.0.0.1');
  await Promise.all([once(outsider, 'listening'), once(gone, 'listening')]);
  const [outside, unreachable] = [
    `http://127.0.0.2:${outsider.address().port}/`,
    `localhost:${gone.address().port}`,
  ];
  const folder = writePages('trouble', {
    'hang.html': '<script>for (;;);</script>',
    'leak.html': `<img src="${outside}">`,
  });

  const [hang, refused, leak] = await expectVerdicts(
    { [join(folder, 'hang.html')]: 'error', [unreachable]: 'error', [join(folder, 'leak.html')]: 'blank' },
    2,
    ['--timeout', '10'],
  ).finally(() => [outsider, gone].forEach((server) => server.close()));
  expect(hang.reason).toMatch(/hangs/);
  expect(refused.reason).toMatch(/cannot be reached.*Is its server running/);
  expect(leak.notes).toEqual([`Could not load ${outside}`]);
  expect(requests).toBe(0);
});

test('does not skip a page whose script needs compiling, nor take a module to inject', async () => {
  const folder = writePages('source', {
    'index.html': '<script type="module" src="main.ts"></script>',
    'main.ts': 'export {};',
  });
  expect(await check([folder])).toMatchObject({
    exitCode: 3,
    stdout: expect.stringMatching(/blank[^]*needs compiling/),
  });
  expect(await check([SCENE, '--inject', join(folder, 'main.ts')])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/needs a classic script/),
  });
});

test('says what to do about a missing browser', async () => {
  const run = await check([SCENE], { COOPLEVEL_CHROMIUM: join(scratch, 'absent') });
  expect(run).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/COOPLEVEL_CHROMIUM.*Point it at Chromium/),
  });
  const report = JSON.parse(readFileSync(join(scratch, 'report/report.json')));
  expect(report).toMatchObject({ exitCode: 2, results: [], unchecked: 1 });
});
