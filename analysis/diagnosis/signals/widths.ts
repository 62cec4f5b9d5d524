import { movement } from '../../compare/words.ts';
import { dispatchWidthOf } from '../../mlp/bounds.ts';
import { UNITS } from '../../vocabulary/counters.ts';
import { difference, known, onBothSides } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { type Ceiling, pileUp, signOf, throughput, waiting } from './kinds.ts';
import { limitsIssue } from './units.ts';

const width = (stage: string): Suspect => ({
  component: 'width',
  aspect: 'throughput',
  causes: ['retiring', 'backend.core', 'frontend.bandwidth', 'backend.memory.l1'],
  node: stage === 'dispatch' ? 'retiring' : 'core',
  next: `Compare the ${stage} widths.`,
  faults: [
    `the candidate can ${stage} fewer instructions in a cycle`,
    `the candidate can ${stage} more instructions in a cycle`,
  ],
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

/** A limit that costs anything is reached in at least this share of some benchmark's cycles. */
const LEAST_TIME_AT_LIMIT = 0.08;

function stageSignals(suite: Case, benchmarks: Case[], stage: 'issue' | 'commit'): Signal[] {
  const histogram = `${stage}.perCycle`;
  const ceiling = pileUp(suite, histogram);
  if (!ceiling || (stage === 'issue' && UNITS.some((unit) => limitsIssue(suite, unit, ceiling)))) {
    return [];
  }
  const { lower, tops } = ceiling;
  const isReached = benchmarks.some(
    ({ pair }) =>
      pair[lower].histograms[histogram][tops[lower]] >= LEAST_TIME_AT_LIMIT * pair[lower].cycles,
  );
  const signal = throughput(
    width(stage),
    `the most instructions that ${stage} in a cycle`,
    histogram,
    ceiling,
  );
  // The units together, or the program, can also keep issue from going far beyond dispatch.
  const isBeyondDispatch =
    stage === 'issue' && tops[lower] > (dispatchWidthOf(suite.pair[lower]) ?? Infinity);
  return [isReached && !isBeyondDispatch ? signal : { ...signal, grade: 'wait' }];
}

/** Without a histogram of the stage that limits it, a core that runs at a whole number per cycle shows its width. */
function readPinnedRate(benchmark: Case): Reading | null {
  const rates = benchmark.both('dispatch.instructions / cycles');
  if (!rates) return null;
  const slower = Math.min(rates.reference, rates.candidate);
  const limit = Math.ceil(slower);
  if (slower < 0.85 * limit || Math.max(rates.reference, rates.candidate) < 1.1 * limit) {
    return null;
  }
  return {
    reach: benchmark.gap,
    strength: 0.8,
    text: () =>
      `the instructions dispatched per cycle ${movement(rates)}, just under a width of ${limit}`,
  };
}

export function widthSignals(suite: Case, benchmarks: Case[]): Signal[] {
  const dispatch = dispatchCeiling(suite);
  const restart = {
    ...width('dispatch'),
    node: 'core.restart',
    faults: undefined,
    next: 'Look for a bubble as dispatch unblocks: a missing skid buffer, or a late ready signal.',
  };
  return [
    ...(dispatch ? [dispatchSignal(dispatch)] : []),
    ...(known(onBothSides(suite.pair, dispatchWidthOf))
      ? []
      : [{ ...width('dispatch'), grade: 'wait' as const, read: readPinnedRate }]),
    ...stageSignals(suite, benchmarks, 'issue'),
    ...stageSignals(suite, benchmarks, 'commit'),
    waiting(
      { ...restart, causes: ['backend'] },
      'bubble after a stall',
      'stack.backend.core.restart * instructions',
      'rate',
    ),
  ];
}
