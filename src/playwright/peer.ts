import { createRequire } from 'node:module';
import { join } from 'node:path';

/**
 * Loads the first of these optional peers that is installed. The project's own copy comes first,
 * because Playwright refuses to be loaded from two places.
 */
export function loadPeer<Module>(names: readonly string[], folders = [process.cwd()]): Module | undefined {
  for (const from of [...folders.map((folder) => join(folder, 'package.json')), import.meta.url]) {
    const require = createRequire(from);
    for (const name of names) {
      try {
        require.resolve(name);
      } catch {
        continue;
      }
      return require(name) as Module;
    }
  }
  return undefined;
}
