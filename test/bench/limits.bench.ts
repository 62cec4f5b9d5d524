// How soon, and in how much memory, input past each limit is refused.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandsPastLimits, requestsPastLimits } from '../support/limits.ts';
import { resultOf, storeRun } from '../support/results.ts';
import { send, startServer } from '../support/server.ts';
import { printTable, scratch, timeAnyEnd, timeCalls } from './timing.ts';

const workspace = join(scratch, '.plumbline');
await storeRun(workspace, 'r', [resultOf('b')]);

const rows = [];
for (const [limit, message, prepare] of commandsPastLimits(scratch)) {
  const { stderr, seconds, cpuSeconds, megabytes } = timeAnyEnd(...(await prepare()));
  if (!message.test(stderr)) throw new Error(`${limit} was not refused:\n${stderr}`);
  rows.push([limit, seconds.toFixed(2), cpuSeconds.toFixed(2), megabytes.toFixed(0)]);
}

const server = await startServer(workspace);
for (const [limit, path, , request] of requestsPastLimits()) {
  const [seconds] = await timeCalls(1, () => send(`${server.url}api/${path}`, request));
  const [, kibibytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'));
  rows.push([limit, seconds.toFixed(2), null, ((kibibytes * 1024) / 1e6).toFixed(0)]);
}
await server.stop();
printTable(['past the limit of', 'seconds', 'CPU seconds', 'peak MB'], rows);
