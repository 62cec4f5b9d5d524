import { floorLog2 } from '../../../analysis/vocabulary/bits.ts';
import { MAX_CYCLES } from '../../engine.ts';
import type { Tally } from '../../recording/counts.ts';
import { Pool } from '../pool.ts';
import type { Prefetcher } from '../prefetchers/prefetcher.ts';
import { ABSENT } from '../sentinels.ts';
import { Tags } from '../tags.ts';
import { later } from '../time.ts';
import { type CacheCounters, type CacheSettings, cacheCounters } from './cache-settings.ts';
import { Calendar } from './calendar.ts';
import { Depth, type Level, Source } from './level.ts';
import type { Occupancy } from './occupancy.ts';
import { Ports } from './ports.ts';
import { SetLocks } from './set-locks.ts';

/** Physical addresses say nothing of what lies beyond a page. */
export const PAGE_SHIFT = 12;

/** Until when an MSHR is held whose end is not known: past any cycle, with room to add latencies. */
const KEPT = MAX_CYCLES + 20_000_000;

const enum Line {
  Dirty = 1,
  /** Fetched by this cache's prefetcher, and not used since. */
  Prefetched = 2,
}

/**
 * One cache. A miss takes its way at once and notes when the data arrives; an access to the line
 * before then merges with the miss. A cache of size 0 holds nothing, and so misses every time.
 */
export class Cache implements Level, Tally {
  servedBy: Depth;
  /** When the last access went to the next level, or joined one that had. */
  requestedAt = 0;
  prefetchers: Prefetcher[] = [];
  /** The caches whose lines an inclusive one must take back. */
  above: Cache[] = [];
  onFill: ((address: number, evictsDirty: boolean) => void) | null = null;
  readonly lineShift: number;
  private readonly at: CacheCounters;
  private readonly tags: Tags;
  private readonly states: Uint8Array;
  private readonly arrivals: Int32Array;
  private readonly origins: Uint8Array;
  /** Per set, the line that it evicted last, plus one. */
  private readonly evicted: Int32Array;
  private readonly mshrs: Pool;
  private readonly locks: SetLocks | null;
  private readonly ports: Ports | null;
  private readonly fillBus: Calendar | null;
  private readonly isExclusive: boolean;
  /** A first level with no ports or banks to book. */
  private readonly hitsArePlain: boolean;
  private readonly latency: number;
  private plainHits = 0;
  private blockedUntil = 0;
  /** The access that the prefetchers are answering. */
  private trigger = 0;

  constructor(
    readonly settings: CacheSettings,
    private readonly next: Level,
    private readonly counters: Float64Array,
    private readonly occupancy: Occupancy | null,
  ) {
    const { size, lineSize, ports, banks, depth } = settings;
    this.servedBy = depth;
    this.latency = settings.latency;
    this.lineShift = floorLog2(lineSize);
    this.at = cacheCounters(settings.name);
    this.tags = new Tags(
      Math.floor(size / lineSize),
      settings.ways,
      settings.replacement,
      settings.seed,
    );
    this.states = new Uint8Array(this.tags.entries);
    this.arrivals = new Int32Array(this.tags.entries);
    this.origins = new Uint8Array(this.tags.entries);
    this.evicted = new Int32Array(this.tags.sets);
    this.mshrs = new Pool(settings.mshrs);
    this.locks = settings.locksSets && size > 0 ? new SetLocks(this.tags) : null;
    const bankShift = depth === Depth.L1 ? 3 : this.lineShift;
    this.ports = ports > 0 || banks > 1 ? new Ports(ports, banks, bankShift) : null;
    this.fillBus = settings.fillBytes > 0 ? new Calendar() : null;
    this.isExclusive = settings.inclusion === 'exclusive';
    this.hitsArePlain = depth === Depth.L1 && this.ports === null && !settings.isPerfect;
  }

  /** The first cycle from `now` on in which an access would not wait for an MSHR or a block. */
  openAt(address: number, now: number): number {
    let start = later(now, this.blockedUntil);
    if (this.locks !== null) start = later(start, this.locks.openAt(address >>> this.lineShift));
    const withMshr = this.mshrs.freeAt - this.latency;
    if (withMshr <= start) return start;
    return this.lacks(address) ? withMshr : start;
  }

  /** Whether an access would start a fill. */
  lacks(address: number): boolean {
    return !this.settings.isPerfect && this.tags.find(address >>> this.lineShift) === ABSENT;
  }

  /** Keeps the MSHR of the fill that arrives then taken, until `freeMshr`. */
  keepMshr(address: number, arrival: number): void {
    this.locks?.lock(address >>> this.lineShift, KEPT);
    this.mshrs.move(arrival + this.settings.mshrHold, KEPT);
  }

  freeMshr(address: number, cycle: number): void {
    this.locks?.lock(address >>> this.lineShift, cycle + this.settings.mshrHold - this.latency);
    this.mshrs.move(KEPT, cycle + this.settings.mshrHold);
  }

  /** A write that goes through needs an MSHR even if it hits, and none is due to be free. */
  get refusesWrites(): boolean {
    return this.settings.writesThrough && this.mshrs.freeAt === KEPT;
  }

  /** Counts the time that an access spent outside, waiting for `openAt`. */
  countWait(cycles: number): void {
    const { settings, counters, at } = this;
    counters[settings.isBlocking ? at.portWaitCycles : at.mshrWaitCycles] += cycles;
    if (settings.countsRetries && !settings.isBlocking) counters[at.misses]++;
  }

  /** Nearly every access is a plain hit in a first level, so that case comes first, and is short. */
  read(address: number, now: number, source: Source, pc: number): number {
    const line = address >>> this.lineShift;
    const entry = this.tags.find(line);
    const done = now + this.latency;
    if (
      this.hitsArePlain === false ||
      this.blockedUntil > now ||
      entry === ABSENT ||
      this.arrivals[entry] > done ||
      this.states[entry] >= Line.Prefetched
    ) {
      return this.lookUp(address, entry, now, source, pc);
    }
    this.plainHits++;
    this.tags.touch(line, entry);
    this.servedBy = Depth.L1;
    this.requestedAt = now;
    // Only prefetchers that follow PCs learn from a hit.
    if (pc !== 0 && this.prefetchers.length > 0) this.train(address, pc, false, done);
    return done;
  }

  flush(): void {
    const { counters, at, plainHits } = this;
    counters[at.accesses] += plainHits;
    counters[at.hits] += plainHits;
    counters[at.hitCycles] += plainHits * this.latency;
    this.plainHits = 0;
  }

  private lookUp(address: number, entry: number, now: number, source: Source, pc: number): number {
    const { settings, counters, at } = this;
    const line = address >>> this.lineShift;
    let start = later(now, this.blockedUntil);
    if (this.ports !== null) start = this.ports.book(address, start);
    const looked = start + settings.latency;
    const isDemand = source !== Source.Prefetch;
    const wasPrefetched = entry !== ABSENT && (this.states[entry] & Line.Prefetched) !== 0;
    this.servedBy = settings.depth;
    this.requestedAt = start;
    let done = looked;
    if (entry !== ABSENT) done = this.hit(line, entry, looked, source);
    else if (!settings.isPerfect) done = this.miss(address, now, looked, source, pc);
    else if (isDemand) this.countHit();
    if (!isDemand) return done;

    counters[at.accesses]++;
    if (start !== now) counters[at.portWaitCycles] += start - now;
    if (settings.depth !== Depth.L1) {
      if (source === Source.Fetch) counters[at.instructionAccesses]++;
      else if (source !== Source.Walk) this.occupancy?.add(settings.depth, now, done);
    }
    if (this.prefetchers.length > 0 && source !== Source.Walk && !settings.isPerfect) {
      this.train(address, pc, entry === ABSENT || wasPrefetched, looked);
    }
    return done;
  }

  /** A store of the core. Returns when it is complete. */
  write(address: number, now: number, pc: number): number {
    const { settings, counters, at } = this;
    if (settings.isPerfect || !(settings.writesThrough || settings.size === 0)) {
      const done = this.read(address, now, Source.Store, pc);
      const entry = this.tags.find(address >>> this.lineShift);
      if (entry !== ABSENT) this.states[entry] |= Line.Dirty;
      return done;
    }
    const line = address >>> this.lineShift;
    const entry = this.tags.find(line);
    counters[at.accesses]++;
    counters[at.writebacks]++;
    // A store that allocates nothing starts no fill, so it is no miss.
    this.countHit();
    if (entry !== ABSENT) this.tags.touch(line, entry);
    const sent = later(now + settings.latency, this.mshrs.freeAt);
    const done = this.next.accept(address, sent, true);
    this.mshrs.holdUntil(done);
    this.requestedAt = sent - settings.latency;
    this.servedBy = Depth.L2;
    return done;
  }

  accept(address: number, now: number, isDirty: boolean): number {
    if (!isDirty && !this.isExclusive) return now;
    const { settings } = this;
    const done = (this.ports?.book(address, now) ?? now) + settings.latency;
    if (settings.isPerfect) return done;
    if (isDirty && settings.writesThrough) {
      this.counters[this.at.writebacks]++;
      this.next.accept(address, done, true);
      if (!this.isExclusive) return done;
    }
    const line = address >>> this.lineShift;
    let entry = this.tags.find(line);
    if (entry === ABSENT) {
      entry = this.tags.insert(line);
      this.evict(entry, done);
      this.arrivals[entry] = 0;
    }
    if (isDirty && !settings.writesThrough) this.states[entry] |= Line.Dirty;
    return done;
  }

  /** Starts a fill, unless the line is here or on another page, or it would take the last MSHR. */
  prefetch(address: number, now: number): void {
    if (this.mshrs.twoFreeAt > now || (address ^ this.trigger) >>> PAGE_SHIFT !== 0) return;
    if (this.tags.find(address >>> this.lineShift) !== ABSENT || this.settings.size === 0) return;
    this.counters[this.at.prefetches]++;
    this.fill(address, now, Source.Prefetch, 0, Line.Prefetched);
  }

  /** Writes the line back if it is dirty, and perhaps drops it. Returns when that is done. */
  clean(address: number, now: number, drops: boolean): number {
    const entry = this.tags.find(address >>> this.lineShift);
    if (entry === ABSENT) return now;
    const isDirty = (this.states[entry] & Line.Dirty) !== 0;
    this.states[entry] = 0;
    if (drops) this.tags.remove(entry);
    if (!isDirty) return now;
    this.counters[this.at.writebacks]++;
    return this.next.accept(address, now, true);
  }

  /** Empties a cache that holds no dirty line. */
  invalidate(): void {
    this.tags.clear();
  }

  private countHit(): void {
    this.counters[this.at.hits]++;
    this.counters[this.at.hitCycles] += this.settings.latency;
  }

  private hit(line: number, entry: number, looked: number, source: Source): number {
    const { settings, counters, at } = this;
    const arrival = this.arrivals[entry];
    const merges = arrival > looked;
    if (merges) this.servedBy = this.origins[entry];
    if (source !== Source.Prefetch) {
      if (merges) {
        counters[at.hits]++;
        counters[at.merges]++;
        if (settings.countsMerges) counters[at.misses]++;
        if (settings.touchesOnMerge) this.tags.touchVictim(line);
      } else this.countHit();
      if (this.states[entry] & Line.Prefetched) {
        this.states[entry] &= ~Line.Prefetched;
        counters[at.prefetchHits]++;
        if (merges) counters[at.latePrefetches]++;
      }
    }
    // A dirty line stays, since the level above takes every line as clean.
    if (this.isExclusive && !(this.states[entry] & Line.Dirty)) this.tags.remove(entry);
    else if (!merges) this.tags.touch(line, entry);
    return merges ? arrival : looked;
  }

  private miss(address: number, now: number, looked: number, source: Source, pc: number): number {
    const { settings, counters, at } = this;
    const line = address >>> this.lineShift;
    const isRefetch = this.evicted[this.tags.setOf(line)] === line + 1;
    const requested = later(looked, this.mshrs.freeAt);
    const done = this.fill(address, requested, source, pc, 0);
    this.servedBy = this.next.servedBy;
    this.requestedAt = requested - settings.latency;
    if (settings.isBlocking) this.blockedUntil = done - settings.latency + 1;
    if (source === Source.Prefetch) return done;
    counters[at.misses]++;
    counters[at.missesOf[source]]++;
    counters[at.missCycles] += done - now;
    if (isRefetch) counters[at.refetches]++;
    if (requested > looked) this.countWait(requested - looked);
    return done;
  }

  /** Fetches a line through an MSHR that is free at `requested`. Returns when it arrives. */
  private fill(
    address: number,
    requested: number,
    source: Source,
    pc: number,
    state: number,
  ): number {
    const { settings, next } = this;
    const line = address >>> this.lineShift;
    const allocates = settings.size > 0 && (!this.isExclusive || state === Line.Prefetched);
    const entry = allocates ? this.tags.insert(line) : ABSENT;
    let sent = requested;
    let victim = ABSENT;
    let victimState = 0;
    if (allocates) {
      victim = this.tags.displaced;
      victimState = this.states[entry];
      this.states[entry] = state;
      if (victim !== ABSENT && victimState & Line.Dirty) sent += settings.writebackPenalty;
      if (settings.writesBackFirst) sent = later(sent, this.release(victim, victimState, sent));
    }
    this.onFill?.(address, victim !== ABSENT && (victimState & Line.Dirty) !== 0);
    let arrival = next.read(line << this.lineShift, sent, source, pc);
    if (allocates && !settings.writesBackFirst) this.release(victim, victimState, sent);
    if (this.fillBus !== null) arrival = this.transfer(this.fillBus, sent, arrival, source);
    arrival = later(sent, arrival + settings.missPenalty);
    this.mshrs.holdUntil(arrival + settings.mshrHold);
    if (source !== Source.Prefetch)
      this.locks?.lock(line, arrival + settings.mshrHold - this.latency);
    if (allocates) {
      this.arrivals[entry] = arrival;
      this.origins[entry] = next.servedBy;
    }
    return arrival;
  }

  /** A line's transfer ends with its arrival, so only a queue for the bus adds to the latency. */
  private transfer(bus: Calendar, sent: number, arrival: number, source: Source): number {
    const beats = Math.ceil(this.settings.lineSize / this.settings.fillBytes);
    const done = bus.book(later(sent, arrival - beats), beats) + beats;
    if (source !== Source.Prefetch) this.counters[this.at.fillWaitCycles] += done - arrival;
    return done;
  }

  private evict(entry: number, now: number): void {
    const state = this.states[entry];
    this.states[entry] = 0;
    this.release(this.tags.displaced, state, now);
  }

  /** Hands a victim to the next level. Returns when a dirty one has been written. */
  private release(line: number, state: number, now: number): number {
    if (line === ABSENT) return now;
    const { settings } = this;
    const address = line << this.lineShift;
    let isDirty = (state & Line.Dirty) !== 0;
    this.evicted[this.tags.setOf(line)] = line + 1;
    if (settings.inclusion === 'inclusive') {
      for (const cache of this.above) {
        isDirty = cache.surrender(address, settings.lineSize) || isDirty;
      }
    }
    if (isDirty) {
      this.counters[this.at.writebacks]++;
      return this.next.accept(address, now, true);
    }
    if (!settings.dropsCleanLines) this.next.accept(address, now, false);
    return now;
  }

  /** Drops the lines in a range that an inclusive cache below has evicted. Was one dirty? */
  private surrender(address: number, bytes: number): boolean {
    let wasDirty = false;
    for (let offset = 0; offset < bytes; offset += this.settings.lineSize) {
      const entry = this.tags.find((address + offset) >>> this.lineShift);
      if (entry === ABSENT) continue;
      wasDirty ||= (this.states[entry] & Line.Dirty) !== 0;
      this.tags.remove(entry);
    }
    return wasDirty;
  }

  private train(address: number, pc: number, wouldMiss: boolean, now: number): void {
    this.trigger = address;
    for (let i = 0; i < this.prefetchers.length; i++) {
      this.prefetchers[i].observe(address, pc, wouldMiss, now);
    }
  }
}
