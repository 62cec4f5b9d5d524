import { errorOf } from '../compare/compare.ts';
import { pairRuns } from '../compare/pairing.ts';
import { parameterDifferences } from '../compare/parameters.ts';
import { poolPairs } from '../compare/pooling.ts';
import type { Pair } from '../compare/types.ts';
import { figure, sentence } from '../compare/words.ts';
import { stressOf } from '../measure/stresses.ts';
import { firstOfEach } from '../vocabulary/collections.ts';
import type { Run } from '../vocabulary/run.ts';
import { onBothSides, SIDES, type Sides } from '../vocabulary/sides.ts';
import { Case } from './case.ts';
import { shareGaps } from './claims.ts';
import { limitsOf, unexplainedError } from './limits.ts';
import { oneSidedFindings } from './one-sided.ts';
import { type Measured, probeFindings } from './probes.ts';
import { rankFindings } from './ranking.ts';
import {
  agreeInTime,
  brokenIdentities,
  counterFindings,
  countsWithoutEffect,
  type Doubt,
  implausibleCounts,
  workloadFindings,
  workloadMismatch,
} from './sanity.ts';
import { signalsFor } from './signals/signals.ts';
import { CLEAR_ERROR } from './significance.ts';
import type { Diagnosis, Finding } from './types.ts';

function without(pair: Pair, doubts: Doubt[]): Pair {
  const suspects = new Set(doubts.flatMap((doubt) => doubt.suspects));
  if (suspects.size === 0) return pair;
  const sides = onBothSides(pair, (result) => ({
    ...result,
    counters: Object.fromEntries(
      Object.entries(result.counters).filter(([name]) => !suspects.has(name)),
    ),
  }));
  return { ...pair, ...sides };
}

/** Marks each finding that one of the opposite sign, and of a like size, hides in the total. */
function markCancelling(findings: Finding[]): Finding[] {
  const sure = findings.filter(({ confidence }) => confidence === 'high');
  return findings.map((finding) => {
    const other = sure.find(({ cpi }) => finding.cpi / cpi < -0.25 && finding.cpi / cpi > -4);
    if (!other || !sure.includes(finding)) return finding;
    const note = `This offsets ${other.component} (${figure(other.cpi)} CPI): fixing only one of them can widen the gap.`;
    return { ...finding, cancels: other.component, evidence: [...finding.evidence, note] };
  });
}

const onePerComponent = (findings: Finding[]): Finding[] =>
  firstOfEach(findings, ({ component }) => component);

const hasStacks = (pairs: Pair[]): boolean =>
  pairs.every((pair) => SIDES.every((side) => pair[side].counters['slots.retiring'] !== undefined));

/** Whether `measure` would add to what the counters say. */
export function needsMeasuring(runs: Sides<Run>): boolean {
  const { pairs } = pairRuns(runs);
  return (
    !hasStacks(pairs) && !agreeInTime(pairs) && pairs.some(({ benchmark }) => stressOf(benchmark))
  );
}

function timingFindings(pairs: Pair[], measured: Measured | null): Finding[] {
  const suite = new Case(poolPairs('', pairs));
  const longest = pairs.reduce((most, pair) => Math.max(most, pair.reference.cycles), 0);
  const benchmarks = pairs.map((pair) => new Case(pair, longest));
  const counted = rankFindings(shareGaps(signalsFor(suite, benchmarks), benchmarks), benchmarks);
  if (hasStacks(pairs)) return markCancelling(counted);
  const probed = probeFindings(benchmarks, measured);
  // What `measure` reads adds to a few counters. Mere disagreement is the last resort.
  if (probed.some(({ confidence }) => confidence === 'medium')) {
    return markCancelling(onePerComponent([...counted, ...probed]));
  }
  return counted.length > 0
    ? markCancelling(counted)
    : onePerComponent([...probed, ...oneSidedFindings(benchmarks)]);
}

function findingsOn(
  pairs: Pair[],
  measured: Measured | null,
): Pick<Diagnosis, 'findings' | 'limits'> {
  const suite = new Case(poolPairs('', pairs));
  const identities = brokenIdentities(pairs);
  const doubts = [...identities.differing, ...implausibleCounts(suite)];
  const timing = timingFindings(
    pairs.map((pair) => without(pair, doubts)),
    measured,
  );
  if (timing.length === 0 && agreeInTime(pairs)) doubts.push(...countsWithoutEffect(pairs));
  // A clear error in time matters more than a wrong counter.
  const first = pairs.some((pair) => Math.abs(errorOf(pair)) >= CLEAR_ERROR) ? 1 : 0;
  const shared = identities.shared.map(({ benchmark, text }) =>
    sentence(`both sides break an identity: in ${benchmark}, ${text}`),
  );
  return {
    findings: timing.toSpliced(first, 0, ...counterFindings(doubts)),
    limits: [
      ...shared,
      ...(timing.length === 0 ? unexplainedError(pairs) : []),
      ...limitsOf(suite),
    ],
  };
}

/** Names the causes of the gap, from counters, histograms and what was measured from the probes' times. */
export function diagnose(runs: Sides<Run>, measured: Measured | null = null): Diagnosis {
  const { pairs } = pairRuns(runs);
  const mismatched = pairs.filter(workloadMismatch);
  const sound = pairs.filter((pair) => !workloadMismatch(pair));
  const { findings, limits } =
    sound.length > 0 ? findingsOn(sound, measured) : { findings: [], limits: [] };
  return {
    ...onBothSides(runs, (run) => run.name),
    findings: [...workloadFindings(mismatched, pairs.length), ...findings],
    limits,
    parameters: parameterDifferences(runs),
  };
}
