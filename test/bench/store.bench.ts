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
  'store 100 / 1,000 benchmarks': (scale, repeat) =>
    storeCounters(workspace, `${repeat}x${scale}`, 100 * scale, random),
  'load their vocabulary counters': (scale) => loadRun(findRun(workspace, `0x${scale}`), SUMMARY),
  'load all 5,000 counters of each': (scale) => loadRun(findRun(workspace, `0x${scale}`)),
  '`compare` two such runs': (scale) => timeCommand('compare', `0x${scale}`, `1x${scale}`),
  '`compare --json`': (scale) => timeCommand('compare', `0x${scale}`, `1x${scale}`, '--json'),
  'make and store a 1 M / 10 M trace': (scale) =>
    storeTrace(workspace, `trace${scale}`, 1e6 * scale),
  'read 1,000 instructions of it': (scale) => {
    const first = random.below(1e6 * scale - 1000);
    return loadTrace(findRun(workspace, `trace${scale}`), 'traced', { first, last: first + 999 });
  },
};

const rows = [];
for (const [title, job] of Object.entries(JOBS)) {
  const small = await timeCalls(REPEATS, (repeat) => job(1, repeat));
  const large = await timeCalls(REPEATS, (repeat) => job(10, repeat));
  rows.push([title, spread(small), spread(large), (median(large) / median(small)).toFixed(1)]);
}
printTable(['job', 'seconds', 'at ten times the size', 'ratio'], rows);
