import { Memo } from '../../analysis/review/memo.ts';
import type { Focus } from '../../analysis/review/queries.ts';
import type { Latencies, WhatIf } from '../../analysis/vocabulary/what-if.ts';
import { simulateAgain } from './check.ts';
import { openTraced, pickBenchmark } from './traced-run.ts';

const explored = new Memo<Omit<WhatIf, 'benchmarks'>>(16);

/** For the page: the paths of one benchmark of a run, or else of its first. */
export async function whatIfOf(
  workspace: string,
  { candidate, benchmark }: Omit<Focus, 'reference'>,
): Promise<WhatIf> {
  const all = await openTraced(workspace, candidate);
  const benchmarks = all.map(({ result }) => result.benchmark);
  const traced = pickBenchmark(
    all,
    benchmark && benchmarks.includes(benchmark) ? benchmark : benchmarks[0],
  );
  const key = `${traced.run.manifest.id} ${traced.result.benchmark}`;
  return { ...(await explored.get(key, () => traced.explore())), benchmarks };
}

/** For the page: the cycles by simulation. */
export async function checkPrediction(
  workspace: string,
  asked: { run: string; benchmark: string; latencies: Latencies },
): Promise<number> {
  const traced = pickBenchmark(await openTraced(workspace, asked.run), asked.benchmark);
  return simulateAgain(workspace, traced, traced.latenciesFrom(Object.entries(asked.latencies)));
}
