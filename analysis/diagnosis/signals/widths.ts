import { movement } from '../../compare/words.ts';
import { dispatchWidthOf } from '../../mlp/bounds.ts';
import { difference, known, onBothSides } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Signal, Suspect } from '../signal.ts';
import { type Ceiling, pileUp, signOf, throughput, waiting } from './kinds.ts';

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

export function widthSignals(suite: Case): Signal[] {
  const dispatch = dispatchCeiling(suite);
  const stages = (['issue', 'commit'] as const).flatMap((stage) => {
    const ceiling = pileUp(suite, `${stage}.perCycle`);
    const what = `the most instructions that ${stage} in a cycle`;
    if (!ceiling) return [];
    const signal = throughput(width(stage), what, `${stage}.perCycle`, ceiling);
    // The units together, or the program, can also keep issue from going beyond its dispatch width.
    const dispatchWidth = dispatchWidthOf(suite.pair[ceiling.lower]) ?? Infinity;
    return stage === 'issue' && ceiling.tops[ceiling.lower] > dispatchWidth
      ? { ...signal, grade: 'wait' as const }
      : signal;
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
