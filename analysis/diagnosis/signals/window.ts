import { relativeChange } from '../../compare/statistics.ts';
import { movement } from '../../compare/words.ts';
import {
  capacitiesDiffer,
  capacityOf,
  describeCapacities,
  QUEUES,
  type Queue,
} from '../../mlp/capacity.ts';
import { UNITS } from '../../vocabulary/counters.ts';
import { difference, known, onBothSides, SIDES, type Side } from '../../vocabulary/sides.ts';
import { SLOT_CAUSES } from '../../vocabulary/stack.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { otherSide, perThousand, signOf } from './kinds.ts';

const window = (what: string): Suspect => ({
  component: 'window',
  aspect: 'capacity',
  causes: ['backend'],
  node: 'backend',
  next: `Compare the sizes of the ${what}s, and when an entry is freed.`,
});

function capacitySignal(suite: Case, queue: Queue): Signal[] {
  const capacities = onBothSides(suite.pair, (side) => capacityOf(side, queue));
  if (!capacitiesDiffer(capacities)) return [];
  const smaller: Side =
    (capacities.candidate.used ?? 0) < (capacities.reference.used ?? 0) ? 'candidate' : 'reference';
  const read = (benchmark: Case): Reading | null => {
    const full = benchmark.perInstruction(`dispatch.${queue}FullCycles`);
    if (!full?.[smaller]) return null;
    const text = (): string => `the ${QUEUES[queue]} holds ${describeCapacities(capacities)}`;
    return { reach: signOf(smaller) * full[smaller], strength: 1, text };
  };
  return [{ ...window(QUEUES[queue]), grade: 'property', read }];
}

const RESOURCES = { ...QUEUES, registers: 'register file' };
const ANY_FULL = `sum(${Object.keys(RESOURCES)
  .map((name) => `dispatch.${name}FullCycles`)
  .join(', ')})`;

/** A slower core fills the same queue for longer. A smaller queue fills in place of the others. */
function shiftSignal(resource: string, what: string): Signal {
  const full = `dispatch.${resource}FullCycles`;
  const read = (benchmark: Case): Reading | null => {
    const stalls = benchmark.perInstruction(full);
    const shares = benchmark.both(`${full} / max(1, ${ANY_FULL})`);
    if (!stalls || !shares || difference(stalls) === 0) return null;
    const shift = Math.sign(difference(stalls)) * difference(shares);
    const missLatency = benchmark.both('l1d.missCycles / l1d.misses');
    const slowerMisses = missLatency
      ? Math.sign(difference(stalls)) * relativeChange(missLatency.reference, missLatency.candidate)
      : 0;
    if (shift < (slowerMisses > 0.03 ? 0.1 : -0.1)) return null;
    const text = (): string =>
      `stalls on a full ${what} per 1,000 instructions ${movement(stalls, perThousand)}`;
    // A smaller resource keeps the ROB emptier than it gets on the other side.
    const fullest = known(onBothSides(benchmark.pair, (side) => capacityOf(side, 'rob').used));
    if (
      fullest &&
      Math.sign(difference(stalls)) * relativeChange(fullest.reference, fullest.candidate) > -0.1
    ) {
      return null;
    }
    return { reach: 2 * difference(stalls), strength: 0.1 + 0.6 * Math.max(0, shift), text };
  };
  // A queue also fills behind units that are too few, and then the stack says so.
  const causes = Object.keys(SLOT_CAUSES).filter(
    (path) => path.startsWith('backend') && path !== 'backend.core.alu',
  );
  return { ...window(what), causes, grade: 'wait', read };
}

export function windowSignals(suite: Case): Signal[] {
  return Object.entries(RESOURCES).flatMap(([resource, what]) =>
    suite.histogram(`${resource}.occupancy`)
      ? capacitySignal(suite, resource as Queue)
      : shiftSignal(resource, what),
  );
}

/** The mean number of instructions that wait to issue. In order, only the oldest can. */
const WAITING = `sum(${UNITS.map((unit) => `units.${unit}.operandCycles + units.${unit}.waitCycles`).join(', ')}) / cycles`;

export function issueOrderSignals(benchmarks: Case[]): Signal[] {
  const waiting = benchmarks.flatMap((benchmark) => benchmark.both(WAITING) ?? []);
  const inOrder = SIDES.find(
    (side) =>
      waiting.every((mean) => mean[side] <= 1.1) &&
      waiting.some((mean) => mean[otherSide(side)] > 1.3),
  );
  if (!inOrder) return [];
  const read = (benchmark: Case): Reading | null => {
    const means = benchmark.both(WAITING);
    const text = (): string =>
      `only the ${inOrder} issues in order: the mean number of instructions that wait to issue ${means && movement(means)}`;
    return means && { reach: benchmark.gap, strength: 1, text };
  };
  return [
    {
      ...window(''),
      causes: ['backend', 'badSpeculation', 'frontend'],
      faults: [
        'the candidate issues in order, and the reference does not',
        'the reference issues in order, and the candidate does not',
      ],
      next: 'Compare the issue order.',
      grade: 'property',
      read,
    },
  ];
}
