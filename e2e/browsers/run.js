// Runs the suites in Firefox and WebKitGTK. Each argument is a pattern that a case's full name has to match.
import { parseArgs } from 'node:util';
import { launchFirefox } from './firefox.js';
import { leftOut } from './left-out.js';
import { suites } from './suites.js';
import { importTypeScript } from '../../scripts/import-typescript.js';
import { createTab } from './tab.js';
import { launchWebKit } from './webkit.js';

const browsers = [
  { name: 'firefox', launch: launchFirefox, hasWebGPU: true },
  { name: 'webkit', launch: launchWebKit, hasWebGPU: false },
];

const MAX_MESSAGE_LINES = 40;

const { values, positionals } = parseArgs({
  options: { timeout: { type: 'string', default: '300' } },
  allowPositionals: true,
});
if (!(values.timeout > 0)) throw new Error(`--timeout takes a number of seconds, not "${values.timeout}".`);
const patterns = positionals.map((pattern) => new RegExp(pattern, 'i'));
const named = browsers.filter(({ name }) => positionals.includes(name));
const counts = { passed: 0, failed: 0 };

function fail(name, error) {
  counts.failed++;
  const lines = error.message.trim().split('\n').slice(0, MAX_MESSAGE_LINES);
  console.log(`FAILED ${name}\n${lines.map((line) => `    ${line.slice(0, 400)}`).join('\n')}`);
}

async function isWanted(tab, name) {
  if (!patterns.every((pattern) => pattern.test(name))) return false;
  for (const { cases, reason, proof } of leftOut) {
    if (!cases.test(name) || !(await tab.evaluate(`(${proof})()`))) continue;
    console.log(`left out ${name}\n    ${reason}`);
    return false;
  }
  return true;
}

async function runSuite(tab, title, suite) {
  const started = Date.now();
  await tab.open();
  const names = [];
  for (const name of await suite.list(tab)) if (await isWanted(tab, `${title}: ${name}`)) names.push(name);
  if (!names.length) return;
  const check = await suite.start(tab, names);
  let passed = 0;
  for (const name of names) {
    try {
      await check(name);
      passed++;
    } catch (error) {
      fail(`${title}: ${name}`, error);
      await tab.open();
    }
  }
  counts.passed += passed;
  console.log(`${title}: ${passed} of ${names.length} in ${((Date.now() - started) / 1000).toFixed(1)} s`);
}

// The drivers end their browsers on exit.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const { serveCheckout } = await importTypeScript('e2e/support/server.ts');
const { origin } = await serveCheckout();
for (const { name, launch, hasWebGPU } of named.length ? named : browsers) {
  const tab = createTab(launch, origin, values.timeout * 1000);
  try {
    console.log(await tab.version());
    for (const suite of suites.filter(({ api }) => hasWebGPU || api !== 'webgpu')) {
      const title = `${name} ${suite.title}`;
      await runSuite(tab, title, suite).catch((error) => fail(title, error));
      // A WebGPU device that goes with its page can stop Firefox painting, for the next page too.
      if (suite.api === 'webgpu') await tab.close();
    }
  } catch (error) {
    fail(`${name} did not start`, error);
  }
  await tab.close();
}

if (!counts.passed && !counts.failed) console.log(`No case matches all of: ${positionals.join(' ')}`);
console.log(`${counts.passed} passed, ${counts.failed} failed`);
process.exit(counts.passed && !counts.failed ? 0 : 1);
