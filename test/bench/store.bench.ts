import { join } from 'node:path';
import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import { loadRun, SUMMARY } from '../../server/store/load-run.ts';
import { loadTrace } from '../../server/store/load-trace.ts';
import { findRun } from '../../server/store/runs.ts';
import { writeRun } from '../../server/store/write-run.ts';
import { resultOf, steadyTrace } from '../support/results.ts';
import { median, printTable, scratch, spread, timeCalls, timeCommand } from './timing.ts';

const REPEATS = 3;
const COUNTERS = 5000;
const TRACE_CHUNK = 50_000;
const workspace = join(scratch, '.plumbline');
const random = new Random(1);
const names = Array.from({ length: COUNTERS }, (_, i) => COUNTER_NAMES[i] ?? `system.cpu.stat${i}`);
const store = (name, fill) => writeRun(workspace, { name, kind: 'import', source: 'bench' }, fill);

function storeCounters(name, benchmarks) {
  const counters = Object.fromEntries(names.map((counter) => [counter, 0]));
  return store(name, async (writer) => {
    for (let index = 0; index < benchmarks; index++) {
      for (const counter of names) counters[counter] = random.below(100_000);
      const cycles = 1e6 + random.below(1e5);
      await writer.add(resultOf(`b${index}`, { cycles, instructions: 1e6, counters }));
    }
  });
}

function storeTrace(name, instructions) {
  return store(name, async (writer) => {
    const trace = writer.newTrace();
    for (let first = 0; first < instructions; first += TRACE_CHUNK) {
      await trace.append(steadyTrace(first, TRACE_CHUNK));
    }
    await writer.add(resultOf('traced'), await trace.finish());
  });
}

/** Each job takes a scale: 1 for the small input, and 10 for the large one. */
const JOBS = {
  'store 100 / 1,000 benchmarks': (scale, repeat) =>
    storeCounters(`${repeat}x${scale}`, 100 * scale),
  'load their vocabulary counters': (scale) => loadRun(findRun(workspace, `0x${scale}`), SUMMARY),
  'load all 5,000 counters of each': (scale) => loadRun(findRun(workspace, `0x${scale}`)),
  '`compare` two such runs': (scale) => timeCommand('compare', `0x${scale}`, `1x${scale}`),
  '`compare --json`': (scale) => timeCommand('compare', `0x${scale}`, `1x${scale}`, '--json'),
  'make and store a 1 M / 10 M trace': (scale) => storeTrace(`trace${scale}`, 1e6 * scale),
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
