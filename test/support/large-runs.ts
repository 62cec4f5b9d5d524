import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import { writeRun } from '../../server/store/write-run.ts';
import { resultOf, steadyTrace } from './results.ts';

const COUNTERS = 5000;
const TRACE_CHUNK = 50_000;
const names = Array.from({ length: COUNTERS }, (_, i) => COUNTER_NAMES[i] ?? `system.cpu.stat${i}`);

const store = (workspace, name, fill) =>
  writeRun(workspace, { name, kind: 'import', source: 'bench' }, fill);

/** Each benchmark has the whole vocabulary, and raw counters that make up 5,000, all at random. */
export function storeCounters(workspace, name, benchmarks, random) {
  const counters = Object.fromEntries(names.map((counter) => [counter, 0]));
  return store(workspace, name, async (writer) => {
    for (let index = 0; index < benchmarks; index++) {
      for (const counter of names) counters[counter] = random.below(100_000);
      const cycles = 1e6 + random.below(1e5);
      await writer.add(resultOf(`b${index}`, { cycles, instructions: 1e6, counters }));
    }
  });
}

/** One benchmark, named `traced`. */
export function storeTrace(workspace, name, instructions) {
  return store(workspace, name, async (writer) => {
    const trace = writer.newTrace();
    for (let first = 0; first < instructions; first += TRACE_CHUNK) {
      await trace.append(steadyTrace(first, TRACE_CHUNK));
    }
    await writer.add(resultOf('traced'), await trace.finish());
  });
}
