import { LEVEL_NAMES, movement } from '../../compare/words.ts';
import { CACHES } from '../../vocabulary/counters.ts';
import { difference, SIDES } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { cacheSignals } from './caches.ts';
import { eventReading, events, latency, otherSide, perThousand, waiting } from './kinds.ts';
import { beyond, isByWalks } from './misses.ts';
import { prefetchSignals } from './prefetchers.ts';

const EVERY_MISS = ['frontend.latency', 'backend.memory'];

function dramSignals(suite: Case): Signal[] {
  const dram = (aspect: Suspect['aspect'], leaf: string, next: string): Suspect => ({
    component: 'memory',
    aspect,
    causes: EVERY_MISS,
    node: `memory.dram.${leaf}`,
    next,
  });
  const slow = dram(
    'latency',
    'latency',
    'Compare the DRAM latency, and the clock ratio between core and memory.',
  );
  const what = 'the DRAM latency';
  const lastCache = CACHES.findLast((cache) => suite.both(`${cache}.missCycles`));
  const reads = '(memory.accesses + (memory.prefetches ?? 0))';
  // Where queueing is not counted apart, more traffic alone makes memory look slower.
  const timed = suite.both('memory.waitCycles')
    ? {
        what,
        total: `(memory.cycles - memory.waitCycles) / memory.accesses * ${reads}`,
        events: reads,
        scatter: 0.3,
      }
    : suite.both('memory.cycles')
      ? {
          what,
          total: 'memory.cycles',
          events: 'memory.accesses',
          scatter: 0.5,
          grade: 'rate' as const,
        }
      : {
          what,
          total: `${lastCache}.missCycles`,
          events: `${lastCache}.misses`,
          scatter: 0.5,
          grade: 'rate' as const,
        };
  const busy = dram('parallelism', 'parallelism', 'Compare the DRAM banks and bandwidth.');
  return [latency(slow, timed), waiting(busy, 'queueing in DRAM', 'memory.waitCycles')];
}

/** One side counts the cache, and on the other its accesses go straight to memory. */
function absentCacheSignals(suite: Case, cache: 'l2' | 'l3'): Signal[] {
  const accesses = suite.each(`${cache}.accesses`);
  const present = SIDES.find(
    (side) => accesses[side] !== null && accesses[otherSide(side)] === null,
  );
  const inner = cache === 'l3' ? 'l2.misses' : 'l1d.misses + l1i.misses + (walk.reads ?? 0)';
  const passedOn = present && suite.each(`memory.accesses / (${inner})`)[otherSide(present)];
  if (!present || !passedOn || passedOn < 0.9) return [];
  const read = (benchmark: Case): Reading => ({
    reach: Math.sign(benchmark.gap) * (benchmark.larger('memory.cycles / instructions') ?? 0),
    strength: 1,
    text: () => `only the ${present} has an ${LEVEL_NAMES[cache]}`,
  });
  const next = `Give both sides an ${LEVEL_NAMES[cache]}, or neither.`;
  return [
    {
      component: cache,
      aspect: 'capacity',
      causes: EVERY_MISS,
      node: 'memory.loads',
      next,
      grade: 'property',
      read,
    },
  ];
}

function readWalks(benchmark: Case): Reading | null {
  const walks = benchmark.perInstruction('l2tlb.misses');
  const lookups = benchmark.perInstruction('l2tlb.accesses');
  if (!walks || !lookups) return null;
  const penalty = benchmark.larger('l2tlb.missCycles / l2tlb.misses') ?? 50;
  const text = (): string => `page walks per 1,000 instructions ${movement(walks, perThousand)}`;
  return eventReading(
    benchmark,
    walks,
    beyond(difference(walks), difference(lookups)),
    penalty,
    text,
  );
}

function tlbSignals(): Signal[] {
  const tlb = (aspect: Suspect['aspect'], node: string, next: string): Suspect => ({
    component: 'tlb',
    aspect,
    causes: ['frontend.latency.itlb', 'backend.memory.dtlb'],
    node,
    next,
  });
  const misses = (name: 'itlb' | 'dtlb', node: string): Signal =>
    events(
      tlb(
        'miss-rate',
        node,
        `Compare the entries and ways of the ${name.toUpperCase()}, and the page size.`,
      ),
      {
        what: `${name.toUpperCase()} misses`,
        count: `${name}.misses`,
        penalty: `2 * (${name}.missCycles / ${name}.misses ?? 15)`,
      },
    );
  const walk = tlb(
    'latency',
    'memory.dtlb.latency',
    'Compare the page-walk caches, what they do with clean victims, and the number of walkers.',
  );
  const farWalks = events(walk, {
    what: 'page-table reads from DRAM',
    count: 'walk.memoryReads',
    penalty: 'memory.cycles / memory.accesses ?? 150',
  });
  return [
    misses('itlb', 'frontend.itlb.missRate'),
    misses('dtlb', 'memory.dtlb.missRate'),
    {
      ...tlb(
        'miss-rate',
        'memory.dtlb.latency.missRate',
        'Compare the entries and ways of the L2 TLB.',
      ),
      grade: 'rate',
      read: readWalks,
    },
    latency(tlb('latency', 'memory.dtlb.latency.own', 'Compare the latency of the L2 TLB.'), {
      what: 'the L2 TLB latency',
      total: 'dtlb.missCycles + itlb.missCycles - l2tlb.missCycles',
      events: 'l2tlb.hits',
      scatter: 1,
      grade: 'wait',
    }),
    {
      ...farWalks,
      read: (benchmark) => (isByWalks(benchmark, 'l2') ? farWalks.read(benchmark) : null),
    },
  ];
}

export function memorySignals(suite: Case, benchmarks: Case[]): Signal[] {
  return [
    ...CACHES.flatMap((cache) => cacheSignals(suite, cache)),
    ...CACHES.flatMap((cache) => prefetchSignals(suite, benchmarks, cache)),
    ...absentCacheSignals(suite, 'l2'),
    ...absentCacheSignals(suite, 'l3'),
    ...dramSignals(suite),
    ...tlbSignals(),
  ];
}
