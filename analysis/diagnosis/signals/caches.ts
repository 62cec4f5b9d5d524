import { LEVEL_NAMES, movement, percent } from '../../compare/words.ts';
import type { CacheName } from '../../vocabulary/counters.ts';
import { difference } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { hitLatencySignals } from './hit-latency.ts';
import { eventReading, perThousand, waiting } from './kinds.ts';
import {
  beyond,
  FETCH,
  isByWalks,
  missCauses,
  missPenalty,
  NODES,
  unprefetched,
} from './misses.ts';
import { mshrSignals } from './mshrs.ts';

/** Even a good prefetcher lets this share of new misses through. */
const LEAST_UNCOVERED_SHARE = 0.05;

function readMisses(benchmark: Case, cache: CacheName): Reading | null {
  const misses = benchmark.perInstruction(`${cache}.misses`);
  const needed = benchmark.perInstruction(unprefetched(cache));
  if (!misses || !needed) return null;
  const accesses = benchmark.perInstruction(`${cache}.accesses`);
  // At an outer level, each access that an inner one adds may be a miss. At the L1, wrong paths add a few.
  const missShare = !accesses
    ? 0
    : cache.startsWith('l1')
      ? Math.min(needed.reference / accesses.reference, needed.candidate / accesses.candidate)
      : 1;
  const excess = beyond(difference(needed), accesses ? (missShare || 0) * difference(accesses) : 0);
  // A prefetcher that comes or goes moves these too, but then the misses do not follow.
  if (difference(misses) / excess < LEAST_UNCOVERED_SHARE) return null;
  if (isByWalks(benchmark, cache)) return null;
  const name = LEVEL_NAMES[cache];
  const refetches = benchmark.both(`${cache}.refetches / ${cache}.misses`);
  const isReplacement = refetches && Math.sign(excess) * difference(refetches) > 0.1;
  const text = (): string =>
    `${name} misses per 1,000 instructions ${movement(misses, perThousand)}${isReplacement ? `, and the share that are to a line just evicted ${movement(refetches, percent)}` : ''}`;
  return eventReading(benchmark, needed, excess, missPenalty(benchmark, cache), text);
}

export function cacheSignals(suite: Case, cache: CacheName): Signal[] {
  const name = LEVEL_NAMES[cache];
  const suspect = (
    aspect: Suspect['aspect'],
    leaf: string,
    causes: string[],
    next: string,
  ): Suspect => ({
    component: cache,
    aspect,
    causes,
    node: `${NODES[cache]}${leaf}`,
    next,
  });
  const anywhere = cache === 'l1i' ? ['frontend', 'badSpeculation'] : [FETCH, 'backend.memory'];
  const bandwidth = suspect(
    'throughput',
    '',
    [FETCH, 'backend'],
    `Compare the ${name} ports, banks and fill bandwidth, and whether it blocks on a miss.`,
  );
  return [
    ...hitLatencySignals(
      suite,
      cache,
      suspect(
        'latency',
        cache === 'l1i' ? '' : '.latency',
        anywhere,
        `Time an access that hits the ${name} with \`measure\`.`,
      ),
    ),
    {
      ...suspect(
        'miss-rate',
        '.missRate',
        missCauses(cache),
        `Compare the ${name} size, ways and replacement.`,
      ),
      grade: 'rate',
      read: (benchmark) => readMisses(benchmark, cache),
    },

    ...mshrSignals(suite, cache),
    waiting(bandwidth, `waiting for an ${name} port`, `${cache}.portWaitCycles`),
    waiting(bandwidth, `waiting for ${name} fill bandwidth`, `${cache}.fillWaitCycles`),
  ];
}
