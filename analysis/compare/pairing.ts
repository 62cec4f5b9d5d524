import { groupBy } from '../vocabulary/collections.ts';
import { InputError, suggestion } from '../vocabulary/errors.ts';
import type { BenchmarkResult, Run } from '../vocabulary/run.ts';
import { onBothSides, type Sides } from '../vocabulary/sides.ts';
import { listOf } from '../vocabulary/wording.ts';
import { poolPairs } from './pooling.ts';
import type { Pair } from './types.ts';

/**
 * The benchmarks and slices that both runs have, timed or not. Two lone benchmarks pair whatever
 * their names.
 */
export function matchBenchmarks(runs: Sides<Run>): Sides<BenchmarkResult>[] {
  const wholes = onBothSides(runs, (run) => run.benchmarks.filter((result) => !result.slice));
  const byName = new Map(runs.candidate.benchmarks.map((result) => [result.benchmark, result]));
  if (wholes.reference.length === 1 && wholes.candidate.length === 1) {
    byName.delete(wholes.candidate[0].benchmark);
    byName.set(wholes.reference[0].benchmark, wholes.candidate[0]);
  }
  return runs.reference.benchmarks.flatMap((reference) => {
    const candidate = byName.get(reference.benchmark);
    return candidate ? [{ reference, candidate }] : [];
  });
}

/** A side with no instruction counter ran the same program, so it takes the other's count. */
function timed({ reference, candidate }: Sides<BenchmarkResult>): Pair | null {
  const counted = reference.instructions || candidate.instructions;
  if (!counted || !reference.cycles || !candidate.cycles) return null;
  const sides = onBothSides({ reference, candidate }, (result) => ({
    ...result,
    cycles: result.cycles as number,
    instructions: result.instructions || counted,
  }));
  return { benchmark: reference.benchmark, ...sides };
}

export const sliceOf = (pair: Pair): BenchmarkResult['slice'] =>
  pair.reference.slice ?? pair.candidate.slice;

/** A sampled benchmark is rebuilt from the slices that both sides have, so that they weigh alike. */
function combineSlices(pairs: Pair[]): Pair[] {
  const sampled = groupBy(pairs.filter(sliceOf), (pair) => sliceOf(pair)?.of ?? '');
  const combined = [...sampled].map(([whole, slices]) => {
    const weights = slices.map((slice) => sliceOf(slice)?.weight ?? 0);
    return { ...poolPairs(whole, slices, weights), slices };
  });
  return [...pairs.filter((pair) => !sliceOf(pair) && !sampled.has(pair.benchmark)), ...combined];
}

function refuse(runs: Sides<Run>, haveNamesInCommon: boolean): never {
  const both = `"${runs.reference.name}" and "${runs.candidate.name}"`;
  if (haveNamesInCommon) {
    throw new InputError(
      `${both} have no benchmark with a CPI: that takes cycles on both sides, and instructions on one.`,
    );
  }
  const { reference, candidate } = onBothSides(runs, (run) =>
    listOf(run.benchmarks.map((result) => result.benchmark)),
  );
  throw new InputError(
    `${both} have no benchmark in common (${reference} against ${candidate}): run the same programs on both, or import them under the same names.`,
  );
}

export interface Pairing {
  pairs: Pair[];
  unpaired: Sides<string[]>;
}

/** Pairs benchmarks by name, and combines SimPoint slices by their weights. */
export function pairRuns(runs: Sides<Run>): Pairing {
  const matches = matchBenchmarks(runs);
  const pairs = matches.flatMap((match) => timed(match) ?? []);
  if (pairs.length === 0) refuse(runs, matches.length > 0);
  const unpaired = onBothSides(runs, (run, side) => {
    const paired = new Set(pairs.map((pair) => pair[side].benchmark));
    return run.benchmarks
      .filter(({ benchmark, slice }) => !slice && !paired.has(benchmark))
      .map(({ benchmark }) => benchmark);
  });
  return { pairs: combineSlices(pairs), unpaired };
}

/** A benchmark, or one slice of one, by name. */
export function findPair(pairs: Pair[], benchmark: string): Pair {
  const all = pairs.flatMap((pair) => [pair, ...(pair.slices ?? [])]);
  const found = all.find(
    (pair) => pair.benchmark === benchmark || pair.candidate.benchmark === benchmark,
  );
  if (found) return found;
  const hint = suggestion(
    benchmark,
    all.map((pair) => pair.benchmark),
  );
  throw new InputError(`The two runs share no benchmark "${benchmark}".${hint}`);
}
