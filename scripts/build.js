// Builds the package into dist/. With `--out FOLDER`, builds only the command and the drop-in script
// into that folder, which takes a moment. Checking the types is left to `npm run typecheck`.
import { execSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'rolldown';
import { globSync } from 'tinyglobby';

const { out } = parseArgs({ options: { out: { type: 'string' } } }).values;
const folder = resolve(out ?? join(import.meta.dirname, '../dist'));
process.chdir(join(import.meta.dirname, '..'));

const readManifest = (root) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Node entries are bundled, so that the libraries in them are no dependencies of the package. */
async function bundleForNode(input, file) {
  const { output } = await build({
    input,
    platform: 'node',
    // Or else comments hold the paths of the machine that built it.
    experimental: { attachDebugInfo: 'none' },
    transform: { define: { COOPLEVEL_VERSION: JSON.stringify(readManifest('.').version) } },
    output: { file: join(folder, file) },
  });
  return output[0].moduleIds;
}

function licenceNotices(modules) {
  const roots = modules.flatMap((id) => /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(id)?.[0] ?? []);
  return [...new Set(roots)].sort().map((root) => {
    const { name, version, license, author } = readManifest(root);
    const [file] = globSync('licen[cs]e*', { cwd: root, absolute: true, caseSensitiveMatch: false });
    const text = file ? readFileSync(file, 'utf8').trim() : `Copyright (c) ${author.name ?? author}`;
    return `${name} ${version} (${license})\n\n${text}\n`;
  });
}

const bundled = [];
if (!out) {
  rmSync(folder, { recursive: true, force: true });
  // Browser entries stay one file for each module, so that an app's bundler can drop what it does not use.
  execSync('npx --no-install tsc -p tsconfig.build.json --noCheck', { stdio: 'inherit' });
  for (const file of globSync('playwright/**/*.js', { cwd: folder, absolute: true })) rmSync(file);
  rmSync(join(folder, 'cli'), { recursive: true });
  bundled.push(...(await bundleForNode('src/playwright/index.ts', 'playwright/index.js')));
}

bundled.push(...(await bundleForNode('src/cli/main.ts', 'cli.mjs')));
chmodSync(join(folder, 'cli.mjs'), 0o755);
writeFileSync(
  join(folder, 'THIRD-PARTY-NOTICES.txt'),
  licenceNotices(bundled).join(`\n${'-'.repeat(72)}\n\n`),
);

await build({
  input: 'src/auto/index.ts',
  // A private build stays readable, for the sake of stack traces.
  output: { file: join(folder, 'auto.global.js'), format: 'iife', strict: true, minify: !out },
});
