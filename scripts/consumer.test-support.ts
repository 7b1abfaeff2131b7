// Installs the package outside the checkout, the way that users do.
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const PACKAGE_SOURCES = [
  'src',
  'scripts',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.build.json',
  '.npmrc',
  '.gitignore',
  'README.md',
  'LICENSE',
];

/** Gives the command's output, and throws it if the command fails. */
export function run(folder, command) {
  // What npm and the test runners tell their children about this checkout must not reach another project.
  const inherited =
    /^(npm_(package|lifecycle|config_(local_)?prefix)|INIT_CWD|NODE_(ENV|PATH)|TEST_|PW_|FORCE_COLOR|VITEST|GIT_)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  try {
    return execSync(command, { cwd: folder, env, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${command}\n${error.stdout}${error.stderr}`, { cause: error });
  }
}

function copySources(folder) {
  for (const path of PACKAGE_SOURCES) cpSync(path, join(folder, path), { recursive: true });
  return folder;
}

/** Gives the path of a tarball of the working tree. */
export function packTarball(scratch) {
  const folder = copySources(join(scratch, 'packed'));
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  const name = run(folder, 'npm pack --silent').trim().split('\n').at(-1);
  rmSync(join(folder, 'node_modules'));
  return join(folder, name);
}

/** Gives the URL of a repository that holds the working tree. */
export function commitToGit(scratch) {
  const folder = copySources(join(scratch, 'repository'));
  const identity = '-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false';
  run(folder, `git init -q && git add -A && git ${identity} commit -q --no-verify -m Snapshot`);
  return `git+${pathToFileURL(folder)}`;
}

/** The name of a package with the version that this checkout has. */
export const pinned = (name) =>
  `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`)).version}`;

/** A new project, which starts as a copy of `template` if there is one. */
export function createProject(folder, packages, template?) {
  mkdirSync(folder, { recursive: true });
  if (template) cpSync(template, folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: template && 'module' }));
  const names = packages.map((name) => JSON.stringify(name)).join(' ');
  run(folder, `npm install --prefer-offline --no-audit --no-fund ${names}`);
  return folder;
}
