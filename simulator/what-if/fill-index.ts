import { floorLog2 } from '../../analysis/vocabulary/bits.ts';
import { CACHES } from '../../analysis/vocabulary/counters.ts';
import { FILLED, type Fills } from '../../analysis/vocabulary/tables.ts';
import { PAGE_SHIFT } from '../components/memory/cache.ts';
import { NONE } from '../components/sentinels.ts';
import type { Parameters } from '../parameters/schema.ts';

/** In the order of `FILLED`, with memory after them. */
export const enum Level {
  L1i,
  L1d,
  L2,
  L3,
  WalkCache,
  L2Tlb,
  Tlb,
  Memory,
}

export function levelBelow(level: Level, p: Parameters): Level {
  const isFirst = level < Level.L2 || level === Level.WalkCache;
  if (isFirst && p['l2.size'] > 0) return Level.L2;
  return (isFirst || level === Level.L2) && p['l3.size'] > 0 ? Level.L3 : Level.Memory;
}

/** The fills that one access set off: from `first` up to `end`. */
export interface Burst {
  first: number;
  end: number;
  /** The graph has a place for it, or needs none. */
  isPlaced: boolean;
}

/** The last of some rising values that is at most `limit`, by its index; -1 if none is. */
export function lastUpTo(count: number, valueAt: (index: number) => number, limit: number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (valueAt(middle) <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The fills of a trace, by the access that set them off and by the line that they bring. */
export class FillIndex {
  // By fill.
  readonly bursts: Burst[] = [];
  /** The last fill of the same line in the cache below. */
  readonly sources: Int32Array;
  /** For each cache and line, its fills. */
  private readonly byLine = FILLED.map(() => new Map<number, number[]>());
  private readonly lineShifts: number[];

  constructor(
    private readonly fills: Fills,
    p: Parameters,
  ) {
    const shifts = CACHES.map((name) => floorLog2(p[`${name}.lineSize`]));
    const below = FILLED.map((_, level) => levelBelow(level, p));
    this.lineShifts = [...shifts, shifts[Level.L2], PAGE_SHIFT, PAGE_SHIFT];
    this.sources = new Int32Array(fills.cache.length);
    for (const [fill, level] of fills.cache.entries()) {
      const address = fills.address[fill];
      this.sources[fill] = this.sourceOf(fill, below[level]);
      const earlier = this.fillsOf(level, address);
      if (earlier) earlier.push(fill);
      else this.byLine[level].set(address >>> this.lineShifts[level], [fill]);
      const isNew = !this.continuesAccess(fill);
      this.bursts.push(isNew ? { first: fill, end: fill, isPlaced: false } : this.bursts[fill - 1]);
      this.bursts[fill].end++;
    }
  }

  /** The last fill of a line or page that was asked for by a cycle. */
  lastFill(level: Level, address: number, cycle: number): number {
    const ofLine = this.fillsOf(level, address);
    if (!ofLine) return NONE;
    const last = lastUpTo(ofLine.length, (at) => this.fills.access_cycle[ofLine[at]], cycle);
    return last < 0 ? NONE : ofLine[last];
  }

  private fillsOf(level: Level, address: number): number[] | undefined {
    return this.byLine[level].get(address >>> this.lineShifts[level]);
  }

  private sourceOf(fill: number, below: Level): number {
    if (below === Level.Memory) return NONE;
    const { cache, address } = this.fills;
    const goesOn =
      cache[fill + 1] === below &&
      (address[fill + 1] ^ address[fill]) >>> this.lineShifts[below] === 0;
    return goesOn ? fill + 1 : (this.fillsOf(below, address[fill])?.at(-1) ?? NONE);
  }

  private continuesAccess(fill: number): boolean {
    const { access, access_address, access_cycle } = this.fills;
    return (
      access[fill] === access[fill - 1] &&
      access_cycle[fill] === access_cycle[fill - 1] &&
      access_address[fill] === access_address[fill - 1]
    );
  }
}
