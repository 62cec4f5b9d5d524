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
/** Above this error a probe's loss flattens: it has met a quirk that the model lacks. */
const PROBE_KNEE = 0.03;
/** Of all the probes together, against 1 for all the programs. */
const PROBE_WEIGHT = 0.3;
/** The residual of a benchmark that the candidate failed to run. */
const FAILURE = 3;

export const totalCycles = (outcome: Outcome): number =>
  Object.values(outcome.cycles).reduce((sum, cycles) => sum + cycles, 0);

/** The log ratio of each benchmark's cycles, then each counter's error as a share of the time. */
export function residualsOf({ reference }: Case, outcome: Outcome | null): number[] {
  const times = Object.entries(reference.cycles).map(([benchmark, cycles]) => {
    const candidate = outcome?.cycles[benchmark];
    return candidate ? Math.log(candidate / cycles) : FAILURE;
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

export const programLoss = (residual: number): number =>
  Math.sqrt(residual * residual + PROGRAM_KNEE * PROGRAM_KNEE) - PROGRAM_KNEE;

const probeLoss = (residual: number) => PROBE_KNEE * Math.log1p(Math.abs(residual) / PROBE_KNEE);

/** Weighs the cases so that the loss is a mean over programs plus a smaller one over probes. */
export class Loss {
  private readonly weights = new Map<Case, number>();

  constructor(cases: Case[]) {
    for (const item of cases) {
      const peers = cases.filter((other) => other.role === item.role).length;
      const benchmarks = Object.keys(item.reference.cycles).length;
      this.weights.set(item, (item.role === 'probe' ? PROBE_WEIGHT : 1) / peers / benchmarks);
    }
  }

  /** Of each residual of a case. */
  weightOf(item: Case): number {
    return this.weights.get(item) ?? 0;
  }

  of(item: Case, residuals: number[]): number {
    const loss = item.role === 'probe' ? probeLoss : programLoss;
    return this.weightOf(item) * residuals.reduce((sum, residual) => sum + loss(residual), 0);
  }
}
