import { cpisOf, errorOf } from '../../analysis/compare/compare.ts';
import { pairRuns } from '../../analysis/compare/pairing.ts';
import { parameterDifferences } from '../../analysis/compare/parameters.ts';
import { detailedStack } from '../../analysis/compare/stacks.ts';
import { mean } from '../../analysis/compare/statistics.ts';
import type { Pair } from '../../analysis/compare/types.ts';
import {
  type ErrorRow,
  type StackRow,
  type Summary,
  UNSPLIT,
} from '../../analysis/review/queries.ts';
import { onBothSides, SIDES } from '../../analysis/vocabulary/sides.ts';
import { SLOT_COUNTERS } from '../../analysis/vocabulary/stack.ts';
import { loadSides, withImportedParameters } from '../analyses/load.ts';
import type { Review } from './review.ts';

/** Worst first. */
export function errorRows(pairs: Pair[]): ErrorRow[] {
  const rows = pairs.map((pair): ErrorRow => {
    const cpis = cpisOf(pair);
    const worst = errorRows(pair.slices ?? []).at(0);
    return {
      benchmark: pair.benchmark,
      instructions: pair.candidate.instructions,
      referenceCpi: cpis.reference,
      candidateCpi: cpis.candidate,
      error: errorOf(pair),
      worstSlice: worst?.benchmark ?? null,
      worstSliceError: worst?.error ?? null,
    };
  });
  return rows.sort((a, b) => Math.abs(b.error) - Math.abs(a.error));
}

export function errorSummary(
  pairs: Pair[],
): Pick<Summary, 'meanAbsError' | 'maxAbsError' | 'meanError'> {
  const errors = errorRows(pairs).map(({ error }) => error);
  return {
    meanAbsError: mean(errors.map(Math.abs)),
    maxAbsError: Math.abs(errors[0]),
    meanError: mean(errors),
  };
}

export async function summaryOf(review: Review): Promise<Summary> {
  const runs = await withImportedParameters(review.stored, await review.timings());
  const { pairs, unpaired } = pairRuns(runs);
  return { ...errorSummary(pairs), unpaired, parameters: parameterDifferences(runs) };
}

export async function stackRows(review: Review, worst?: number): Promise<StackRow[]> {
  const chosen = (await review.pairs()).slice(0, worst).flatMap((pair) => pair.slices ?? pair);
  const wanted = onBothSides(review.stored, (_, side) => ({
    counters: SLOT_COUNTERS,
    benchmarks: worst === undefined ? undefined : chosen.map((pair) => pair[side].benchmark),
  }));
  const { pairs } = pairRuns(await loadSides(review.stored, wanted));
  return pairs.flatMap((pair) => {
    const stacks = onBothSides(pair, detailedStack);
    if (!stacks.reference && !stacks.candidate) return [];
    return SIDES.map((side) => {
      const { isEstimate = false, causes = { [UNSPLIT]: cpisOf(pair)[side] } } = stacks[side] ?? {};
      return { benchmark: pair.benchmark, side, isEstimate, ...causes };
    });
  });
}
