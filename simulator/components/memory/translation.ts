import type { Parameters } from '../../parameters/schema.ts';
import { counter, type Tally } from '../../recording/counts.ts';
import { Pool } from '../pool.ts';
import { ABSENT } from '../sentinels.ts';
import { Tags } from '../tags.ts';
import { later } from '../time.ts';
import { Depth, type Level, Source } from './level.ts';

/** Knows where the page-table entries of a page are. */
export interface PageTables {
  pageWalk(page: number, into: Int32Array): number;
}

interface Translator {
  /** The cycle at which the translation is known. */
  translate(page: number, now: number): number;
}

const WALK_READS = counter('walk.reads');
const WALK_MEMORY_READS = counter('walk.memoryReads');
const MOST_LEVELS = 5;

/** Reads the page table, one level after another, through the caches. */
export class Walker implements Translator {
  private readonly walkers: Pool;
  private readonly addresses = new Int32Array(MOST_LEVELS);

  constructor(
    p: Parameters,
    private readonly tables: PageTables,
    private readonly cache: Level,
    private readonly counters: Float64Array,
  ) {
    this.walkers = new Pool(p['walk.walkers']);
  }

  translate(page: number, now: number): number {
    const { cache, counters } = this;
    const levels = this.tables.pageWalk(page, this.addresses);
    let cycle = later(now, this.walkers.freeAt);
    for (let level = 0; level < levels; level++) {
      cycle = cache.read(this.addresses[level], cycle, Source.Walk, 0);
      if (cache.servedBy !== Depth.L1) counters[WALK_READS]++;
      if (cache.servedBy === Depth.Memory) counters[WALK_MEMORY_READS]++;
    }
    this.walkers.holdUntil(cycle);
    return cycle;
  }
}

/** One TLB. A first-level hit takes no time beyond the cache access that it runs beside. */
export class Tlb implements Translator, Tally {
  onMiss: ((page: number, now: number) => void) | null = null;
  private readonly tags: Tags;
  private readonly arrivals: Int32Array;
  private readonly latency: number;
  private readonly neverMisses: boolean;
  private readonly accesses: number;
  private readonly hits: number;
  private readonly misses: number;
  private readonly missCycles: number;
  /** The page of the last access, if that hit: it is the most recently used, and needs no search. */
  private lastPage = ABSENT;
  private lastArrival = 0;
  private newHits = 0;

  constructor(
    p: Parameters,
    name: 'itlb' | 'dtlb' | 'l2tlb',
    private readonly next: Translator,
    private readonly counters: Float64Array,
  ) {
    this.tags = new Tags(p[`${name}.entries`], p[`${name}.ways`], 'lru', p.seed);
    this.arrivals = new Int32Array(this.tags.entries);
    this.latency = name === 'l2tlb' ? p['l2tlb.latency'] : 0;
    this.neverMisses = p[`${name}.entries`] === 0;
    this.accesses = counter(`${name}.accesses`);
    this.hits = counter(`${name}.hits`);
    this.misses = counter(`${name}.misses`);
    this.missCycles = counter(`${name}.missCycles`);
  }

  translate(page: number, now: number): number {
    if (page !== this.lastPage) {
      const { tags } = this;
      const entry = tags.find(page);
      if (entry === ABSENT) return this.miss(page, now);
      tags.touch(page, entry);
      this.lastPage = page;
      this.lastArrival = this.arrivals[entry];
    }
    this.newHits++;
    return later(now + this.latency, this.lastArrival);
  }

  flush(): void {
    this.counters[this.accesses] += this.newHits;
    this.counters[this.hits] += this.newHits;
    this.newHits = 0;
  }

  private miss(page: number, now: number): number {
    const { counters, tags } = this;
    const looked = now + this.latency;
    if (this.neverMisses) {
      this.newHits++;
      return looked;
    }
    this.lastPage = ABSENT;
    this.onMiss?.(page, now);
    const done = this.next.translate(page, looked);
    this.arrivals[tags.insert(page)] = done;
    counters[this.accesses]++;
    counters[this.misses]++;
    counters[this.missCycles] += done - now;
    return done;
  }

  invalidate(): void {
    this.lastPage = ABSENT;
    this.tags.clear();
  }
}
