import { figure } from '../../compare/words.ts';
import { difference } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { events, latency, pileUp, throughput, waiting } from './kinds.ts';

/** Beyond its own slots, a misprediction costs the work that it kept out of the window. */
const MISPREDICT_PENALTY =
  '10 + (2 * stack.badSpeculation * instructions / branch.mispredicts ?? 30)';

const predictor = (node: string, next: string): Suspect => ({
  component: 'branch-predictor',
  aspect: 'miss-rate',
  causes: ['badSpeculation', 'frontend.latency.resteer', 'frontend.bandwidth'],
  node,
  next,
});

function predictorSignals(suite: Case): Signal[] {
  const mispredicts = (what: string, count: string, next: string): Signal =>
    events(predictor('badSpeculation.mispredicts', next), {
      what,
      count: `branch.${count}`,
      penalty: MISPREDICT_PENALTY,
    });
  const byKind = [
    mispredicts(
      'mispredicted directions',
      'directionMispredicts',
      "Compare the direction predictors' kind, size and history length.",
    ),
    mispredicts(
      'mispredicted returns',
      'returnMispredicts',
      'Compare the depth of the return-address stacks, and how they are repaired.',
    ),
    mispredicts(
      'mispredicted indirect jumps',
      'indirectMispredicts',
      'Compare the BTBs and the indirect predictors.',
    ),
  ];
  const hasKinds = suite.both(
    'branch.directionMispredicts + branch.returnMispredicts + branch.indirectMispredicts',
  );
  const btb = predictor('frontend.resteer.events', "Compare the BTBs' entries and ways.");
  return [
    ...(hasKinds
      ? byKind
      : [
          mispredicts(
            'mispredictions',
            'mispredicts',
            'Compare the direction predictors, then the BTBs and return stacks.',
          ),
        ]),
    events(btb, {
      what: 'BTB misses',
      count: 'branch.btbMisses ?? branch.decodeRedirects',
      penalty: '6',
    }),
  ];
}

const frontend = (
  aspect: Suspect['aspect'],
  causes: string[],
  node: string,
  next: string,
): Suspect => ({
  component: 'frontend',
  aspect,
  causes,
  node,
  next,
});

function fetchSignals(suite: Case): Signal[] {
  const blockSize = pileUp(suite, 'fetch.blockSize');
  const bandwidth = frontend(
    'throughput',
    ['frontend.bandwidth'],
    'frontend.fragments',
    'Compare the fetch width, and where a fetch block must end.',
  );
  return [
    ...(blockSize
      ? [throughput(bandwidth, 'the longest fetch block', 'fetch.blockSize', blockSize)]
      : []),
    latency(
      frontend(
        'latency',
        ['badSpeculation', 'frontend'],
        'badSpeculation.bubble',
        'Count the stages from fetch to dispatch on both sides.',
      ),
      {
        what: 'the refill after a redirect, beyond the I-cache access,',
        total:
          'recovery.bubbleCycles - branch.mispredicts * (l1i.hitCycles / (l1i.hits - l1i.merges) ?? 0)',
        events: 'branch.mispredicts',
        // A branch in flight at either end of the timed region is in one counter but not the other.
        scatter: 0.05,
      },
    ),
    waiting(
      frontend(
        'latency',
        ['frontend.bandwidth'],
        'frontend.taken',
        'Compare the bubble after a taken branch.',
      ),
      'bubble after taken branches',
      'stack.frontend.bandwidth.taken * instructions',
      'rate',
    ),
    latency(
      frontend(
        'latency',
        ['frontend.latency.resteer'],
        'frontend.resteer.bubble',
        'Compare the stage at which decode redirects fetch.',
      ),
      {
        what: 'the cost of a redirect at decode',
        total: 'stack.frontend.latency.resteer * instructions',
        events: 'branch.decodeRedirects',
        scatter: 1,
        grade: 'wait',
      },
    ),
  ];
}

/** Each walk rounds up to whole cycles, so a side's walk width lies between these two. */
const SLOWEST_WALK = 'recovery.walked / max(1, recovery.cycles)';
const FASTEST_WALK = 'recovery.walked / max(1, recovery.cycles - branch.mispredicts)';

function readWalk(benchmark: Case): Reading | null {
  const [slowest, fastest] = [benchmark.both(SLOWEST_WALK), benchmark.both(FASTEST_WALK)];
  const cycles = benchmark.both('recovery.cycles / branch.mispredicts');
  const rate = benchmark.perInstruction('branch.mispredicts');
  if (
    !slowest ||
    !fastest ||
    !cycles ||
    !rate ||
    (benchmark.larger('branch.mispredicts') ?? 0) < 10
  ) {
    return null;
  }
  const slower = slowest.candidate < slowest.reference ? 'candidate' : 'reference';
  const faster = slower === 'candidate' ? 'reference' : 'candidate';
  if (cycles[slower] <= 1.1 * cycles[faster] || fastest[slower] * 1.1 >= slowest[faster]) {
    return null;
  }
  const saved = cycles[slower] * (1 - slowest[slower] / slowest[faster]);
  const pace = (side: 'reference' | 'candidate'): string =>
    cycles[side] === 0 ? 'at once' : `at ${figure(slowest[side])} entries a cycle`;
  // A source that also counts the recovery from replays says nothing of the walk where those are many.
  if (
    benchmark.pair[slower].stackIsEstimate &&
    (benchmark.larger('lsu.violations / branch.mispredicts') ?? 0) > 0.1
  ) {
    return null;
  }
  return {
    reach: Math.sign(-difference(slowest)) * saved * rate[slower],
    strength: 1,
    text: () =>
      `a misprediction is undone ${pace('reference')} in the reference and ${pace('candidate')} in the candidate`,
  };
}

const RECOVERY: Signal = {
  component: 'recovery',
  aspect: 'throughput',
  causes: ['badSpeculation.recovery'],
  node: 'badSpeculation.recovery',
  next: 'Compare how rename state is restored, and the walk width. The tree shows where the redirect bubble takes over.',
  grade: 'property',
  read: readWalk,
};

export function frontEndSignals(suite: Case): Signal[] {
  return [...predictorSignals(suite), ...fetchSignals(suite), RECOVERY];
}
