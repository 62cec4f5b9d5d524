import { groupBy } from '../vocabulary/collections.ts';
import type { CounterName } from '../vocabulary/counters.ts';
import type { Case, Outcome } from './problem.ts';

/** Counters that are matched too where both sides have them, and the rough cycles of one event. */
export const MATCHED_COUNTERS: Partial<Record<CounterName, number>> = {
  'branch.mispredicts': 8,
  'l1i.misses': 8,
  'l1d.misses': 8,
  'l2.misses': 20,
  'l3.misses': 40,
  'dtlb.misses': 8,
};

/** Below this error a program's loss is quadratic, and above it linear. */
const PROGRAM_KNEE = 0.02;
/** A probe's loss is steep below this error and flat above: exact times tell true values from near ones. */
const PROBE_KNEE = 0.004;
const PROBE_SCALE = 0.015;
/** The slope that it keeps up to an error of `PROBE_REACH`, so that a missing mechanism pulls. */
const PROBE_PULL = 0.2;
const PROBE_REACH = 0.4;

/** A probe with fewer times weighs less, since one quirk can be all that it shows. */
const FEWEST_TIMES = 4;

/** The residual of a benchmark that the candidate failed to run. */
const FAILURE = 20;
/** Where a prediction would make the time negative, it is this share of the reference's. */
const LEAST_RATIO = 0.02;

export const totalCycles = (outcome: Outcome): number =>
  Object.values(outcome.cycles).reduce((sum, cycles) => sum + cycles, 0);

/** The relative error of each benchmark's cycles, then each counter's as a share of the time. */
export function residualsOf({ reference }: Case, outcome: Outcome | null): number[] {
  const times = Object.entries(reference.cycles).map(([benchmark, cycles]) => {
    const candidate = outcome?.cycles[benchmark];
    return candidate ? candidate / cycles - 1 : FAILURE;
  });
  const events = Object.entries(MATCHED_COUNTERS)
    .filter(([name]) => name in reference.counters)
    .map(([name, cost]) => {
      const excess =
        (outcome?.counters[name] ?? reference.counters[name]) - reference.counters[name];
      return (excess * cost) / totalCycles(reference);
    });
  return [...times, ...events];
}

const LOSSES: Record<Case['role'], (error: number) => number> = {
  program: (error) => Math.sqrt(error * error + PROGRAM_KNEE * PROGRAM_KNEE) - PROGRAM_KNEE,
  probe: (error) =>
    PROBE_SCALE * Math.log1p(error / PROBE_KNEE) + PROBE_PULL * Math.min(error, PROBE_REACH),
};

/** The loss of one residual of a case. Half the time is as wrong as twice the time. */
export function lossFunctionOf({ role }: Case, weight: number): (residual: number) => number {
  const lossOf = LOSSES[role];
  return (residual) => weight * lossOf(Math.abs(Math.log(Math.max(LEAST_RATIO, 1 + residual))));
}

/** Cases that stress the same components tell much the same. All programs are one such group. */
export const groupsOf = (cases: Case[]): Case[][] => [
  ...groupBy(cases, ({ components }) => String(components)).values(),
];

/**
 * The weight of each residual of a case. The probes together weigh as much as the programs: with
 * less, a fit gives up true values for the scatter of its programs.
 */
export function weightsOf(cases: Case[]): Map<Case, number> {
  const weights = new Map<Case, number>();
  for (const [role, peers] of groupBy(cases, (item) => item.role)) {
    const groups = groupsOf(peers);
    for (const alike of groups) {
      for (const item of alike) {
        const times = Object.keys(item.reference.cycles).length;
        const counted = role === 'probe' ? Math.max(FEWEST_TIMES, times) : times;
        weights.set(item, 1 / groups.length / alike.length / counted);
      }
    }
  }
  return weights;
}
