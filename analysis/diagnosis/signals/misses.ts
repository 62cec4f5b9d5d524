import type { CacheName } from '../../vocabulary/counters.ts';
import { difference } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';

/* What the signals of caches, prefetchers and TLBs share. */

export const FETCH = 'frontend.latency';
const BEYOND_L1 = ['l2', 'l3', 'dram', 'stores', 'dtlb', 'ordering'].map(
  (level) => `backend.memory.${level}`,
);

/** Where the cost of a cache's misses shows. */
export const missCauses = (cache: CacheName): string[] =>
  cache === 'l1i' ? [FETCH] : cache === 'l1d' ? BEYOND_L1 : [FETCH, ...BEYOND_L1];

export const NODES = { l1i: 'frontend.icache', l1d: 'memory.l1', l2: 'memory.l2', l3: 'memory.l3' };
/** For a source that counts misses but not their latency. */
const USUAL_MISS_CYCLES = { l1i: 30, l1d: 40, l2: 150, l3: 200 };

export const missPenalty = (benchmark: Case, cache: CacheName): number =>
  benchmark.larger(`${cache}.missCycles / ${cache}.misses`) ?? USUAL_MISS_CYCLES[cache];

/** What is left of a change once up to `explained` of it, in the same direction, is taken away. */
export function beyond(change: number, explained: number): number {
  return (
    Math.sign(change) * Math.max(0, Math.abs(change) - Math.max(0, Math.sign(change) * explained))
  );
}

/** The misses that there would be without a prefetcher: a prefetcher does not change them, and the cache does. */
export const unprefetched = (cache: CacheName): string =>
  `${cache}.misses + (${cache}.prefetchHits ?? 0)`;

/** Whether page-table reads make up the change in an outer cache's misses: then translation changed, and not the cache. */
export function isByWalks(benchmark: Case, cache: CacheName): boolean {
  const [walks, misses] = [benchmark.both('walk.memoryReads'), benchmark.both(`${cache}.misses`)];
  return (
    !cache.startsWith('l1') &&
    walks !== null &&
    misses !== null &&
    difference(walks) / difference(misses) > 0.8
  );
}
