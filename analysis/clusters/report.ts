import { regionOf, sharedRegion } from '../align/region.ts';
import { ratio, sum } from '../compare/statistics.ts';
import { hexOf } from '../compare/words.ts';
import { topOf } from '../mlp/histogram.ts';
import { firstOfEach } from '../vocabulary/collections.ts';
import type { BenchmarkResult } from '../vocabulary/run.ts';
import { againstGroups, againstReference, type Shortfall } from './anomalies.ts';
import {
  clusterLoads,
  firstAbove,
  inferWindow,
  type LoadTimes,
  loadsWithin,
} from './clustering.ts';
import { groupClusters } from './groups.ts';
import type { Anomaly, BenchmarkClusters, ClusterReport, TimedLoad } from './types.ts';

export const DEFAULT_ANOMALIES = 100;
const MOST_GROUPS = 10;
const MOST_DRAWN_LOADS = 32;

/** A benchmark with its load timings. */
export interface TracedLoads {
  result: BenchmarkResult;
  loads: LoadTimes;
  robSize: number | null;
}

export interface ClusterOptions {
  window?: number;
  /** The most anomalies to list. */
  limit?: number;
}

/** One benchmark's part of a report. */
export interface ClusteredBenchmark {
  summary: BenchmarkClusters;
  anomalies: (Anomaly & { lost: number })[];
  /** A split cluster leaves heads that cannot match, so the side with fewer clusters sets the share. */
  matchable: number;
}

function windowOf(
  { result, robSize }: TracedLoads,
  loads: LoadTimes,
  given?: number,
): Pick<BenchmarkClusters, 'window' | 'windowSource'> {
  if (given) return { window: given, windowSource: 'given' };
  if (robSize) return { window: robSize, windowSource: 'robSize' };
  const fullestRob = topOf(result.histograms['rob.occupancy']) ?? 0;
  return { window: Math.max(fullestRob, inferWindow(loads)), windowSource: 'inferred' };
}

function timeline(loads: LoadTimes, first: number, last: number): TimedLoad[] {
  const start = firstAbove(loads.sequence, first - 1);
  const length = Math.min(MOST_DRAWN_LOADS, firstAbove(loads.sequence, last) - start);
  return Array.from({ length }, (_, index) => ({
    sequence: loads.sequence[start + index],
    pc: hexOf(loads.pc[start + index]),
    issue: loads.issue[start + index],
    response: loads.response[start + index],
  }));
}

/** Among equal losses, the PC at which it keeps happening comes first. */
function worstFirst(shortfalls: Shortfall[]): (Shortfall & { occurrences: number })[] {
  const counts = new Map<number, number>();
  for (const { cluster } of shortfalls) counts.set(cluster.pc, (counts.get(cluster.pc) ?? 0) + 1);
  return shortfalls
    .map((shortfall) => ({ ...shortfall, occurrences: counts.get(shortfall.cluster.pc) ?? 1 }))
    .sort(byLoss);
}

const byLoss = (a: { lost: number; occurrences: number }, b: typeof a): number =>
  b.lost - a.lost || b.occurrences - a.occurrences;

function waitsForStores({ counters, cycles }: BenchmarkResult): boolean {
  const waits = counters['lsu.waits'] - (counters['lsu.forwards'] ?? 0);
  return waits > 0 && (ratio(counters['lsu.waitCycles'], cycles) ?? 0) > 0.25;
}

export function clusterBenchmark(
  own: TracedLoads,
  other: TracedLoads | null,
  options: ClusterOptions = {},
): ClusteredBenchmark {
  const { benchmark } = own.result;
  const region = other
    ? sharedRegion({ reference: other.result, candidate: own.result })
    : regionOf(own.result);
  const clustered = (traced: TracedLoads, shift: number) => {
    const loads = loadsWithin(traced.loads, region, shift);
    const chosen = windowOf(traced, loads, options.window);
    return { ...chosen, ...clusterLoads(loads, chosen.window) };
  };
  const candidate = clustered(own, 0);
  const reference = other && clustered(other, region.shift);
  const { loads, clusters, window, windowSource } = candidate;
  const groups = groupClusters(clusters);
  const match = reference && againstReference(clusters, reference.clusters);
  const shortfalls =
    match?.shortfalls ?? againstGroups(candidate, groups, waitsForStores(own.result));
  const anomalies = worstFirst(shortfalls)
    .slice(0, options.limit ?? DEFAULT_ANOMALIES)
    .map(({ cluster: { pc, firstInstruction, mlp }, ...shortfall }) => ({
      benchmark,
      pc: hexOf(pc),
      firstInstruction,
      mlp,
      ...shortfall,
      loads: timeline(loads, firstInstruction, shortfall.lastInstruction),
      referenceLoads:
        reference && timeline(reference.loads, firstInstruction, shortfall.lastInstruction),
    }));
  const summary = {
    benchmark,
    window,
    windowSource,
    loads: loads.sequence.length,
    clusters: clusters.length,
    meanMlp: ratio(loads.sequence.length, clusters.length),
    referenceMeanMlp: ratio(reference?.loads.sequence.length, reference?.clusters.length),
    matchedClusters: match?.matched ?? null,
    groups: [...groups.values()].slice(0, MOST_GROUPS),
  };
  return {
    summary,
    anomalies,
    matchable: Math.min(clusters.length, reference?.clusters.length ?? 0),
  };
}

/** One PC can head hundreds of like clusters. */
export const worstAtEachPc = (anomalies: Anomaly[]): Anomaly[] =>
  firstOfEach(anomalies, ({ benchmark, pc }) => `${pc} ${benchmark}`);

export function clusterReport(
  benchmarks: ClusteredBenchmark[],
  limit = DEFAULT_ANOMALIES,
): ClusterReport {
  const summaries = benchmarks.map(({ summary }) => summary);
  const matched = sum(summaries.map(({ matchedClusters }) => matchedClusters ?? 0));
  const anomalies = benchmarks
    .flatMap((benchmark) => benchmark.anomalies)
    .sort(byLoss)
    .slice(0, limit)
    .map(({ lost: _, ...anomaly }) => anomaly);
  return {
    matched: ratio(matched, sum(benchmarks.map(({ matchable }) => matchable))),
    anomalies,
    benchmarks: summaries,
  };
}
