import { slotTotals } from '../compare/stacks.ts';
import { ratio, sum } from '../compare/statistics.ts';
import type { Timed } from '../compare/types.ts';
import type { Counters } from '../vocabulary/run.ts';
import { capacityOf } from './capacity.ts';
import { parallelismAt } from './levels.ts';
import type { CpiBound, WindowNeed } from './types.ts';

const DATA_CACHES = ['l1d', 'l2', 'l3'] as const;

export function dispatchWidthOf({ counters, cycles, stackIsEstimate }: Timed): number | null {
  const width = ratio(slotTotals(counters).get(''), cycles);
  return width && !stackIsEstimate ? Math.max(1, Math.round(width)) : null;
}

/** What a hit in this cache adds to the levels above it. Without a hit, the misses of the last cache tell. */
function hitLatencyOf(counters: Counters, cache: (typeof DATA_CACHES)[number]): number | null {
  const hits = counters[`${cache}.hits`] - (counters[`${cache}.merges`] ?? 0);
  const timed = ratio(counters[`${cache}.hitCycles`], hits);
  if (timed !== null || counters[`${cache}.misses`] !== counters['memory.accesses']) return timed;
  const ownCycles = counters[`${cache}.missCycles`] - counters['memory.cycles'];
  return ownCycles > 0 ? ratio(ownCycles, counters[`${cache}.misses`]) : null;
}

/** The CPI if the L1's misses went in batches of the mean MLP, with the work between them at full width. */
export function cpiBound(benchmark: Timed): CpiBound | null {
  const { counters, instructions, cycles } = benchmark;
  // A load that joins a store's miss waits as long, so every miss counts.
  const longLoads = counters['l1d.misses'];
  const missLatency = ratio(counters['l1d.missCycles'], counters['l1d.misses']);
  const mlp = (parallelismAt(benchmark, 'l2') ?? parallelismAt(benchmark, 'memory'))?.mean;
  const width = dispatchWidthOf(benchmark);
  if (!longLoads || !missLatency || !mlp || !width) return null;
  const intervals = longLoads / mlp;
  const minCpi = (intervals * (missLatency + instructions / intervals / width)) / instructions;
  return { longLoads, mlp, missLatency, minCpi, cpi: cycles / instructions };
}

/** A window hides a latency only if it has latency × dispatch width entries. */
export function windowNeed(benchmark: Timed, robSize: number | null): WindowNeed | null {
  const { counters } = benchmark;
  const latencies = DATA_CACHES.map((cache) => hitLatencyOf(counters, cache));
  const slowest = latencies.findLastIndex((latency) => latency !== null);
  const dispatchWidth = dispatchWidthOf(benchmark);
  if (slowest < 0 || !dispatchWidth) return null;
  const latency = sum(latencies.map((own) => own ?? 0));
  const walk =
    ratio(counters['l2tlb.missCycles'], counters['l2tlb.misses']) ??
    ratio(counters['dtlb.missCycles'], counters['dtlb.misses']);
  const withTlbHit = Math.ceil(latency * dispatchWidth);
  const withWalk = walk === null ? null : Math.ceil((latency + walk) * dispatchWidth);
  const size = robSize ?? capacityOf(benchmark, 'rob').size;
  return {
    level: DATA_CACHES[slowest],
    latency,
    dispatchWidth,
    withTlbHit,
    withWalk,
    robSize: size,
    fallsShort: size === null ? null : size < (withWalk ?? withTlbHit),
  };
}
