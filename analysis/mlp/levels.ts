import { ratio, relativeChange } from '../compare/statistics.ts';
import type { Timed } from '../compare/types.ts';
import { onBothSides, type Sides } from '../vocabulary/sides.ts';
import { ceilingOf, meanOf, topOf } from './histogram.ts';
import { type LevelComparison, MLP_LEVELS, type MlpLevel, type Parallelism } from './types.ts';

/** Means closer than this count as the same. */
const SAME_MLP = 0.1;
/** A level that is busy for less of the time than this says nothing. */
const LEAST_BUSY_SHARE = 0.01;

export function parallelismAt(
  { histograms, counters }: Timed,
  level: MlpLevel,
): Parallelism | null {
  const histogram = histograms[`mlp.${level}`];
  const top = topOf(histogram);
  if (top) {
    const used = histogram.slice(0, top + 1).with(0, 0);
    return { histogram: used, mean: meanOf(used), ceiling: ceilingOf(used) };
  }
  const mean = ratio(counters[`${level}.occupancy`], counters[`${level}.busyCycles`]);
  return mean === null ? null : { histogram: [], mean, ceiling: null };
}

function matters({ counters, cycles }: Timed, level: MlpLevel): boolean {
  return (counters[`${level}.busyCycles`] ?? cycles) >= LEAST_BUSY_SHARE * cycles;
}

/** The levels that either side counts, from the inside out. */
export function compareLevels(pair: Sides<Timed>): LevelComparison[] {
  return MLP_LEVELS.flatMap((level) => {
    const { reference, candidate } = onBothSides(pair, (side) => parallelismAt(side, level));
    if (!reference && !candidate) return [];
    const differs =
      reference !== null &&
      candidate !== null &&
      Math.abs(relativeChange(reference.mean, candidate.mean)) > SAME_MLP &&
      (matters(pair.reference, level) || matters(pair.candidate, level));
    return [{ level, reference, candidate, differs }];
  });
}
