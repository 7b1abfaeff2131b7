// Installs the browsers and the software GPU that run.js needs, where apt finds them missing.
import { spawnSync } from 'node:child_process';

const PACKAGES = [
  'firefox-esr',
  'webkit2gtk-driver',
  'xvfb',
  'xauth',
  'libegl1',
  'libgl1',
  'libgles2',
  'libgl1-mesa-dri',
  'mesa-vulkan-drivers',
];

const statusOf = (name) =>
  spawnSync('dpkg-query', ['--show', '--showformat=${db:Status-Status} ', name], { encoding: 'utf8' });
const findMissing = () => PACKAGES.filter((name) => !statusOf(name).stdout.split(' ').includes('installed'));

function fail(message) {
  console.error(message);
  process.exit(1);
}

if (statusOf('dpkg').error) {
  fail(`These tests need Debian's packages ${PACKAGES.join(', ')}. Run them in a Debian container.`);
}

const missing = findMissing().join(' ');
if (missing) {
  const sudo = process.getuid() === 0 ? '' : 'sudo -n ';
  console.log(`Installing with apt: ${missing}`);
  const install = `env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ${missing}`;
  spawnSync(`${sudo}apt-get update; ${sudo}${install}`, { shell: true, stdio: 'inherit' });
  if (findMissing().length) fail(`That did not work. As root, run: apt-get install ${missing}`);
}
