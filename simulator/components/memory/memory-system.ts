import type { CacheName } from '../../../analysis/vocabulary/counters.ts';
import { Trait } from '../../isa/kinds.ts';
import type { Parameters } from '../../parameters/schema.ts';
import type { Counts } from '../../recording/counts.ts';
import type { FillLog } from '../../recording/fill-log.ts';
import { prefetchersOf } from '../prefetchers/prefetchers.ts';
import { Cache, PAGE_SHIFT } from './cache.ts';
import { cacheSettings, walkCacheSettings } from './cache-settings.ts';
import { Dram } from './dram.ts';
import { Depth, type Level, Source } from './level.ts';
import { Occupancy } from './occupancy.ts';
import { type PageTables, Tlb, Walker } from './translation.ts';

/** The caches, TLBs and memory of one core, as its pipeline sees them. Addresses are physical. */
export class MemorySystem {
  readonly l1i: Cache;
  readonly l1d: Cache;
  readonly itlb: Tlb;
  readonly dtlb: Tlb;
  /** Null in a brief simulation. */
  readonly occupancy: Occupancy | null;
  /** What served the last load or store. */
  servedBy = Depth.L1;
  private log: FillLog | null = null;
  private readonly l2tlb: Tlb;
  private readonly walkCache: Cache;
  /** The L1D and the caches below it, innermost first. */
  private readonly dataCaches: Cache[] = [];
  private readonly scratchpadBase: number;
  private readonly scratchpadSize: number;
  private readonly scratchpadLatency: number;
  private readonly fetchLatency: number;

  constructor(p: Parameters, tables: PageTables, counts: Counts, isBrief: boolean) {
    const { counters } = counts;
    this.occupancy = isBrief ? null : new Occupancy(counts);
    const build = (name: CacheName, next: Level): Cache => {
      const cache = new Cache(cacheSettings(p, name), next, counters, this.occupancy);
      cache.prefetchers = prefetchersOf(p, name, cache);
      counts.include(cache.counts);
      return cache;
    };
    let shared: Level = new Dram(p, counters, this.occupancy);
    for (const name of ['l3', 'l2'] as const) {
      if (p[`${name}.size`] === 0) continue;
      this.dataCaches.unshift(build(name, shared));
      shared = this.dataCaches[0];
    }
    this.l1i = build('l1i', shared);
    this.l1d = build('l1d', shared);
    const walkCache = new Cache(walkCacheSettings(p), shared, counters, null);
    this.walkCache = walkCache;
    for (const [index, cache] of this.dataCaches.entries()) {
      cache.above = [this.l1i, this.l1d, walkCache, ...this.dataCaches.slice(0, index)];
    }
    this.dataCaches.unshift(this.l1d);

    const walker = new Walker(p, tables, walkCache, counters);
    this.l2tlb = new Tlb(p, 'l2tlb', walker, counters);
    const secondLevel = p['l2tlb.entries'] > 0 ? this.l2tlb : walker;
    this.itlb = new Tlb(p, 'itlb', secondLevel, counters);
    this.dtlb = new Tlb(p, 'dtlb', secondLevel, counters);
    for (const tally of [this.itlb, this.dtlb, this.l2tlb]) counts.include(tally);

    this.scratchpadBase = p['scratchpad.base'] | 0;
    this.scratchpadSize = p['scratchpad.size'];
    this.scratchpadLatency = p['scratchpad.latency'];
    this.fetchLatency = p['l1i.latency'];
  }

  watch(log: FillLog): void {
    this.log = log;
    for (const cache of [this.l1i, this.walkCache, ...this.dataCaches]) {
      cache.onFill = (address, evictsDirty) => log.add(cache.settings.name, address, evictsDirty);
    }
    this.l2tlb.onMiss = (page) => log.add('l2tlb', page << PAGE_SHIFT);
    this.itlb.onMiss = this.dtlb.onMiss = (page, now) => {
      log.begin(Source.Walk, page << PAGE_SHIFT, now);
      log.add('tlb', page << PAGE_SHIFT);
    };
  }

  private isInScratchpad(address: number): boolean {
    return this.scratchpadSize !== 0 && (address - this.scratchpadBase) >>> 0 < this.scratchpadSize;
  }

  /** The cycle from which the fetch goes on as a hit would: `now`, unless it misses. */
  fetch(address: number, now: number): number {
    if (this.isInScratchpad(address)) return now;
    if (this.log !== null) this.log.begin(Source.Fetch, address, now);
    return this.l1i.read(address, now, Source.Fetch, 0) - this.fetchLatency;
  }

  /** The first cycle from `now` on in which a load or store would find the L1D ready for it. */
  openAt(address: number, now: number): number {
    return this.isInScratchpad(address) ? now : this.l1d.openAt(address, now);
  }

  /** Whether a load would start a fill of the L1D. */
  wouldMiss(address: number): boolean {
    return !this.isInScratchpad(address) && this.l1d.lacks(address);
  }

  /** The cycle at which a user of the data can issue. */
  load(address: number, now: number, pc: number): number {
    if (this.isInScratchpad(address)) return this.useScratchpad(now);
    if (this.log !== null) this.log.begin(Source.Load, address, now);
    const done = this.l1d.read(address, now, Source.Load, pc);
    this.servedBy = this.l1d.servedBy;
    this.occupancy?.add(Depth.L1, now, done);
    return done;
  }

  /** The cycle at which the store is complete. */
  store(address: number, now: number, pc: number): number {
    if (this.isInScratchpad(address)) return this.useScratchpad(now);
    if (this.log !== null) this.log.begin(Source.Store, address, now);
    const done = this.l1d.write(address, now, pc);
    this.servedBy = this.l1d.servedBy;
    return done;
  }

  private useScratchpad(now: number): number {
    this.servedBy = Depth.L1;
    return now + this.scratchpadLatency;
  }

  /** Zicbom. Returns when the line has reached memory. */
  cleanLine(address: number, now: number, traits: number): number {
    let cycle = now;
    for (const cache of this.dataCaches) {
      cycle = cache.clean(address, cycle, (traits & Trait.DropsLine) !== 0);
    }
    return cycle;
  }

  /** Carries out what the traits of a fence ask for. */
  fence(traits: number): void {
    if (traits & Trait.FlushesInstructions) this.l1i.invalidate();
    if (traits & Trait.FlushesTranslations) {
      for (const tlb of [this.itlb, this.dtlb, this.l2tlb]) tlb.invalidate();
    }
  }
}
