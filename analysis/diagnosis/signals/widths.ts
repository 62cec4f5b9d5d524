import { movement } from '../../compare/words.ts';
import { dispatchWidthOf } from '../../mlp/bounds.ts';
import { UNITS } from '../../vocabulary/counters.ts';
import { difference, known, onBothSides } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Signal, Suspect } from '../signal.ts';
import { type Ceiling, pileUp, signOf, throughput, waiting } from './kinds.ts';
import { limitsIssue } from './units.ts';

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

/** A limit that costs anything is reached in at least this share of some benchmark's cycles. */
const LEAST_TIME_AT_LIMIT = 0.08;

function stageSignals(suite: Case, benchmarks: Case[], stage: 'issue' | 'commit'): Signal[] {
  const histogram = `${stage}.perCycle`;
  const ceiling = pileUp(suite, histogram);
  if (!ceiling || (stage === 'issue' && UNITS.some((unit) => limitsIssue(suite, unit, ceiling))))
    return [];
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

export function widthSignals(suite: Case, benchmarks: Case[]): Signal[] {
  const dispatch = dispatchCeiling(suite);
  const restart = {
    ...width('dispatch'),
    node: 'core.restart',
    next: 'Look for a bubble as dispatch unblocks: a missing skid buffer, or a late ready signal.',
  };
  return [
    ...(dispatch ? [dispatchSignal(dispatch)] : []),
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
