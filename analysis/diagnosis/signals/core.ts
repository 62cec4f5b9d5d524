import { movement } from '../../compare/words.ts';
import { dispatchWidthOf } from '../../mlp/bounds.ts';
import {
  capacitiesDiffer,
  capacityOf,
  describeCapacities,
  QUEUES,
  type Queue,
} from '../../mlp/capacity.ts';
import { topOf } from '../../mlp/histogram.ts';
import { UNITS, type UnitName } from '../../vocabulary/counters.ts';
import { difference, known, onBothSides, type Side } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import {
  type Ceiling,
  events,
  latency,
  perThousand,
  pileUp,
  signOf,
  throughput,
  waiting,
} from './kinds.ts';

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

const width = (stage: string): Suspect => ({
  component: 'width',
  aspect: 'throughput',
  causes: ['retiring', 'backend.core', 'frontend.bandwidth', 'backend.memory.l1'],
  node: stage === 'dispatch' ? 'retiring' : 'core',
  next: `Compare the ${stage} widths.`,
});

/** The slots of a cycle give the dispatch width even where no cycle fills them. */
function dispatchCeiling(suite: Case): Ceiling | null {
  const tops = known(onBothSides(suite.pair, dispatchWidthOf));
  if (!tops) return pileUp(suite, 'dispatch.perCycle');
  return difference(tops) === 0
    ? null
    : { lower: difference(tops) < 0 ? 'candidate' : 'reference', tops };
}

function dispatchSignal({ lower, tops }: Ceiling): Signal {
  const reading = {
    reach: signOf(lower) / tops[lower],
    strength: 1,
    text: () => `the dispatch width ${movement(tops)}`,
  };
  return { ...width('dispatch'), grade: 'property', read: () => reading };
}

function widthSignals(suite: Case): Signal[] {
  const dispatch = dispatchCeiling(suite);
  const stages = (['issue', 'commit'] as const).flatMap((stage) => {
    const ceiling = pileUp(suite, `${stage}.perCycle`);
    const what = `the most instructions that ${stage} in a cycle`;
    return ceiling ? throughput(width(stage), what, `${stage}.perCycle`, ceiling) : [];
  });
  const restart = {
    ...width('dispatch'),
    node: 'core.restart',
    next: 'Look for a bubble as dispatch unblocks: a missing skid buffer, or a late ready signal.',
  };
  return [
    ...(dispatch ? [dispatchSignal(dispatch)] : []),
    ...stages,
    waiting(
      { ...restart, causes: ['backend'] },
      'bubble after a stall',
      'stack.backend.core.restart * instructions',
      'rate',
    ),
  ];
}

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
    if (!stalls || !shares || difference(shares) * difference(stalls) <= 0) return null;
    const text = (): string =>
      `stalls on a full ${what} per 1,000 instructions ${movement(stalls, perThousand)}`;
    return { reach: difference(stalls), strength: Math.abs(difference(shares)), text };
  };
  return { ...window(what), grade: 'wait', read };
}

function windowSignals(suite: Case): Signal[] {
  return Object.entries(RESOURCES).flatMap(([resource, what]) =>
    suite.histogram(`${resource}.occupancy`)
      ? capacitySignal(suite, resource as Queue)
      : shiftSignal(resource, what),
  );
}

function unitSignals(suite: Case, unit: UnitName): Signal[] {
  const name = UNIT_NAMES[unit];
  const isMemory = unit === 'load' || unit === 'store';
  const execute = (aspect: Suspect['aspect'], next: string): Suspect => ({
    component: 'execute',
    aspect,
    causes: isMemory ? ['backend.core', 'backend.memory.l1'] : ['backend.core'],
    node: isMemory || unit === 'branch' ? 'core' : `core.${unit}`,
    next,
  });
  const count = execute(
    'throughput',
    `Compare the number of ${name} units, and whether they are pipelined.`,
  );
  const histogram = `issue.${unit}PerCycle`;
  const ceiling = pileUp(suite, histogram);
  // A class can issue no more than the whole core does.
  const isOwnCeiling =
    ceiling &&
    ceiling.tops[ceiling.lower] <
      (topOf(suite.histogram('issue.perCycle')?.[ceiling.lower]) ?? Infinity);
  const signals = isOwnCeiling
    ? [throughput(count, `the most ${name} instructions issued in a cycle`, histogram, ceiling)]
    : [];
  // A load waits for stores, translations and MSHRs too, and its latency is that of the caches.
  if (isMemory) return signals;
  const slow = execute(
    'latency',
    `Time a chain of ${name} instructions on both sides with \`measure\`.`,
  );
  return [
    ...signals,
    latency(slow, {
      what: `the ${name} latency`,
      total: `units.${unit}.cycles`,
      events: `units.${unit}.instructions`,
    }),
    waiting(
      { ...count, causes: [`backend.core.${unit === 'branch' ? 'alu' : unit}`] },
      `waiting for a free ${name} unit`,
      `units.${unit}.waitCycles`,
    ),
  ];
}

function orderingSignals(suite: Case): Signal[] {
  const ordering = (aspect: Suspect['aspect'], next: string): Suspect => ({
    component: 'memory-dependence',
    aspect,
    causes: ['backend'],
    node: 'memory.ordering',
    next,
  });
  const overlap = ordering(
    'parallelism',
    'Check how finely a load is compared with older stores, and what the dependence predictor learns. `clusters` shows the instructions.',
  );
  const penalty = '2 + (lsu.waitCycles / lsu.waits ?? 2)';
  const waits = suite.both('lsu.falseWaits')
    ? events(overlap, {
        what: 'loads that wait for a store that they do not overlap',
        count: 'lsu.falseWaits',
        penalty,
      })
    : events(overlap, { what: 'loads that wait for a store', count: 'lsu.waits', penalty });
  const replays = ordering('miss-rate', 'Compare the memory-dependence predictors.');
  const forwarding = ordering('latency', 'Compare when a load can take its data from a store.');
  return [
    waits,
    events(replays, {
      what: 'replays of loads that passed a store',
      count: 'lsu.violations',
      penalty: '40',
    }),
    waiting(forwarding, 'waiting for older stores', 'lsu.waitCycles'),
  ];
}

export function coreSignals(suite: Case): Signal[] {
  return [
    ...widthSignals(suite),
    ...windowSignals(suite),
    ...UNITS.flatMap((unit) => unitSignals(suite, unit)),
    ...orderingSignals(suite),
  ];
}
