import { matchBenchmarks, pairRuns } from '../../analysis/compare/pairing.ts';
import type { Compared, RunRow, TrendRow } from '../../analysis/review/queries.ts';
import type { Run } from '../../analysis/vocabulary/run.ts';
import { loadRun, SUMMARY } from '../store/load-run.ts';
import type { StoredRun } from '../store/manifest.ts';
import { findRun, listRuns } from '../store/runs.ts';
import { partsOf } from '../store/table-reader.ts';
import { errorSummary } from './errors.ts';
import { Memo } from './memo.ts';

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

/** Whether two runs timed the same program. A name is not enough: any two lone benchmarks pair. */
function shareProgram(reference: Run, candidate: Run): boolean {
  return matchBenchmarks({ reference, candidate }).some(({ reference: a, candidate: b }) => {
    if (!a.cycles || !b.cycles || !(a.instructions || b.instructions)) return false;
    if (!a.instructions || !b.instructions) return a.benchmark === b.benchmark;
    return Math.abs(b.instructions / a.instructions - 1) <= SAME_LENGTH;
  });
}

/** The newest run that repeats an earlier one's programs, against the first run of them. */
export async function latestPair(workspace: string): Promise<Compared | null> {
  const { runs } = listRuns(workspace);
  for (const [index, candidate] of runs.entries()) {
    const own = await timingsOf(candidate);
    for (const reference of runs.slice(index + 1).reverse()) {
      if (!shareProgram(await timingsOf(reference), own)) continue;
      return { reference: reference.name, candidate: candidate.name };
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
    if (run.name === name || !shareProgram(reference, candidate)) continue;
    const { meanAbsError, maxAbsError } = errorSummary(pairRuns({ reference, candidate }).pairs);
    rows.unshift({ candidate: run.name, meanAbsError, maxAbsError });
    if (rows.length === MAX_TREND) break;
  }
  return rows;
}
