import { describeReading, disagree } from '../compare/measured.ts';
import { mean, sum } from '../compare/statistics.ts';
import { percent } from '../compare/words.ts';
import { stressOf } from '../measure/stresses.ts';
import type { Component } from '../vocabulary/components.ts';
import type { MeasuredValue } from '../vocabulary/measurement.ts';
import type { Sides } from '../vocabulary/sides.ts';
import type { Case } from './case.ts';
import { headlineOf, PARTS } from './headlines.ts';
import { placeIn } from './places.ts';
import { CLEAR_ERROR } from './significance.ts';
import type { Aspect, Finding } from './types.ts';

/* With only cycle counts, the probes that disagree say which component differs. */

/** What `measure` reads from each side's times. */
export type Measured = Sides<Record<string, MeasuredValue>>;

/** The component to which a parameter belongs. The first match counts. */
const OWNERS: [Component, RegExp][] = [
  ['prefetcher', /prefetch/],
  ['execute', /^(units|bypass)\.|falseDependence/],
  ['width', /(dispatch|issue|commit)Width|pairing/],
  ['frontend', /^core\.f(etch|rontend)|takenBubble/],
  ['recovery', /walkWidth|recovery/],
  ['branch-predictor', /^branch\./],
  ['window', /^core\./],
  ['memory-dependence', /^lsu\./],
  ['l1i', /^l1i\./],
  ['l1d', /^l1d\./],
  ['l2', /^l2\./],
  ['l3', /^l3\./],
  ['memory', /^memory\./],
  ['tlb', /tlb\.|^walk\./],
];

function aspectOf(parameter = ''): Aspect {
  if (/mshrs|overlap/.test(parameter)) return 'parallelism';
  if (/Size$|Registers$|issueOrder/.test(parameter)) return 'capacity';
  if (/size|ways|entries|predictor|prefetcher/i.test(parameter)) return 'miss-rate';
  return /count|Width|pipelined/.test(parameter) ? 'throughput' : 'latency';
}

const logError = ({ cpi }: Case): number => Math.log(cpi.candidate / cpi.reference);

export function probeFindings(benchmarks: Case[], measured: Measured | null): Finding[] {
  const differing = Object.entries(measured?.reference ?? {}).flatMap(([parameter, reference]) => {
    const candidate = measured?.candidate[parameter];
    return candidate && disagree({ reference, candidate })
      ? [{ parameter, reference, candidate }]
      : [];
  });
  const probes = benchmarks.flatMap((probe) => {
    const stress = stressOf(probe.pair.benchmark);
    return stress ? [{ probe, stress }] : [];
  });
  const suspects = OWNERS.flatMap(([component]) => {
    const own = probes
      .filter(({ stress }) => stress.components.includes(component))
      .map(({ probe }) => probe);
    // One access or burst varies too much to count, but for what `measure` reads from many.
    const steady = probes
      .filter(({ stress }) => !stress.isSingle && stress.components[0] === component)
      .map(({ probe }) => probe.weight * Math.abs(logError(probe)));
    const moved = own
      .filter((probe) => Math.abs(logError(probe)) >= CLEAR_ERROR)
      .sort((a, b) => Math.abs(logError(b)) - Math.abs(logError(a)));
    const readings = differing.filter(
      ({ parameter }) => OWNERS.find(([, keys]) => keys.test(parameter))?.[0] === component,
    );
    const isSuspect =
      differing.length > 0 ? readings.length > 0 : steady.some((error) => error >= CLEAR_ERROR / 2);
    if (moved.length === 0 || !isSuspect) return [];
    const cpi = sum(own.map(({ gap }) => gap)) / benchmarks.length;
    const aspect = aspectOf(readings[0]?.parameter);
    const finding: Finding = {
      component,
      aspect,
      summary:
        readings.length > 0
          ? headlineOf({ component, aspect }, cpi)
          : `The probes of the ${PARTS[component]} disagree.`,
      cpi,
      confidence: readings.length > 0 ? 'medium' : 'low',
      evidence: [
        ...readings
          .slice(0, 4)
          .map(
            ({ parameter, reference, candidate }) =>
              `The probes' times give ${parameter} as ${describeReading(reference)} in the reference and ${describeReading(candidate)} in the candidate.`,
          ),
        `${moved.length} of its ${own.length} probes disagree, ${moved[0].pair.benchmark} most (${percent(Math.expm1(logError(moved[0])))}).`,
      ],
      where: moved.slice(0, 3).map(({ pair, gap }) => placeIn(pair, Math.sign(gap))),
      node: null,
      cancels: null,
      next: 'Run `measure` on both sides to see each reading with its curve. Align latencies first, then miss rates, then parallelism.',
    };
    return [
      {
        finding,
        score: mean(readings.length > 0 ? own.map((probe) => Math.abs(logError(probe))) : steady),
      },
    ];
  });
  const ranked = suspects.sort((a, b) => b.score - a.score).map(({ finding }) => finding);
  return differing.length > 0 ? ranked : ranked.slice(0, 3);
}
