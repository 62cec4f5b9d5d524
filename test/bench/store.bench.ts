import { join } from 'node:path';
import { Random } from '../../analysis/vocabulary/random.ts';
import { loadRun, SUMMARY } from '../../server/store/load-run.ts';
import { loadTrace } from '../../server/store/load-trace.ts';
import { findRun } from '../../server/store/runs.ts';
import { storeCounters, storeTrace } from '../support/large-runs.ts';
import { median, printTable, scratch, spread, timeCalls, timeCommand } from './timing.ts';

const REPEATS = 3;
const workspace = join(scratch, '.plumbline');
const random = new Random(1);

/** Each job takes a scale: 1 for the small input, and 10 for the large one. */
const JOBS = {
  'store 1,000 benchmarks': (scale, repeat) =>
    storeCounters(workspace, `${repeat}x${scale}`, 100 * scale, random),
  'load their vocabulary counters': (scale) => loadRun(findRun(workspace, `0x${scale}`), SUMMARY),
  'load all 5,000 counters of each': (scale) => loadRun(findRun(workspace, `0x${scale}`)),
  '`compare` two such runs': (scale) => timeCommand('compare', `0x${scale}`, `1x${scale}`),
  'make and store a trace of 10 M': (scale) => storeTrace(workspace, `trace${scale}`, 1e6 * scale),
  'read 1,000 instructions of it': (scale) => {
    const first = random.below(1e6 * scale - 1000);
    return loadTrace(findRun(workspace, `trace${scale}`), 'traced', { first, last: first + 999 });
  },
};

/** A command reports its own CPU time; any other job spends this process's. */
async function measure(job, scale) {
  const cpu = [];
  const wall = await timeCalls(REPEATS, async (repeat) => {
    const before = process.cpuUsage();
    const command = await job(scale, repeat);
    const { user, system } = process.cpuUsage(before);
    cpu.push(command?.cpuSeconds ?? (user + system) / 1e6);
  });
  return { cpu, wall };
}

const rows = [];
for (const [title, job] of Object.entries(JOBS)) {
  const [small, large] = [await measure(job, 1), await measure(job, 10)];
  const ratio = median(large.cpu) / median(small.cpu);
  rows.push([title, spread(large.wall), spread(large.cpu), ratio.toFixed(1)]);
}
printTable(['job', 'seconds', 'CPU seconds', 'against a tenth'], rows);
