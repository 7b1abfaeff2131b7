import { once } from 'node:events';
import { realpathSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { isAbsolute, join, relative, sep } from 'node:path';
import send from 'send';

export interface FileServer {
  origin: string;
  close(): void;
}

export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== '..' && !isAbsolute(steps);
}

/** Links are followed first, so that none leads out. */
function isServable(root: string, path: string): boolean {
  try {
    const file = join(root, decodeURIComponent(path));
    return isInside(root, realpathSync(statSync(file).isDirectory() ? join(file, 'index.html') : file));
  } catch {
    return false;
  }
}

/** Serves one folder, without its hidden files and with nothing outside it, on a free loopback port. */
export async function serveFolder(folder: string): Promise<FileServer> {
  const root = realpathSync(folder);
  const server = createServer((request, response) => {
    // Another host name would be a site that has pointed its own name at this machine.
    const isOwn = /^(127\.0\.0\.1|localhost):\d+$/.test(request.headers.host ?? '');
    const path = request.url!.replace(/[?#].*/, '');
    if (isOwn && isServable(root, path)) send(request, path, { root, dotfiles: 'ignore' }).pipe(response);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
