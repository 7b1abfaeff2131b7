import { resolve } from 'node:path';
import ts from 'typescript';

export const manifest = JSON.parse(ts.sys.readFile('package.json'));

/** The package's module entries, as users import them, and their folders in src/. */
export const entries = Object.keys(manifest.exports)
  .filter((path) => !/\.js(on)?$/.test(path))
  .map((path) => ({ name: `cooplevel${path.slice(1)}`, folder: `src${path.slice(1)}` }));

/** A program with the project's options, in which `virtual` maps absolute paths to files that are not on disk. */
export function createProgram(roots, overrides, virtual = new Map()) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const options = { ...ts.parseJsonConfigFileContent(config, ts.sys, resolve('.')).options, ...overrides };
  const host = ts.createCompilerHost(options, true);
  const { readFile, fileExists } = host;
  host.readFile = (path) => virtual.get(resolve(path)) ?? readFile(path);
  host.fileExists = (path) => virtual.has(resolve(path)) || fileExists(path);
  host.directoryExists = undefined;
  return ts.createProgram(roots, options, host);
}
