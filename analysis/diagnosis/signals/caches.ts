import { LEVEL_NAMES, movement, percent } from '../../compare/words.ts';
import type { CacheName } from '../../vocabulary/counters.ts';
import { difference } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import {
  eventReading,
  latency,
  lowerTop,
  otherSide,
  perThousand,
  signOf,
  waiting,
} from './kinds.ts';

import {
  beyond,
  FETCH,
  isByWalks,
  missCauses,
  missPenalty,
  NODES,
  unprefetched,
} from './misses.ts';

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

/** The level whose requests in flight are this cache's misses. */
function levelBelow(suite: Case, cache: CacheName): string {
  const outer = cache === 'l1d' ? ['l2', 'l3'] : cache === 'l2' ? ['l3'] : [];
  return outer.find((level) => suite.histogram(`mlp.${level}`)) ?? 'memory';
}

function mshrSignals(suite: Case, cache: CacheName): Signal[] {
  const name = LEVEL_NAMES[cache];
  const suspect: Suspect = {
    component: cache,
    aspect: 'parallelism',
    causes: cache === 'l1i' ? [FETCH] : [FETCH, 'backend.memory'],
    node: cache === 'l1i' ? NODES.l1i : 'memory.loads',
    next: `Compare the number of ${name} MSHRs, and whether the cache blocks on a miss.`,
  };
  const waits = `${cache}.mshrWaitCycles`;
  const wait = waiting(suspect, `waiting for an ${name} MSHR`, waits);
  const ceiling = cache === 'l1i' ? null : lowerTop(suite, `mlp.${levelBelow(suite, cache)}`);
  const waited = suite.perInstruction(waits);
  // Fewer misses in flight, and yet more waiting for an MSHR: there are fewer MSHRs.
  if (!ceiling || !waited || waited[ceiling.lower] <= waited[otherSide(ceiling.lower)])
    return [wait];
  const read = (benchmark: Case): Reading | null => {
    const own = benchmark.perInstruction(waits)?.[ceiling.lower];
    const text = (): string =>
      `the most ${name} misses in flight ${movement(ceiling.tops)}, and misses wait for an MSHR`;
    return own ? { reach: signOf(ceiling.lower) * own, strength: 1, text } : null;
  };
  return [{ ...suspect, grade: 'property', read }, wait];
}

/** Where nothing hits, the latency of a cache is what its misses take beyond the level below. */
function lookupSignal(suite: Case, cache: 'l2' | 'l3', hit: Signal): Signal {
  const isLast = cache === 'l3' || !suite.both('l3.accesses');
  const below = isLast ? 'memory.cycles' : 'l3.hitCycles + l3.missCycles';
  const waits = ['mshr', 'port', 'fill'].map((what) => `${cache}.${what}WaitCycles`).join(' + ');
  const { read } = latency(hit, {
    what: `the time that a miss spends in the ${LEVEL_NAMES[cache]}`,
    total: `${cache}.missCycles - (${below}) - (${waits})`,
    events: `${cache}.misses`,
  });
  const applies = (benchmark: Case): boolean =>
    !benchmark.both(`1 / ${cache}.hitCycles`) && (isLast || benchmark.larger('l3.merges') === 0);
  return {
    ...hit,
    grade: 'rate',
    read: (benchmark) => (applies(benchmark) ? read(benchmark) : null),
  };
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
  const hits = `${cache}.hits - (${cache}.merges ?? 0)`;
  const hit = latency(
    suspect(
      'latency',
      cache === 'l1i' ? '' : '.latency',
      anywhere,
      `Time a pointer chase that fits the ${name} with \`measure\`.`,
    ),
    {
      what: `the ${name} hit latency`,
      // Misses pay it too, on their way through.
      total: `${cache}.hitCycles / (${hits}) * ${cache}.accesses`,
      events: `${cache}.accesses`,
    },
  );
  const bandwidth = suspect(
    'throughput',
    '',
    [FETCH, 'backend'],
    `Compare the ${name} ports, banks and fill bandwidth, and whether it blocks on a miss.`,
  );
  return [
    hit,
    ...(cache === 'l2' || cache === 'l3' ? [lookupSignal(suite, cache, hit)] : []),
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
