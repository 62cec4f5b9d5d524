import { CACHES } from '../../analysis/vocabulary/counters.ts';
import { FILLED, type Fills, type Trace } from '../../analysis/vocabulary/tables.ts';
import { PAGE_SHIFT } from '../components/memory/cache.ts';
import { Source } from '../components/memory/level.ts';
import { Kind } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';

export const NONE = -1;
const PAGE_MASK = (1 << PAGE_SHIFT) - 1;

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

/** The point in an instruction's life at which fills begin. */
export const enum Stage {
  Fetch,
  Access,
  /** Some time after its dispatch, on the wrong path that follows it. */
  Stray,
  Count,
}

export function levelBelow(level: Level, p: Parameters): Level {
  const isFirst = level < Level.L2 || level === Level.WalkCache;
  if (isFirst && p['l2.size'] > 0) return Level.L2;
  return (isFirst || level === Level.L2) && p['l3.size'] > 0 ? Level.L3 : Level.Memory;
}

/** The fills that one access set off: from `first` up to `end`. */
interface Burst {
  first: number;
  end: number;
  isPlaced: boolean;
}

type Owner = [instruction: number, stage: Stage, burst: Burst];

/** The last of some rising values that is at most `limit`, by its index; -1 if none is. */
function lastUpTo(count: number, valueAt: (index: number) => number, limit: number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (valueAt(middle) <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Which instruction starts each fill of a cache, and which ones wait for it. */
export class FillGraph {
  /** At `Stage.Count * instruction + stage`: the first of a list of fills. */
  readonly heads: Int32Array;
  /** By instruction: the fills that bring its data and its code. */
  readonly awaitedData: Int32Array;
  readonly awaitedCode: Int32Array;
  /** Likewise, the fills of a TLB. Each is timed when it is first awaited. */
  readonly awaitedDataPage: Int32Array;
  readonly awaitedCodePage: Int32Array;
  /** When the instructions that missed in the L1I asked for their line. */
  readonly fetchCycles = new Map<number, number>();
  // By fill.
  readonly next: Int32Array;
  readonly levels: Uint8Array;
  readonly evictsDirty: Uint8Array;
  /** The last fill of the same line in the cache below. */
  readonly sources: Int32Array;
  /** For a stray one, its cycles after the dispatch. */
  readonly offsets: Int32Array;
  private readonly bursts: Burst[] = [];
  /** For each cache and line, its fills. */
  private readonly byLine = FILLED.map(() => new Map<number, number[]>());
  private readonly lineShifts: number[];

  /** `rows` has the row of each committed instruction. */
  constructor(
    private readonly trace: Trace,
    private readonly rows: number[],
    kinds: Uint8Array,
    private readonly fills: Fills,
    p: Parameters,
  ) {
    const count = fills.sequence.length;
    this.heads = new Int32Array(Stage.Count * rows.length).fill(NONE);
    this.awaitedData = new Int32Array(rows.length).fill(NONE);
    this.awaitedCode = new Int32Array(rows.length).fill(NONE);
    this.awaitedDataPage = new Int32Array(rows.length).fill(NONE);
    this.awaitedCodePage = new Int32Array(rows.length).fill(NONE);
    this.next = new Int32Array(count).fill(NONE);
    this.levels = new Uint8Array(fills.cache);
    this.evictsDirty = new Uint8Array(fills.evicts_dirty);
    this.sources = new Int32Array(count).fill(NONE);
    this.offsets = new Int32Array(count);
    const shifts = CACHES.map((name) => 31 - Math.clz32(p[`${name}.lineSize`]));
    this.lineShifts = [...shifts, shifts[Level.L2], PAGE_SHIFT, PAGE_SHIFT];
    this.readFills(p);
    this.linkAccesses(kinds, this.findOwners(kinds));
  }

  private fillsOf(level: Level, address: number): number[] | undefined {
    return this.byLine[level].get(address >>> this.lineShifts[level]);
  }

  private readFills(p: Parameters): void {
    const { address, access, access_address, access_cycle } = this.fills;
    const { levels, bursts, sources } = this;
    for (let fill = 0; fill < levels.length; fill++) {
      const level = levels[fill];
      const below = levelBelow(level, p);
      if (below !== Level.Memory) {
        const goesOn =
          levels[fill + 1] === below &&
          (address[fill + 1] ^ address[fill]) >>> this.lineShifts[below] === 0;
        sources[fill] = goesOn ? fill + 1 : (this.fillsOf(below, address[fill])?.at(-1) ?? NONE);
      }
      const earlier = this.fillsOf(level, address[fill]);
      if (earlier) earlier.push(fill);
      else this.byLine[level].set(address[fill] >>> this.lineShifts[level], [fill]);
      const isSameAccess =
        access[fill] === access[fill - 1] &&
        access_cycle[fill] === access_cycle[fill - 1] &&
        access_address[fill] === access_address[fill - 1];
      bursts.push(isSameAccess ? bursts[fill - 1] : { first: fill, end: fill, isPlaced: false });
      bursts[fill].end++;
      if (isSameAccess) this.next[fill - 1] = fill;
    }
  }

  /** The last instruction that was fetched by a cycle. */
  private fetchedBy(cycle: number): number {
    return lastUpTo(this.rows.length, (index) => this.trace.fetch[this.rows[index]], cycle);
  }

  private fetcherOf(address: number, cycle: number): number {
    const index = this.fetchedBy(cycle - 1) + 1;
    if (index === this.rows.length || (this.trace.pc[this.rows[index]] ^ address) & PAGE_MASK)
      return NONE;
    this.fetchCycles.set(index, cycle);
    return index;
  }

  /** Among the accesses to one address: the load that issued in a cycle, or the last store by then. */
  private accessorOf(
    candidates: number[],
    kinds: Uint8Array,
    isLoad: boolean,
    cycle: number,
  ): number {
    const { trace, rows } = this;
    const dispatchOf = (at: number): number => trace.dispatch[rows[candidates[at]]];
    for (let at = lastUpTo(candidates.length, dispatchOf, cycle); at >= 0; at--) {
      const index = candidates[at];
      const issue = trace.issue[rows[index]];
      if (isLoad && trace.end[rows[index]] < cycle) break;
      if (isLoad !== (kinds[index] === Kind.Load)) continue;
      if (isLoad ? issue === cycle : issue <= cycle) return index;
    }
    return NONE;
  }

  /** The access that began each burst. One that no committed access began is a stray. */
  private findOwners(kinds: Uint8Array): Owner[] {
    const { trace, rows, fills } = this;
    const accessors = new Map<number, number[]>(
      Array.from(fills.access_address, (address) => [address | 0, []]),
    );
    for (let index = 0; index < rows.length; index++) {
      if (kinds[index] >= Kind.Load) accessors.get(trace.address[rows[index]] | 0)?.push(index);
    }
    const owners: Owner[] = [];
    for (const burst of new Set(this.bursts)) {
      const access = fills.access[burst.first];
      if (access === Source.Walk) continue;
      const address = fills.access_address[burst.first] | 0;
      const cycle = fills.access_cycle[burst.first];
      const owner =
        access === Source.Fetch
          ? this.fetcherOf(address, cycle)
          : this.accessorOf(accessors.get(address) ?? [], kinds, access === Source.Load, cycle);
      const branch = this.fetchedBy(cycle);
      if (owner !== NONE)
        owners.push([owner, access === Source.Fetch ? Stage.Fetch : Stage.Access, burst]);
      else if (branch < 0 || branch === rows.length - 1) burst.isPlaced = true;
      else {
        this.offsets.fill(cycle - trace.dispatch[rows[branch]], burst.first, burst.end);
        owners.push([branch, Stage.Stray, burst]);
      }
    }
    return owners.sort(([a], [b]) => a - b);
  }

  /** The graph is timed in program order, so the oldest instruction to need a line starts its fill. */
  private linkAccesses(kinds: Uint8Array, owners: Owner[]): void {
    const { trace, rows } = this;
    let pending = 0;
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      for (; pending < owners.length && owners[pending][0] === index; pending++)
        this.place(...owners[pending]);
      const fetchedBefore = index > 0 ? trace.fetch[rows[index - 1]] : -1;
      if (trace.fetch[row] !== fetchedBefore) {
        this.awaitedCode[index] = this.awaitLine(
          this.lastFill(Level.L1i, trace.pc[row], trace.fetch[row]),
          index,
          Stage.Fetch,
        );
        this.awaitedCodePage[index] = this.awaitPage(
          trace.pc[row],
          fetchedBefore,
          trace.fetch[row],
        );
      }
      if (kinds[index] < Kind.Load || kinds[index] > Kind.Atomic) continue;
      const inLineSince = index > 0 ? trace.dispatch[rows[index - 1]] : 0;
      this.awaitedDataPage[index] = this.awaitPage(
        trace.address[row],
        inLineSince,
        trace.issue[row],
      );
      if (kinds[index] === Kind.Store) continue;
      this.awaitedData[index] = this.awaitLine(
        this.lastFill(Level.L1d, trace.address[row], trace.issue[row]),
        index,
        Stage.Access,
      );
    }
  }

  private lastFill(level: Level, address: number, cycle: number): number {
    const ofLine = this.fillsOf(level, address);
    if (!ofLine) return NONE;
    const last = lastUpTo(ofLine.length, (at) => this.fills.access_cycle[ofLine[at]], cycle);
    return last < 0 ? NONE : ofLine[last];
  }

  private awaitLine(fill: number, index: number, stage: Stage): number {
    if (fill !== NONE) this.place(index, stage, this.bursts[fill]);
    return fill;
  }

  /** A page that was asked for before any committed access could have was a wrong path's gift. */
  private awaitPage(address: number, since: number, until: number): number {
    const fill = this.lastFill(Level.Tlb, address, until);
    if (fill === NONE) return NONE;
    this.bursts[fill].isPlaced ||= this.fills.access_cycle[fill] >= since;
    return this.bursts[fill].isPlaced ? fill : NONE;
  }

  private place(index: number, stage: Stage, burst: Burst): void {
    if (burst.isPlaced) return;
    burst.isPlaced = true;
    const head = Stage.Count * index + stage;
    this.next[burst.end - 1] = this.heads[head];
    this.heads[head] = burst.first;
  }
}
