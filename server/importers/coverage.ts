import { type BenchmarkResult, cpiOf } from '../../analysis/vocabulary/run.ts';
import { sumSlots } from '../../analysis/vocabulary/stack.ts';
import { tracedBenchmarks } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import { isVocabulary } from '../store/result-tables.ts';

/** What an import found, beside its benchmarks. */
export interface Coverage {
  /** The vocabulary's counters that some benchmark has. */
  counters: string[];
  /** Raw counters that went into those. */
  mapped: string[];
  /** Raw counters that are only kept, for the counter diff and SQL. */
  unmapped: string[];
  analyses: { analysis: string; benchmarks: number; needs: string }[];
}

type Test = (result: BenchmarkResult, run: StoredRun) => boolean;

const hasAny =
  (pattern: RegExp): Test =>
  ({ counters, histograms }) =>
    [...Object.keys(counters), ...Object.keys(histograms)].some((name) => pattern.test(name));

const hasTable =
  (table: 'instructions' | 'loads'): Test =>
  ({ benchmark }, run) =>
    tracedBenchmarks(run, table).has(benchmark);

const ANALYSES: [analysis: string, needs: string, isPossible: Test][] = [
  ['CPI error', 'cycles and instructions', (result) => cpiOf(result) !== null],
  ['CPI stack', 'slots.*', ({ counters }) => Boolean(sumSlots(counters).get(''))],
  ['mispredictions', 'branch.mispredicts', ({ counters }) => 'branch.mispredicts' in counters],
  ['miss rates', 'l1d.misses', hasAny(/^l(1i|1d|2|3)\.misses$/)],
  ['miss latencies', 'l1d.missCycles', hasAny(/^l(1i|1d|2|3)\.missCycles$/)],
  [
    'MLP checks',
    'l2.occupancy and l2.busyCycles',
    hasAny(/^mlp\.|^(l1d|l2|l3|memory)\.busyCycles$/),
  ],
  ['miss clusters', 'a trace or a table of loads', hasTable('loads')],
  ['pipeline view', 'a trace', hasTable('instructions')],
];

export function coverageOf(
  run: StoredRun,
  benchmarks: BenchmarkResult[],
  mapped: Set<string>,
): Coverage {
  const names = new Set<string>();
  for (const { counters } of benchmarks) for (const name in counters) names.add(name);
  const raw = [...names].filter((name) => !isVocabulary(name));
  return {
    counters: [...names].filter(isVocabulary),
    mapped: raw.filter((name) => mapped.has(name)),
    unmapped: raw.filter((name) => !mapped.has(name)),
    analyses: ANALYSES.map(([analysis, needs, isPossible]) => ({
      analysis,
      benchmarks: benchmarks.filter((result) => isPossible(result, run)).length,
      needs,
    })),
  };
}
