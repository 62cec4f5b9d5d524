import { MATCHED_COUNTERS } from '../../analysis/fit/loss.ts';
import type { Outcome } from '../../analysis/fit/problem.ts';
import { isStakeCounter } from '../../analysis/fit/stakes.ts';
import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';

/** What a search keeps of a run: the cycles of some benchmarks, and then the kept counters. */
export type Packed = (number | null)[];

export const KEPT_COUNTERS = COUNTER_NAMES.filter(
  (name) => name in MATCHED_COUNTERS || isStakeCounter(name),
);

/** A counter is summed over the results, and null where one lacks it. */
export function pack(benchmarks: string[], results: BenchmarkResult[]): Packed {
  const cycles = new Map(results.map((result) => [result.benchmark, result.cycles]));
  const totals = KEPT_COUNTERS.map((name) =>
    results.every(({ counters }) => name in counters)
      ? results.reduce((sum, { counters }) => sum + counters[name], 0)
      : null,
  );
  return [...benchmarks.map((benchmark) => cycles.get(benchmark) ?? null), ...totals];
}

export function unpack(benchmarks: string[], numbers: Packed): Outcome {
  const named = (names: readonly string[], first: number) =>
    Object.fromEntries(
      names.flatMap((name, index) => {
        const value = numbers[first + index];
        return value === null ? [] : [[name, value]];
      }),
    );
  return { cycles: named(benchmarks, 0), counters: named(KEPT_COUNTERS, benchmarks.length) };
}
