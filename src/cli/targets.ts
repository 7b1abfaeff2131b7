import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { CommandError, type Request } from './options.js';
import { isInside } from './server.js';

export interface Target {
  /** As the user would write it. */
  name: string;
  /** Absolute, or a path on the server of `root`. */
  url: string;
  root?: string;
  /** It came with a folder, so it need not be a GPU page at all. */
  isFound?: boolean;
}

export const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/** With no scheme, only a port or a loopback name tells a host from a mistyped file. */
const BARE_HOST = /^(([\w.-]+|\[[\da-f:]+\]):\d+|localhost|127\.0\.0\.1)([/?#]|$)/i;

function urlTarget(name: string, address: string, offline: boolean): Target {
  if (!URL.canParse(address)) throw new CommandError(`"${name}" is not a valid URL.`);
  const { href, hostname } = new URL(address);
  if (offline && !LOOPBACK.includes(hostname)) {
    throw new CommandError(
      `--offline would block ${name} itself. Leave the option out, or check a local copy.`,
    );
  }
  return { name, url: href };
}

function fileTargets(name: string, path: string, suffix: string, { root, out }: Request): Target[] {
  const isFolder = statSync(path).isDirectory();
  const real = realpathSync(path);
  const served = root ? realpathSync(root) : isFolder ? real : dirname(real);
  if (!isInside(served, real))
    throw new CommandError(`"${name}" is outside --root "${root}". Give a root above it.`);
  const urlOf = (file: string): string =>
    `/${relative(served, file).split(sep).map(encodeURIComponent).join('/')}${suffix}`;
  if (!isFolder) {
    if (/\.x?html?$/i.test(real)) return [{ name, url: urlOf(real), root: served }];
    throw new CommandError(`"${name}" is not an HTML file. Give the page that loads it.`);
  }

  const pages = globSync('**/*.{html,htm}', {
    cwd: real,
    ignore: ['**/node_modules'],
    followSymbolicLinks: false,
  })
    .filter((page) => join(real, page) !== resolve(out, 'report.html'))
    .sort();
  if (!pages.length) throw new CommandError(`There is no .html file in "${name}".`);
  return pages.map((page) => ({
    name: join(path, page),
    url: urlOf(join(real, page)),
    root: served,
    isFound: true,
  }));
}

function resolveTarget(name: string, request: Request): Target[] {
  const { offline } = request.settings;
  if (existsSync(name)) return fileTargets(name, name, '', request);
  if (/^https?:\/\//i.test(name)) return [urlTarget(name, name, offline)];
  if (BARE_HOST.test(name)) return [urlTarget(name, `http://${name}`, offline)];
  const [, address = '', suffix = ''] = /^([^?#]*)(.*)$/s.exec(name)!;
  const path = /^file:\/\/\//i.test(address) ? fileURLToPath(address) : address;
  if (existsSync(path)) return fileTargets(name, path, suffix, request);
  throw new CommandError(
    `There is no file or folder "${name}". If it is a URL, start it with http:// or https://.`,
  );
}

/** The pages to check, each once. */
export function resolveTargets(request: Request): Target[] {
  if (request.root && !statSync(request.root, { throwIfNoEntry: false })?.isDirectory()) {
    throw new CommandError(`--root must be a folder, and "${request.root}" is none.`);
  }
  const targets = new Map<string, Target>();
  for (const target of request.targets.flatMap((name) => resolveTarget(name, request))) {
    const key = `${target.root}${target.url}`;
    if (!targets.has(key) || !target.isFound) targets.set(key, target);
  }
  return [...targets.values()];
}
