import {
  isWholeAgainstRegion,
  type Region,
  regionOf,
  sharedRegion,
} from '../../analysis/align/region.ts';
import { matchBenchmarks } from '../../analysis/compare/pairing.ts';
import type { BenchmarkResult, Run } from '../../analysis/vocabulary/run.ts';
import { onBothSides, SIDES, type Sides } from '../../analysis/vocabulary/sides.ts';
import { type LoadOptions, loadRun, SUMMARY } from '../store/load-run.ts';
import { loadTrace } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import { findRun } from '../store/runs.ts';

export function findSides(
  workspace: string,
  reference: string,
  candidate: string,
): Sides<StoredRun> {
  return onBothSides({ reference, candidate }, (name) => findRun(workspace, name));
}

export async function bothSides<T>(pending: Sides<Promise<T>>): Promise<Sides<T>> {
  const [reference, candidate] = await Promise.all([pending.reference, pending.candidate]);
  return { reference, candidate };
}

async function commitTime(run: StoredRun, benchmark: string, sequence: number): Promise<number> {
  const { flushed, end } = await loadTrace(run, benchmark, { first: sequence, last: sequence });
  return end[flushed.indexOf(0)];
}

/** Times a region from its trace. The counters cover more than the region, so they are left out. */
async function narrow(
  run: StoredRun,
  result: BenchmarkResult,
  { first, last }: Region,
): Promise<void> {
  const own = regionOf(result);
  if (own.first === first && own.last === last) return;
  const [start, end] = await Promise.all(
    [first, last].map((at) => commitTime(run, result.benchmark, at)),
  );
  if (!(end > start)) return;
  Object.assign(result, {
    cycles: end - start,
    instructions: last - first + 1,
    firstInstruction: first,
    lastInstruction: last,
    counters: {},
    histograms: {},
    profile: undefined,
  });
}

/** Loads both runs. A trace of a whole program is cut down to the region that the other side timed. */
export async function loadSides(
  stored: Sides<StoredRun>,
  options: LoadOptions | Sides<LoadOptions> = {},
): Promise<Sides<Run>> {
  const runs = await bothSides(
    onBothSides(stored, (run, side) =>
      loadRun(run, { ...SUMMARY, ...('reference' in options ? options[side] : options) }),
    ),
  );
  for (const match of matchBenchmarks(runs).filter(isWholeAgainstRegion)) {
    const region = sharedRegion(match);
    await Promise.all(SIDES.map((side) => narrow(stored[side], match[side], region)));
  }
  return runs;
}

/** Gives a run that has no parameters of its own those of its first benchmark, such as a gem5 config. */
export async function withImportedParameters(
  stored: Sides<StoredRun>,
  runs: Sides<Run>,
): Promise<Sides<Run>> {
  const [first] = matchBenchmarks(runs);
  return bothSides(
    onBothSides(runs, async (run, side) => {
      if (run.parameters || !first) return run;
      const options = { ...SUMMARY, parameters: true, benchmarks: [first[side].benchmark] };
      const [result] = (await loadRun(stored[side], options)).benchmarks;
      return { ...run, parameters: result.parameters ?? null };
    }),
  );
}
