import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { PACKAGE_ROOT } from '../../server/package.ts';

/** Starts the built `plumbline serve` on a free port of loopback. */
export async function startServer(workspace, ...flags) {
  const cli = join(PACKAGE_ROOT, 'dist', 'plumbline.js');
  const args = [cli, 'serve', '--port', '0', '--json', '--workspace', workspace, ...flags];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  const { url, error } = JSON.parse((await once(child.stdout, 'data'))[0]);
  if (error) throw new Error(error);
  return {
    url,
    pid: child.pid,
    async stop() {
      child.kill();
      await exited;
    },
  };
}

/** A request as it is given, which `fetch` would correct or refuse. */
export function send(url, { method = 'POST', headers, body }) {
  return new Promise((done, failed) => {
    request(url, { method, headers }, async (response) => {
      done({ status: response.statusCode, text: await text(response) });
    })
      .on('error', failed)
      .end(body);
  });
}
