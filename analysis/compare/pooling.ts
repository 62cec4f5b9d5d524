import type { Counters, Histograms } from '../vocabulary/run.ts';
import { onBothSides } from '../vocabulary/sides.ts';
import { sum, sumBy } from './statistics.ts';
import type { Pair, Timed } from './types.ts';

/** Weighs results per instruction, so that CPI is weighted, not IPC. A counter that one lacks is lost. */
function pool(benchmark: string, parts: Timed[], weights: number[]): Timed {
  const instructions = sumBy(parts, (part) => part.instructions);
  const totalWeight = sum(weights);
  const scales = parts.map((part, index) => {
    const share = totalWeight > 0 ? weights[index] / totalWeight : 1 / parts.length;
    return (share * instructions) / part.instructions;
  });
  const weighted = (read: (part: Timed) => number): number =>
    sumBy(parts, (part, index) => read(part) * scales[index]);

  const counters: Counters = {};
  for (const name of Object.keys(parts[0].counters)) {
    const total = weighted((part) => part.counters[name]);
    if (!Number.isNaN(total)) counters[name] = total;
  }
  const histograms: Histograms = {};
  for (const name of Object.keys(parts[0].histograms)) {
    if (!parts.every((part) => part.histograms[name])) continue;
    const length = parts.reduce((most, part) => Math.max(most, part.histograms[name].length), 0);
    histograms[name] = Array.from({ length }, (_, bin) =>
      weighted((part) => part.histograms[name][bin] ?? 0),
    );
  }
  return {
    benchmark,
    cycles: weighted((part) => part.cycles),
    instructions,
    checksum: null,
    counters,
    histograms,
    segments: [],
    stackIsEstimate: parts.some((part) => part.stackIsEstimate),
  };
}

/** One pair whose CPI on each side is the weighted mean of these pairs'. */
export function poolPairs(benchmark: string, pairs: Pair[], weights = pairs.map(() => 1)): Pair {
  const sides = onBothSides(pairs[0], (_, side) =>
    pool(
      benchmark,
      pairs.map((pair) => pair[side]),
      weights,
    ),
  );
  return { benchmark, ...sides };
}
