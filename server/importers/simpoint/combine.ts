import { sum } from '../../../analysis/compare/statistics.ts';
import { type BenchmarkResult, cpiOf } from '../../../analysis/vocabulary/run.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { isVocabulary } from '../../store/result-tables.ts';
import { isAdditive, sumCounters, sumHistograms } from '../sums.ts';

/** What a benchmark's slices say together. */
export interface Weighted {
  benchmark: string;
  slices: number;
  /** The sum of the slices' weights: 1 when none is missing. */
  weightCovered: number;
  cpi: number;
  /** The slice with the highest CPI. */
  worst: { benchmark: string; cpi: number; weight: number };
}

const weightOf = (result: BenchmarkResult): number => result.slice?.weight ?? 0;

/**
 * The whole that slices stand for: as many instructions as they have together, with cycles and
 * every counter per instruction at the weighted mean. Null where no slice has a CPI and a weight.
 */
export function combineSlices(
  benchmark: string,
  all: BenchmarkResult[],
): [BenchmarkResult, Weighted] | null {
  const slices = all.filter((slice) => cpiOf(slice) !== null);
  const weightCovered = sum(slices.map(weightOf));
  if (!(weightCovered > 0)) return null;
  const instructions = sum(slices.map((slice) => Number(slice.instructions)));
  const factors = slices.map(
    (slice) => ((weightOf(slice) / weightCovered) * instructions) / Number(slice.instructions),
  );
  const cycles = sum(slices.map((slice, i) => Number(slice.cycles) * factors[i]));
  const counters = Object.entries(
    sumCounters(
      slices.map((slice) => slice.counters),
      factors,
    ),
  );
  const worst = slices.reduce((a, b) => (Number(cpiOf(b)) > Number(cpiOf(a)) ? b : a));
  const whole: BenchmarkResult = {
    benchmark,
    cycles,
    instructions,
    checksum: null,
    counters: Object.fromEntries(
      counters.filter(([name]) => isVocabulary(name) || isAdditive(name)),
    ),
    histograms: sumHistograms(
      slices.map((slice) => slice.histograms),
      factors,
    ),
    segments: [],
    ...(slices.some((slice) => slice.stackIsEstimate) && { stackIsEstimate: true }),
    ...(slices[0].parameters && { parameters: slices[0].parameters }),
  };
  const summary = { benchmark, slices: slices.length, weightCovered, cpi: cycles / instructions };
  return [
    whole,
    {
      ...summary,
      worst: { benchmark: worst.benchmark, cpi: Number(cpiOf(worst)), weight: weightOf(worst) },
    },
  ];
}

export function describeWeighted({
  benchmark,
  slices,
  weightCovered,
  cpi,
  worst,
}: Weighted): string {
  return (
    `${benchmark} has a weighted CPI of ${cpi.toFixed(4)} over ${counted(slices, 'slice')} that cover ` +
    `${(100 * weightCovered).toFixed(1)}% of the weight; the worst is ${worst.benchmark}, at ${worst.cpi.toFixed(4)}.`
  );
}
