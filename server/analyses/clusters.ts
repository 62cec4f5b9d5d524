import {
  type ClusteredBenchmark,
  type ClusterOptions,
  clusterBenchmark,
  clusterReport,
  type TracedLoads,
} from '../../analysis/clusters/report.ts';
import type { ClusterReport } from '../../analysis/clusters/types.ts';
import { matchBenchmarks } from '../../analysis/compare/pairing.ts';
import { robSizeOf } from '../../analysis/mlp/report.ts';
import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult, Run } from '../../analysis/vocabulary/run.ts';
import { loadRun, SUMMARY } from '../store/load-run.ts';
import { loadLoads, tracedBenchmarks } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import { findRun } from '../store/runs.ts';

export interface ClustersOfRunOptions extends ClusterOptions {
  /** The reference run. */
  against?: string;
  /** Only this one. */
  benchmark?: string;
}

/** The benchmarks with load timings. A traced one may have had no miss at all. */
export function withLoadTimings(stored: StoredRun): Set<string> {
  const tables = ['loads', 'instructions'] as const;
  return new Set(tables.flatMap((table) => [...tracedBenchmarks(stored, table).keys()]));
}

export async function tracedLoads(
  stored: StoredRun,
  result: BenchmarkResult,
): Promise<TracedLoads> {
  const robSize = robSizeOf(stored.manifest.parameters ?? result.parameters);
  return { result, robSize, loads: await loadLoads(stored, result.benchmark) };
}

async function openTraced(
  workspace: string,
  name: string,
): Promise<{ stored: StoredRun; run: Run }> {
  const stored = findRun(workspace, name);
  const traced = withLoadTimings(stored);
  if (traced.size === 0) {
    throw new InputError(
      `The run "${name}" has no load timings: run it with --trace, or import a trace or a table with the columns sequence,pc,issue,response.`,
    );
  }
  const options = { ...SUMMARY, histograms: true, parameters: true, benchmarks: [...traced] };
  return { stored, run: await loadRun(stored, options) };
}

export async function clustersOfRun(
  workspace: string,
  name: string,
  options: ClustersOfRunOptions = {},
): Promise<ClusterReport> {
  const { against, benchmark } = options;
  const own = await openTraced(workspace, name);
  const other = against === undefined ? null : await openTraced(workspace, against);
  const all = matchBenchmarks({ reference: (other ?? own).run, candidate: own.run });
  if (all.length === 0) {
    throw new InputError(
      `"${name}" and "${against}" have no traced benchmark in common: trace the same programs on both.`,
    );
  }
  const matches = all.filter(
    (match) =>
      benchmark === undefined ||
      [match.reference.benchmark, match.candidate.benchmark].includes(benchmark),
  );
  if (matches.length === 0) {
    const hint = suggestion(
      benchmark ?? '',
      all.map(({ candidate }) => candidate.benchmark),
    );
    throw new InputError(`The run "${name}" has no traced benchmark "${benchmark}".${hint}`);
  }
  const clustered: ClusteredBenchmark[] = [];
  for (const { reference, candidate } of matches) {
    const expected = other && (await tracedLoads(other.stored, reference));
    clustered.push(clusterBenchmark(await tracedLoads(own.stored, candidate), expected, options));
  }
  return clusterReport(clustered, options.limit);
}
