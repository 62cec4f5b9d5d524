import { clusterBenchmark } from '../../analysis/clusters/report.ts';
import { pairRuns } from '../../analysis/compare/pairing.ts';
import type { Pair } from '../../analysis/compare/types.ts';
import { diagnose, needsMeasuring } from '../../analysis/diagnosis/diagnose.ts';
import { placeIn } from '../../analysis/diagnosis/places.ts';
import type { Measured } from '../../analysis/diagnosis/probes.ts';
import type { Diagnosis, Finding, Place } from '../../analysis/diagnosis/types.ts';
import type { Run } from '../../analysis/vocabulary/run.ts';
import { onBothSides, SIDES, type Sides } from '../../analysis/vocabulary/sides.ts';
import type { StoredRun } from '../store/manifest.ts';
import { tracedLoads, withLoadTimings } from './clusters.ts';
import { bothSides, findSides, loadSides, withImportedParameters } from './load.ts';

/** The worst miss cluster on the slower side, where both have load timings. */
async function clusterPlace(
  stored: Sides<StoredRun>,
  pair: Pair,
  sign: number,
): Promise<Place | null> {
  if (!SIDES.every((side) => withLoadTimings(stored[side]).has(pair[side].benchmark))) return null;
  const { reference, candidate } = await bothSides(
    onBothSides(stored, (run, side) => tracedLoads(run, pair[side])),
  );
  const [slower, faster] = sign < 0 ? [reference, candidate] : [candidate, reference];
  const [worst] = clusterBenchmark(slower, faster, { limit: 1 }).anomalies;
  if (!worst) return null;
  const { pc, firstInstruction, lastInstruction } = worst;
  return { benchmark: pair.benchmark, pc, firstInstruction, lastInstruction };
}

/** Narrows each finding's benchmarks down to instructions. Only these benchmarks' details are loaded. */
async function locateFindings(
  stored: Sides<StoredRun>,
  runs: Sides<Run>,
  findings: Finding[],
): Promise<Finding[]> {
  const named = new Set(findings.flatMap(({ where }) => where.map(({ benchmark }) => benchmark)));
  const wanted = pairRuns(runs).pairs.filter((pair) => named.has(pair.benchmark) && !pair.slices);
  if (wanted.length === 0) return findings;
  const details = onBothSides(stored, (_, side) => ({
    benchmarks: wanted.map((pair) => pair[side].benchmark),
    histograms: true,
    intervals: true,
    profiles: true,
  }));
  const { pairs } = pairRuns(await loadSides(stored, details));
  const locate = async ({ aspect, component, cpi }: Finding, place: Place): Promise<Place> => {
    const pair = pairs.find(({ benchmark }) => benchmark === place.benchmark);
    if (!pair || aspect === 'consistency') return place;
    const limitsMisses = aspect === 'parallelism' || component === 'memory-dependence';
    return (
      (limitsMisses && (await clusterPlace(stored, pair, cpi))) || placeIn(pair, Math.sign(cpi))
    );
  };
  const located: Finding[] = [];
  for (const finding of findings) {
    located.push({
      ...finding,
      where: await Promise.all(finding.where.map((place) => locate(finding, place))),
    });
  }
  return located;
}

/** The solver is slow to load, so it is loaded only here. */
async function measureSides(runs: Sides<Run>): Promise<Measured> {
  const { measure } = await import('../../analysis/measure/measure.ts');
  return bothSides(
    onBothSides(runs, async ({ benchmarks }) => (await measure(benchmarks)).parameters),
  );
}

export async function diagnoseRuns(
  workspace: string,
  reference: string,
  candidate: string,
): Promise<Diagnosis> {
  const stored = findSides(workspace, reference, candidate);
  const runs = await withImportedParameters(stored, await loadSides(stored, { histograms: true }));
  const diagnosis = diagnose(runs, needsMeasuring(runs) ? await measureSides(runs) : null);
  return { ...diagnosis, findings: await locateFindings(stored, runs, diagnosis.findings) };
}
