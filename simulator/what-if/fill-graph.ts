import { CACHES } from '../../analysis/vocabulary/counters.ts';
import type { Fills, Trace } from '../../analysis/vocabulary/tables.ts';
import { Source } from '../components/memory/level.ts';
import { Kind } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';

export const NONE = -1;
const PAGE_MASK = 4095;

/** In the order of `CACHES`, with memory after them. */
export const enum Level {
  L1i,
  L1d,
  L2,
  L3,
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
  if (level < Level.L2 && p['l2.size'] > 0) return Level.L2;
  return level < Level.L3 && p['l3.size'] > 0 ? Level.L3 : Level.Memory;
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
  private readonly byLine = CACHES.map(() => new Map<number, number[]>());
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
    this.next = new Int32Array(count).fill(NONE);
    this.levels = new Uint8Array(fills.cache);
    this.evictsDirty = new Uint8Array(fills.evicts_dirty);
    this.sources = new Int32Array(count).fill(NONE);
    this.offsets = new Int32Array(count);
    this.lineShifts = CACHES.map((name) => 31 - Math.clz32(p[`${name}.lineSize`]));
    this.readFills(p);
    this.linkAccesses(kinds, this.findOwners(kinds));
  }

  private fillsOf(level: Level, address: number): number[] | undefined {
    return this.byLine[level].get(address >>> this.lineShifts[level]);
  }

  private readFills(p: Parameters): void {
    const { address, access_address, access_cycle } = this.fills;
    const { levels, bursts, sources } = this;
    for (let fill = 0; fill < levels.length; fill++) {
      const level = levels[fill];
      const below = levelBelow(level, p);
      if (below !== Level.Memory) {
        const goesOn = levels[fill + 1] === below && (address[fill + 1] ^ address[fill]) >>> this.lineShifts[below] === 0;
        sources[fill] = goesOn ? fill + 1 : (this.fillsOf(below, address[fill])?.at(-1) ?? NONE);
      }
      const earlier = this.fillsOf(level, address[fill]);
      if (earlier) earlier.push(fill);
      else this.byLine[level].set(address[fill] >>> this.lineShifts[level], [fill]);
      const isSameAccess = fill > 0 && access_cycle[fill] === access_cycle[fill - 1] && access_address[fill] === access_address[fill - 1];
      bursts.push(isSameAccess ? bursts[fill - 1] : { first: fill, end: fill, isPlaced: false });
      bursts[fill].end++;
    }
  }

  /** The last instruction that was fetched by a cycle. */
  private fetchedBy(cycle: number): number {
    return lastUpTo(this.rows.length, (index) => this.trace.fetch[this.rows[index]], cycle);
  }

  private fetcherOf(address: number, cycle: number): number {
    const index = this.fetchedBy(cycle - 1) + 1;
    if (index === this.rows.length || (this.trace.pc[this.rows[index]] ^ address) & PAGE_MASK) return NONE;
    this.fetchCycles.set(index, cycle);
    return index;
  }

  /** Among the accesses to one address: the load that issued in a cycle, or the last store by then. */
  private accessorOf(candidates: number[], kinds: Uint8Array, isLoad: boolean, cycle: number): number {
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
    const accessors = new Map<number, number[]>(Array.from(fills.access_address, (address) => [address | 0, []]));
    for (let index = 0; index < rows.length; index++) {
      if (kinds[index] >= Kind.Load) accessors.get(trace.address[rows[index]] | 0)?.push(index);
    }
    const owners: Owner[] = [];
    for (const burst of new Set(this.bursts)) {
      const access = fills.access[burst.first];
      const address = fills.access_address[burst.first] | 0;
      const cycle = fills.access_cycle[burst.first];
      const owner =
        access === Source.Fetch
          ? this.fetcherOf(address, cycle)
          : this.accessorOf(accessors.get(address) ?? [], kinds, access === Source.Load, cycle);
      const branch = this.fetchedBy(cycle);
      if (owner !== NONE) owners.push([owner, access === Source.Fetch ? Stage.Fetch : Stage.Access, burst]);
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
      for (; pending < owners.length && owners[pending][0] === index; pending++) this.place(...owners[pending]);
      if (index === 0 || trace.fetch[row] !== trace.fetch[rows[index - 1]]) {
        this.awaitedCode[index] = this.awaitFill(Level.L1i, trace.pc[row], trace.fetch[row], index, Stage.Fetch);
      }
      if (kinds[index] === Kind.Load || kinds[index] === Kind.Atomic) {
        this.awaitedData[index] = this.awaitFill(Level.L1d, trace.address[row], trace.issue[row], index, Stage.Access);
      }
    }
  }

  private awaitFill(level: Level, address: number, cycle: number, index: number, stage: Stage): number {
    const ofLine = this.fillsOf(level, address);
    if (!ofLine) return NONE;
    const last = lastUpTo(ofLine.length, (at) => this.fills.access_cycle[ofLine[at]], cycle);
    if (last < 0) return NONE;
    this.place(index, stage, this.bursts[ofLine[last]]);
    return ofLine[last];
  }

  private place(index: number, stage: Stage, burst: Burst): void {
    if (burst.isPlaced) return;
    burst.isPlaced = true;
    const head = Stage.Count * index + stage;
    for (let fill = burst.first; fill < burst.end - 1; fill++) this.next[fill] = fill + 1;
    this.next[burst.end - 1] = this.heads[head];
    this.heads[head] = burst.first;
  }
}
