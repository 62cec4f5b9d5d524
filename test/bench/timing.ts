import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { print } from '../../server/cli/output.ts';
import { formatTable } from '../../server/cli/table.ts';
import { PACKAGE_ROOT } from '../../server/package.ts';

/** Removed when the benchmark ends. */
export const scratch = mkdtempSync(join(tmpdir(), 'plumbline-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median, then the least and the most. */
export function spread(values, digits = 2) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return `${median(values).toFixed(digits)} (${low.toFixed(digits)} to ${high.toFixed(digits)})`;
}

export function printTable(titles, rows) {
  print({}, null, () => `${formatTable(titles, rows)}\n`);
}

/** The seconds that each of some calls takes. */
export async function timeCalls(repeats, work) {
  const seconds = [];
  for (let repeat = 0; repeat < repeats; repeat++) {
    const started = performance.now();
    await work(repeat);
    seconds.push((performance.now() - started) / 1000);
  }
  return seconds;
}

/** Runs the built command in the scratch folder: its output, time and peak resident memory. */
export function timeAnyEnd(...args) {
  const usageFile = join(scratch, 'usage.json');
  const cli = join(PACKAGE_ROOT, 'dist', 'plumbline.js');
  const script = `
    const save = () => JSON.stringify(process.resourceUsage());
    process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(usageFile)}, save()));
    import(${JSON.stringify(pathToFileURL(cli))});`;
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['-', ...args], {
    input: script,
    cwd: scratch,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const seconds = (performance.now() - started) / 1000;
  const usage = JSON.parse(readFileSync(usageFile, 'utf8'));
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { status, stdout, stderr, seconds, cpuSeconds, megabytes: (usage.maxRSS * 1024) / 1e6 };
}

/** The same for a command that has to succeed. */
export function timeCommand(...args) {
  const timed = timeAnyEnd(...args);
  if (timed.status === 0) return timed;
  throw new Error(`plumbline ${args.join(' ')} gave ${timed.status}:\n${timed.stderr}`);
}

/** What some work returns, and its CPU time, which a loaded machine does not stretch. */
export function withCpuSeconds(work) {
  const before = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(before);
  return [value, (user + system) / 1e6];
}
