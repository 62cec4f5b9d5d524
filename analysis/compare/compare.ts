import { attributionOf } from '../tree/attribution.ts';
import { Tree } from '../tree/tree.ts';
import type { Attribution } from '../tree/types.ts';
import type { Run } from '../vocabulary/run.ts';
import { difference, onBothSides, type Sides } from '../vocabulary/sides.ts';
import { pairRuns, sliceOf } from './pairing.ts';
import { parameterDifferences } from './parameters.ts';
import { detailedStack } from './stacks.ts';
import { mean, sum } from './statistics.ts';
import type { BenchmarkComparison, Comparison, Pair, SliceSummary } from './types.ts';

export const cpisOf = (pair: Pair): Sides<number> =>
  onBothSides(pair, ({ cycles, instructions }) => cycles / instructions);

export const gapOf = (pair: Pair): number => difference(cpisOf(pair));

export const errorOf = (pair: Pair): number => gapOf(pair) / cpisOf(pair).reference;

const worstFirst = (a: { error: number }, b: { error: number }): number =>
  Math.abs(b.error) - Math.abs(a.error);

function summariseSlices(slices: Pair[]): SliceSummary {
  const [worst] = slices
    .map((slice) => ({ benchmark: slice.benchmark, error: errorOf(slice) }))
    .sort(worstFirst);
  const weight = sum(slices.map((slice) => sliceOf(slice)?.weight ?? 0));
  return { count: slices.length, weight, worst };
}

function compareBenchmark(pair: Pair, tree: Tree): BenchmarkComparison {
  const cpis = cpisOf(pair);
  return {
    benchmark: pair.benchmark,
    referenceCpi: cpis.reference,
    candidateCpi: cpis.candidate,
    error: errorOf(pair),
    ...attributionOf(tree.explain(pair)),
    stacks: onBothSides(pair, detailedStack),
    slices: pair.slices ? summariseSlices(pair.slices) : null,
  };
}

function meanAttribution(attributions: Attribution[]): Attribution {
  const means = new Map<string, number>();
  for (const { gap } of attributions) {
    for (const { node, cpi } of gap) {
      means.set(node, (means.get(node) ?? 0) + cpi / attributions.length);
    }
  }
  const gap = [...means]
    .map(([node, cpi]) => ({ node, cpi }))
    .sort((a, b) => Math.abs(b.cpi) - Math.abs(a.cpi));
  return { gap, unexplained: mean(attributions.map(({ unexplained }) => unexplained)) };
}

/** Each benchmark's error, and where its gap comes from. */
export function compare(runs: Sides<Run>, tree = new Tree()): Comparison {
  const { pairs, unpaired } = pairRuns(runs);
  const benchmarks = pairs.map((pair) => compareBenchmark(pair, tree)).sort(worstFirst);
  const errors = benchmarks.map(({ error }) => error);
  return {
    ...onBothSides(runs, (run) => run.name),
    meanAbsError: mean(errors.map(Math.abs)),
    maxAbsError: Math.abs(errors[0]),
    meanError: mean(errors),
    ...meanAttribution(benchmarks),
    benchmarks,
    unpaired,
    parameters: parameterDifferences(runs),
  };
}
