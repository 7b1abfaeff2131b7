import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { parseCommand } from './options.js';
import { serveFolder } from './server.js';
import { resolveTargets } from './targets.js';
import { formatTable } from './terminal.js';
import { exitCodeOf } from './verdicts.js';

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'cooplevel cli ')));
const site = join(scratch, 'site');
for (const file of [
  'secret.txt',
  'site-2/a.html',
  'site/index.html',
  'site/.env',
  'site/main.js',
  'site/a b/c#%.html',
  'site/node_modules/x/index.html',
  'site/out/report.html',
]) {
  mkdirSync(dirname(join(scratch, file)), { recursive: true });
  writeFileSync(join(scratch, file), file);
}
symlinkSync(join(scratch, 'secret.txt'), join(site, 'link.txt'));
afterAll(() => rmSync(scratch, { recursive: true }));

const targetsOf = (...args) => resolveTargets(parseCommand(['check', '--out', join(site, 'out'), ...args]));
const urlsOf = (...args) => targetsOf(...args).map(({ url }) => url);

describe('the command line', () => {
  test.each([
    [[], /Give a command/],
    [['chek', 'a'], /Unknown command "chek"/],
    [['check'], /Give a URL, a file or a folder/],
    [['check', 'a', '--crashs', '2'], /Unknown option '--crashs'/],
    [['check', 'a', '--crashes', '0'], /--crashes must be a whole number from 1/],
    [['check', 'a', '--frames', '2.5'], /--frames must be a whole number/],
    [['check', 'a', '--timeout', 'soon'], /--timeout must be a number/],
    [['check', 'a', '--viewport', '800'], /--viewport must look like/],
  ])('refuses %j', (args, message) => expect(() => parseCommand(args)).toThrow(message));

  test('gives help before it looks at anything else', () => {
    expect(parseCommand(['check', '--help', '--crashes', '0'])).toBe('help');
  });
});

describe('targets', () => {
  test.each([
    ['localhost:5173', 'http://localhost:5173/'],
    ['127.0.0.1:80/a b?c', 'http://127.0.0.1/a%20b?c'],
    ['[::1]:8080', 'http://[::1]:8080/'],
    ['https://example.invalid/x', 'https://example.invalid/x'],
    [`${site}/index.html?level=2`, '/index.html?level=2'],
    [pathToFileURL(join(site, 'a b/c#%.html')).href, '/c%23%25.html'],
  ])('%s is a page', (name, url) => expect(urlsOf(name)).toEqual([url]));

  test('a page that is named stays so when its folder is given too', () => {
    const named = targetsOf(join(site, 'index.html'), site).filter(({ isFound }) => !isFound);
    expect(named.map(({ url }) => url)).toEqual(['/index.html']);
  });

  test("a folder is its pages, each once, without packages' pages or an earlier report", () => {
    expect(urlsOf(site, join(site, 'index.html'))).toEqual(['/a%20b/c%23%25.html', '/index.html']);
  });

  test('--root moves the top of the server', () => {
    expect(targetsOf(join(site, 'index.html'), '--root', scratch)).toMatchObject([
      { root: scratch, url: '/site/index.html' },
    ]);
  });

  test.each([
    [['absent.html'], /no file or folder "absent.html"/],
    [[join(site, 'main.js')], /not an HTML file/],
    [[join(site, 'out')], /no .html file/],
    [[join(scratch, 'site-2'), '--root', site], /outside --root/],
    [[site, '--root', join(site, 'main.js')], /--root must be a folder/],
    [['localhost:99999'], /not a valid URL/],
    [['https://example.invalid', '--offline'], /--offline would block/],
  ])('refuses %j', (args, message) => expect(() => targetsOf(...args)).toThrow(message));
});

test('the file server serves its folder on loopback, and nothing else', async () => {
  const server = await serveFolder(site);
  const { hostname, port } = new URL(server.origin);
  // Unlike fetch, this sends a path as it is written.
  const statusOf = (path, headers?) =>
    new Promise((resolve) =>
      get({ hostname, port, path, headers }, (response) => resolve(response.resume().statusCode)),
    );
  try {
    expect(hostname).toBe('127.0.0.1');
    for (const path of ['/', '/main.js?v=1', '/a%20b/c%23%25.html'])
      expect(await statusOf(path), path).toBe(200);
    expect(await statusOf('/main.js', { range: 'bytes=0-1' })).toBe(206);
    for (const path of [
      '/../secret.txt',
      '/%2e%2e%2fsecret.txt',
      '/../site-2/a.html',
      '/link.txt',
      '/.env',
      '/%',
      '/%00',
    ]) {
      expect(await statusOf(path), path).toBe(404);
    }
    expect(await statusOf('/', { host: `example.invalid:${port}` })).toBe(404);
  } finally {
    server.close();
  }
});

test.each([
  [['pass', 'skip'], 0],
  [['pass', 'unknown', 'error', 'fail'], 1],
  [['pass', 'unknown', 'error'], 2],
  [['pass', 'unknown'], 3],
  [['skip'], 3],
])('outcomes %j exit with %i', (outcomes, code) => {
  expect(exitCodeOf(outcomes.map((outcome) => ({ outcome })))).toBe(code);
});

test("a page's words cannot steer the terminal", () => {
  const table = formatTable([
    { page: 'a', verdict: 'lost', outcome: 'fail', reason: 'r', notes: ['\x1b[2J\nforged'] },
  ]);
  expect(table).toContain('     [2J forged\n');
});
