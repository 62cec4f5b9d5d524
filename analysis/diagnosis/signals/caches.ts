import { relativeChange } from '../../compare/statistics.ts';
import { LEVEL_NAMES, movement, percent } from '../../compare/words.ts';
import type { CacheName } from '../../vocabulary/counters.ts';
import { difference, type Sides } from '../../vocabulary/sides.ts';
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

const FETCH = 'frontend.latency';
const BEYOND_L1 = ['l2', 'l3', 'dram', 'stores', 'dtlb', 'ordering'].map(
  (level) => `backend.memory.${level}`,
);

/** Where the cost of a cache's misses shows. */
const missCauses = (cache: CacheName): string[] =>
  cache === 'l1i' ? [FETCH] : cache === 'l1d' ? BEYOND_L1 : [FETCH, ...BEYOND_L1];

const NODES = { l1i: 'frontend.icache', l1d: 'memory.l1', l2: 'memory.l2', l3: 'memory.l3' };
/** For a source that counts misses but not their latency. */
const USUAL_MISS_CYCLES = { l1i: 30, l1d: 40, l2: 150, l3: 200 };

const missPenalty = (benchmark: Case, cache: CacheName): number =>
  benchmark.larger(`${cache}.missCycles / ${cache}.misses`) ?? USUAL_MISS_CYCLES[cache];

/** What is left of a change once up to `explained` of it, in the same direction, is taken away. */
export function beyond(change: number, explained: number): number {
  return (
    Math.sign(change) * Math.max(0, Math.abs(change) - Math.max(0, Math.sign(change) * explained))
  );
}

/** The misses that there would be without a prefetcher: a prefetcher does not change them, and the cache does. */
const unprefetched = (cache: CacheName): string => `${cache}.misses + (${cache}.prefetchHits ?? 0)`;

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
  const name = LEVEL_NAMES[cache];
  const refetches = benchmark.both(`${cache}.refetches / ${cache}.misses`);
  const isReplacement = refetches && Math.abs(difference(refetches)) > 0.1;
  const text = (): string =>
    `${name} misses per 1,000 instructions ${movement(misses, perThousand)}${isReplacement ? `, and the share that are to a line just evicted ${movement(refetches, percent)}` : ''}`;
  return eventReading(benchmark, needed, excess, missPenalty(benchmark, cache), text);
}

function readCoverage(benchmark: Case, cache: CacheName): Reading | null {
  const needed = benchmark.perInstruction(unprefetched(cache));
  const timely = benchmark.perInstruction(
    `(${cache}.prefetchHits ?? 0) - (${cache}.latePrefetches ?? 0) / 2`,
  );
  const useless = benchmark.perInstruction(
    `(${cache}.prefetches ?? 0) - (${cache}.prefetchHits ?? 0)`,
  );
  if (!needed?.reference || !needed.candidate || !timely || !useless) return null;
  const coverage = {
    reference: timely.reference / needed.reference,
    candidate: timely.candidate / needed.candidate,
  };
  const lost = -difference(coverage) * Math.min(needed.reference, needed.candidate);
  const text = (): string =>
    `the share of ${LEVEL_NAMES[cache]} misses that prefetching removes ${movement(coverage, percent)}`;
  return eventReading(benchmark, timely, lost, missPenalty(benchmark, cache), text);
}

/** Whether prefetching changed in itself, and not through the misses that train it. */
function prefetchingDiffers(suite: Case, cache: CacheName): Sides<number> | null {
  const issued = suite.both(`(${cache}.prefetches ?? 0) / (${unprefetched(cache)})`);
  return issued && Math.abs(relativeChange(issued.reference, issued.candidate)) === 1
    ? issued
    : null;
}

function prefetchSignals(suite: Case, cache: CacheName): Signal[] {
  const name = LEVEL_NAMES[cache];
  const suspect: Suspect = {
    component: 'prefetcher',
    aspect: 'miss-rate',
    causes: missCauses(cache),
    node: `${NODES[cache]}.missRate`,
    next: `Compare the ${name} prefetchers: their kind, what trains them, degree and distance. Turning them off on both sides confirms it.`,
  };
  const coverage: Signal = {
    ...suspect,
    grade: 'rate',
    read: (benchmark) => readCoverage(benchmark, cache),
  };
  const issued = prefetchingDiffers(suite, cache);
  if (!issued) return [coverage];
  const present = issued.candidate > 0 ? 'candidate' : 'reference';
  const read = (benchmark: Case): Reading | null => {
    const prefetches = benchmark.perInstruction(`${cache}.prefetches ?? 0`)?.[present];
    if (!prefetches) return null;
    // A prefetcher can help or harm, so the gap says which.
    const reach = Math.sign(benchmark.gap) * prefetches * missPenalty(benchmark, cache);
    return { reach, strength: 1, text: () => `only the ${present} prefetches into the ${name}` };
  };
  return [{ ...suspect, grade: 'property', read }, coverage];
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
    anywhere,
    `Compare the ${name} ports, banks and fill bandwidth, and whether it blocks on a miss.`,
  );
  return [
    hit,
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
    ...prefetchSignals(suite, cache),
    ...mshrSignals(suite, cache),
    waiting(bandwidth, `waiting for an ${name} port`, `${cache}.portWaitCycles`),
    waiting(bandwidth, `waiting for ${name} fill bandwidth`, `${cache}.fillWaitCycles`),
  ];
}
