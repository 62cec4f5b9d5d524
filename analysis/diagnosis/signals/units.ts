import { topOf } from '../../mlp/histogram.ts';
import { UNITS, type UnitName } from '../../vocabulary/counters.ts';
import type { Case } from '../case.ts';
import type { Signal, Suspect } from '../signal.ts';
import { type Ceiling, latency, pileUp, throughput, waiting } from './kinds.ts';

const UNIT_NAMES: Record<UnitName, string> = {
  alu: 'ALU',
  branch: 'branch',
  mul: 'multiply',
  div: 'divide',
  fadd: 'FP add',
  fmul: 'FP multiply',
  fdiv: 'FP divide',
  fmisc: 'FP move and convert',
  load: 'load',
  store: 'store',
};

/** A load waits for stores, translations and MSHRs too, and its latency is that of the caches. */
const isMemory = (unit: UnitName): boolean => unit === 'load' || unit === 'store';

const execute = (unit: UnitName, aspect: Suspect['aspect'], next: string): Suspect => ({
  component: 'execute',
  aspect,
  causes: isMemory(unit) ? ['backend.core', 'backend.memory.l1'] : ['backend.core'],
  node: isMemory(unit) || unit === 'branch' ? 'core' : `core.${unit}`,
  next,
});

export const UNIT_LATENCY_SIGNALS = UNITS.filter((unit) => !isMemory(unit)).map((unit) =>
  latency(
    execute(
      unit,
      'latency',
      `Time a chain of ${UNIT_NAMES[unit]} instructions on both sides with \`measure\`.`,
    ),
    {
      what: `the ${UNIT_NAMES[unit]} latency`,
      total: `units.${unit}.cycles`,
      events: `units.${unit}.instructions`,
    },
  ),
);

/** Whether the cycles in which issue is at its top are nearly all this class's alone. */
export function limitsIssue(suite: Case, unit: UnitName, { lower, tops }: Ceiling): boolean {
  const { histograms } = suite.pair[lower];
  const top = tops[lower];
  return (
    top > 1 &&
    histograms[`issue.${unit}PerCycle`]?.[top] >= 0.9 * histograms['issue.perCycle']?.[top]
  );
}

function countSignals(suite: Case, unit: UnitName): Signal[] {
  const name = UNIT_NAMES[unit];
  const suspect = execute(
    unit,
    'throughput',
    `Compare the number of ${name} units, and whether they are pipelined.`,
  );
  const histogram = `issue.${unit}PerCycle`;
  const ceiling = pileUp(suite, histogram);
  // A class can issue no more than the whole core does.
  const issueTop = ceiling && topOf(suite.histogram('issue.perCycle')?.[ceiling.lower]);
  const isOwnCeiling =
    ceiling &&
    (ceiling.tops[ceiling.lower] < (issueTop ?? Infinity) || limitsIssue(suite, unit, ceiling));
  const signals = isOwnCeiling
    ? [throughput(suspect, `the most ${name} instructions issued in a cycle`, histogram, ceiling)]
    : [];
  if (unit === 'store') return signals;
  const otherWaits =
    unit === 'load' ? ' - lsu.waitCycles - l1d.mshrWaitCycles - dtlb.missCycles' : '';
  return [
    ...signals,
    waiting(
      suspect,
      `waiting for a free ${name} unit`,
      `max(0, units.${unit}.waitCycles${otherWaits})`,
    ),
  ];
}

export const unitCountSignals = (suite: Case): Signal[] =>
  UNITS.flatMap((unit) => countSignals(suite, unit));
