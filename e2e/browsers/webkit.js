import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const HOST = '127.0.0.1';

async function findFreePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Its folder depends on the processor and on the version of the library. */
function findMiniBrowser() {
  const query = ['--search', '*/webkit2gtk-4.*/MiniBrowser'];
  return execFileSync('dpkg-query', query, { encoding: 'utf8' }).match(/\/usr\S+/)[0];
}

export async function launchWebKit() {
  const port = await findFreePort();
  const options = { binary: findMiniBrowser(), args: ['--automation'] };
  // In a group of its own, so that the browser's processes end with it.
  const driver = spawn('WebKitWebDriver', [`--host=${HOST}`, `--port=${port}`], {
    detached: true,
    stdio: 'ignore',
  });
  await once(driver, 'spawn');
  function close() {
    process.off('exit', close);
    if (driver.exitCode === null && !driver.signalCode) process.kill(-driver.pid, 'SIGKILL');
  }
  process.on('exit', close);

  async function send(path, body) {
    const request = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(`http://${HOST}:${port}${path}`, request);
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKitWebDriver: ${value.error}. ${value.message}`);
    return value;
  }

  for (let tries = 600; tries && !(await send('/status').catch(() => false)); tries--) await sleep(50);
  const { sessionId, capabilities } = await send('/session', {
    capabilities: { alwaysMatch: { 'webkitgtk:browserOptions': options, timeouts: { script: 600_000 } } },
  });
  const command = (name, body) => send(`/session/${sessionId}/${name}`, body);
  return {
    version: `WebKitGTK ${capabilities.browserVersion}`,
    goto: (url) => command('url', { url }),
    evaluate: (expression) => command('execute/sync', { script: `return ${expression}`, args: [] }),
    screenshot: async () => Buffer.from(await command('screenshot'), 'base64'),
    close,
  };
}
