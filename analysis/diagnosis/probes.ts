import { mean, sum } from '../compare/statistics.ts';
import { figure, percent } from '../compare/words.ts';
import type { Component } from '../vocabulary/components.ts';
import type { MeasuredValue } from '../vocabulary/measurement.ts';
import type { Sides } from '../vocabulary/sides.ts';
import type { Case } from './case.ts';
import { headlineOf } from './headlines.ts';
import { placeIn } from './places.ts';
import { CLEAR_ERROR } from './significance.ts';
import type { Aspect, Finding } from './types.ts';

/* With only cycle counts, the probes that disagree say which component differs. */

/** What `measure` reads from each side's times. */
export type Measured = Sides<Record<string, MeasuredValue>>;

/** Per component, the parameters that belong to it and the probes that stress it. The first match of a parameter counts. */
const PROBED: [Component, parameters: RegExp, probes: RegExp][] = [
  ['prefetcher', /prefetch/, /^(prefetch|stream)\./],
  ['execute', /^(units|bypass)\.|falseDependence/, /^(chain|operation|divide|rate|rewrite|use)\./],
  ['width', /(dispatch|issue|commit)Width|pairing/, /^(dispatch|issue|commit|mixed|pair)\./],
  ['frontend', /^core\.f(etch|rontend)|takenBubble/, /^(block|branch)\./],
  ['recovery', /walkWidth|recovery/, /^recovery$/],
  ['branch-predictor', /^branch\./, /^(loop|period|branches|jumps|indirect|calls)\./],
  ['window', /^core\./, /^(window|order)\./],
  ['memory-dependence', /^lsu\./, /^(overlap$|late-address|alias\.|forward\.)/],
  ['l1i', /^l1i\./, /^fetch(\.|-hit|-evict|-line)/],
  ['l1d', /^l1d\./, /^(sample|line|evict|mshr\.(hit|near)|bank|shadow|chain\.load|stores)\./],
  ['l2', /^l2\./, /^(evict|mshr\.far|chase|gather)\./],
  ['l3', /^l3\./, /^(evict|mshr\.memory|chase|gather)\./],
  ['memory', /^memory\./, /^(memory|mshr\.memory)\./],
  ['tlb', /tlb\.|^walk\./, /^(reach|pages|fetch-pages)\./],
];

export const isProbe = (benchmark: string): boolean =>
  PROBED.some(([, , probes]) => probes.test(benchmark));

function disagree({ reference, candidate }: Sides<MeasuredValue>): boolean {
  const isBelow = (one: MeasuredValue, other: MeasuredValue): boolean =>
    one.high !== null && other.low !== null && one.high < other.low;
  const areChoices = [reference, candidate].every(
    ({ value }) => value !== null && typeof value !== 'number',
  );
  return areChoices
    ? reference.value !== candidate.value
    : isBelow(reference, candidate) || isBelow(candidate, reference);
}

function describeReading({ value, low, high }: MeasuredValue): string {
  if (value !== null) return typeof value === 'number' ? figure(value) : String(value);
  if (low === null || high === null) return low === null ? `at most ${high}` : `at least ${low}`;
  return `${figure(low)} to ${figure(high)}`;
}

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
  const suspects = PROBED.flatMap(([component, , probes]) => {
    const own = benchmarks.filter(({ pair }) => probes.test(pair.benchmark));
    const moved = own
      .filter((probe) => Math.abs(logError(probe)) >= CLEAR_ERROR)
      .sort((a, b) => Math.abs(logError(b)) - Math.abs(logError(a)));
    const readings = differing.filter(
      ({ parameter }) => PROBED.find(([, keys]) => keys.test(parameter))?.[0] === component,
    );
    if (moved.length === 0 || (readings.length === 0 && differing.length > 0)) return [];
    const cpi = sum(own.map(({ gap }) => gap)) / benchmarks.length;
    const aspect = aspectOf(readings[0]?.parameter);
    const finding: Finding = {
      component,
      aspect,
      summary:
        readings.length > 0
          ? headlineOf({ component, aspect }, cpi)
          : `The probes of ${component} disagree.`,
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
    return [{ finding, score: mean(own.map((probe) => Math.abs(logError(probe)))) }];
  });
  const ranked = suspects.sort((a, b) => b.score - a.score).map(({ finding }) => finding);
  return differing.length > 0 ? ranked : ranked.slice(0, 3);
}
