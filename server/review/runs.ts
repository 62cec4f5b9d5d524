import { matchBenchmarks, pairRuns } from '../../analysis/compare/pairing.ts';
import { Memo } from '../../analysis/review/memo.ts';
import type { Compared, RunRow, TrendRow } from '../../analysis/review/queries.ts';
import type { Run } from '../../analysis/vocabulary/run.ts';
import { loadRun, SUMMARY } from '../store/load-run.ts';
import type { StoredRun } from '../store/manifest.ts';
import { findRun, listRuns } from '../store/runs.ts';
import { partsOf } from '../store/table-reader.ts';
import { errorSummary } from './errors.ts';

const MAX_TREND = 30;
/** Two runs of one program count nearly the same instructions. */
const SAME_LENGTH = 0.05;

const timings = new Memo<Run>(2000);

/** A run's cycles and instructions as they are stored. One that cannot be read has no benchmarks here. */
export function timingsOf(run: StoredRun): Promise<Run> {
  return timings
    .get(run.manifest.id, () => loadRun(run, { ...SUMMARY, counters: false }))
    .catch(() => ({ name: run.name, parameters: null, benchmarks: [] }));
}

/** From 0 to 1, how many of two runs' programs both timed. Any two lone benchmarks pair, so lengths count. */
function likeness(reference: Run, candidate: Run): number {
  const shared = matchBenchmarks({ reference, candidate }).filter(
    ({ reference: a, candidate: b }) => {
      if (!a.cycles || !b.cycles || !(a.instructions || b.instructions)) return false;
      if (!a.instructions || !b.instructions) return a.benchmark === b.benchmark;
      return Math.abs(b.instructions / a.instructions - 1) <= SAME_LENGTH;
    },
  );
  return shared.length / Math.max(1, reference.benchmarks.length, candidate.benchmarks.length);
}

/** The newest run that repeats an earlier one's programs, against the oldest of those most like it. */
export async function latestPair(workspace: string): Promise<Compared | null> {
  const { runs } = listRuns(workspace);
  const all = await Promise.all(runs.map(timingsOf));
  for (const [index, candidate] of all.entries()) {
    const likenesses = all.map((reference, other) =>
      other > index ? likeness(reference, candidate) : 0,
    );
    const best = Math.max(...likenesses);
    if (best > 0) {
      return { reference: runs[likenesses.lastIndexOf(best)].name, candidate: runs[index].name };
    }
  }
  return null;
}

/** The newest first, and damaged ones last. */
export function runRows(workspace: string): RunRow[] {
  const { runs, damaged } = listRuns(workspace);
  return [
    ...runs.map((run) => {
      const { created, source, benchmarks } = run.manifest;
      const traced = partsOf(run, 'instructions').length > 0;
      return { name: run.name, created, source, benchmarks, traced, problem: null };
    }),
    ...damaged.map(({ name, problem }) => ({
      name,
      created: '',
      source: '',
      benchmarks: 0,
      traced: false,
      problem,
    })),
  ];
}

/** The errors of the latest candidates for a reference, the oldest first. */
export async function trendRows(workspace: string, name: string): Promise<TrendRow[]> {
  const reference = await timingsOf(findRun(workspace, name));
  const rows: TrendRow[] = [];
  for (const run of listRuns(workspace).runs) {
    const candidate = await timingsOf(run);
    if (run.name === name || likeness(reference, candidate) === 0) continue;
    const { meanAbsError, maxAbsError } = errorSummary(pairRuns({ reference, candidate }).pairs);
    rows.unshift({ candidate: run.name, meanAbsError, maxAbsError });
    if (rows.length === MAX_TREND) break;
  }
  return rows;
}
