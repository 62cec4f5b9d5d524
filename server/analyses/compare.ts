import { findDivergence } from '../../analysis/align/divergence.ts';
import { sharedRegion } from '../../analysis/align/region.ts';
import type { Divergence } from '../../analysis/align/types.ts';
import { compare } from '../../analysis/compare/compare.ts';
import { explain } from '../../analysis/compare/explain.ts';
import { findPair, pairRuns } from '../../analysis/compare/pairing.ts';
import type { Comparison, Explanation, Pair } from '../../analysis/compare/types.ts';
import type { Tree } from '../../analysis/tree/tree.ts';
import type { Run } from '../../analysis/vocabulary/run.ts';
import { onBothSides, SIDES, type Sides } from '../../analysis/vocabulary/sides.ts';
import { streamTrace, tracedBenchmarks } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import { findSides, loadSides, withImportedParameters } from './load.ts';
import { loadTree } from './tree-file.ts';

/** Two traces are searched for their first difference over at most this many instructions. */
const MAX_COMPARED_INSTRUCTIONS = 1_000_000;

export interface CompareOptions {
  /** A file of metrics and nodes; by default the workspace's `tree.yaml`, if it has one. */
  treeFile?: string;
}

export async function compareRuns(
  workspace: string,
  reference: string,
  candidate: string,
  { treeFile }: CompareOptions = {},
): Promise<Comparison> {
  const stored = findSides(workspace, reference, candidate);
  const tree = await loadTree(workspace, treeFile);
  const runs = await loadSides(stored, { rawCounters: tree.addedCounters() });
  return compare(await withImportedParameters(stored, runs), tree);
}

/** Null unless both sides have a trace. */
export async function divergenceOf(
  stored: Sides<StoredRun>,
  pair: Pair,
): Promise<Divergence | null> {
  const isTraced = SIDES.every((side) =>
    tracedBenchmarks(stored[side], 'instructions').has(pair[side].benchmark),
  );
  if (!isTraced) return null;
  const region = sharedRegion(pair);
  const last = Math.min(region.last, region.first + MAX_COMPARED_INSTRUCTIONS - 1);
  const traces = onBothSides(stored, (run, side) => streamTrace(run, pair[side].benchmark));
  return findDivergence(traces, { ...region, last });
}

/** All that the two runs hold of one pair, but its traces. */
export function loadDetails(stored: Sides<StoredRun>, pair: Pair): Promise<Sides<Run>> {
  const details = onBothSides(stored, (_, side) => ({
    benchmarks: (pair.slices ?? [pair]).map((part) => part[side].benchmark),
    rawCounters: true,
    histograms: true,
    parameters: true,
    intervals: true,
    profiles: true,
  }));
  return loadSides(stored, details);
}

async function explainBenchmark(
  stored: Sides<StoredRun>,
  benchmark: string,
  tree: Tree,
): Promise<Explanation> {
  const pair = findPair(pairRuns(await loadSides(stored, { counters: false })).pairs, benchmark);
  const explanation = explain(await loadDetails(stored, pair), pair.benchmark, tree);
  if (explanation.alignment) explanation.alignment.divergence = await divergenceOf(stored, pair);
  return explanation;
}

/** One benchmark in depth or, without one, the whole suite. */
export async function explainRuns(
  workspace: string,
  reference: string,
  candidate: string,
  { benchmark, treeFile }: CompareOptions & { benchmark?: string } = {},
): Promise<Explanation> {
  const stored = findSides(workspace, reference, candidate);
  const tree = await loadTree(workspace, treeFile);
  if (benchmark !== undefined) return explainBenchmark(stored, benchmark, tree);
  const runs = await loadSides(stored, { histograms: true, rawCounters: tree.addedCounters() });
  return explain(runs, null, tree);
}
