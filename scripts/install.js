// Lets `npm start`, `npm test` and `npm run build` be the first command typed in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const read = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});

const isOutdated = Object.entries(read('package-lock.json').packages).some(
  ([folder, { version, optional }]) =>
    folder && !optional && read(`${folder}/package.json`).version !== version,
);

if (isOutdated) {
  console.error('Installing the development dependencies.');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
}
