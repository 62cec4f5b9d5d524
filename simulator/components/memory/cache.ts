import { floorLog2 } from '../../../analysis/vocabulary/bits.ts';
import type { Prefetcher } from '../prefetchers/prefetcher.ts';
import { ABSENT } from '../sentinels.ts';
import type { Tags } from '../tags.ts';
import { later } from '../time.ts';
import { CacheCounts } from './cache-counts.ts';
import type { CacheSettings } from './cache-settings.ts';
import { Calendar } from './calendar.ts';
import { Depth, type Level, Source } from './level.ts';
import { Lines, State } from './lines.ts';
import { Mshrs } from './mshrs.ts';
import type { Occupancy } from './occupancy.ts';
import { Ports } from './ports.ts';

/** Physical addresses say nothing of what lies beyond a page. */
export const PAGE_SHIFT = 12;

/**
 * One cache. A miss takes its way at once and notes when the data arrives; an access to the line
 * before then merges with the miss. A cache of size 0 holds nothing, and so misses every time.
 */
export class Cache implements Level {
  servedBy: Depth;
  /** When the last access went to the next level, or joined one that had. */
  requestedAt = 0;
  prefetchers: Prefetcher[] = [];
  /** The caches whose lines an inclusive one must take back. */
  above: Cache[] = [];
  onFill: ((address: number, evictsDirty: boolean) => void) | null = null;
  readonly lineShift: number;
  readonly counts: CacheCounts;
  readonly mshrs: Mshrs;
  private readonly lines: Lines;
  private readonly tags: Tags;
  private readonly ports: Ports | null;
  private readonly fillBus: Calendar | null;
  private readonly isExclusive: boolean;
  private readonly isInclusive: boolean;
  /** A first level with no ports or banks to book. */
  private readonly hitsArePlain: boolean;
  private readonly latency: number;
  /** The access that the prefetchers are answering. */
  private trigger = 0;

  constructor(
    readonly settings: CacheSettings,
    private readonly next: Level,
    counters: Float64Array,
    private readonly occupancy: Occupancy | null,
  ) {
    const { ports, banks, depth } = settings;
    this.servedBy = depth;
    this.latency = settings.latency;
    this.lineShift = floorLog2(settings.lineSize);
    this.counts = new CacheCounts(settings, counters);
    this.lines = new Lines(settings);
    this.tags = this.lines.tags;
    this.mshrs = new Mshrs(settings, this.tags);
    const bankShift = depth === Depth.L1 ? 3 : this.lineShift;
    this.ports = ports > 0 || banks > 1 ? new Ports(ports, banks, bankShift) : null;
    this.fillBus = settings.fillBytes > 0 ? new Calendar() : null;
    this.isExclusive = settings.inclusion === 'exclusive';
    this.isInclusive = settings.inclusion === 'inclusive';
    this.hitsArePlain = depth === Depth.L1 && this.ports === null && !settings.isPerfect;
  }

  lineOf(address: number): number {
    return address >>> this.lineShift;
  }

  /** The first cycle from `now` on in which an access would not wait for an MSHR or a block. */
  openAt(address: number, now: number): number {
    const start = this.mshrs.openAt(this.lineOf(address), now);
    const withMshr = this.mshrs.pool.freeAt - this.latency;
    return withMshr > start && this.lacks(address) ? withMshr : start;
  }

  /** Whether an access would start a fill. */
  lacks(address: number): boolean {
    return !this.settings.isPerfect && this.tags.find(this.lineOf(address)) === ABSENT;
  }

  /** Nearly every access is a plain hit in a first level, so that case comes first, and is short. */
  read(address: number, now: number, source: Source, pc: number): number {
    const line = this.lineOf(address);
    const entry = this.tags.find(line);
    const done = now + this.latency;
    if (
      this.hitsArePlain === false ||
      this.mshrs.blockedUntil > now ||
      entry === ABSENT ||
      this.lines.arrivalOf(entry) > done ||
      this.lines.is(entry, State.Prefetched)
    ) {
      return this.lookUp(address, entry, now, source, pc);
    }
    this.counts.hits++;
    this.tags.touch(line, entry);
    this.servedBy = Depth.L1;
    this.requestedAt = now;
    // Only prefetchers that follow PCs learn from a hit.
    if (pc !== 0 && this.prefetchers.length > 0) this.train(address, pc, false, done);
    return done;
  }

  /** A store of the core. Returns when it is complete. */
  write(address: number, now: number, pc: number): number {
    const { isPerfect, writesThrough, size } = this.settings;
    if (!isPerfect && (writesThrough || size === 0)) return this.writeThrough(address, now);
    const done = this.read(address, now, Source.Store, pc);
    const entry = this.tags.find(this.lineOf(address));
    if (entry !== ABSENT) this.lines.mark(entry, State.Dirty);
    return done;
  }

  accept(address: number, now: number, isDirty: boolean): number {
    if (!isDirty && !this.isExclusive) return now;
    const { isPerfect, writesThrough } = this.settings;
    const done = (this.ports?.book(address, now) ?? now) + this.latency;
    if (isPerfect) return done;
    if (isDirty && writesThrough) {
      this.writeBack(address, done);
      if (!this.isExclusive) return done;
    }
    const line = this.lineOf(address);
    let entry = this.tags.find(line);
    if (entry === ABSENT) {
      entry = this.lines.insert(line, State.Clean);
      this.release(this.tags.displaced, this.lines.displacedDirty, done);
    }
    if (isDirty && !writesThrough) this.lines.mark(entry, State.Dirty);
    return done;
  }

  /** Starts a fill, unless the line is here or on another page, or it would take the last MSHR. */
  prefetch(address: number, now: number): void {
    if (this.mshrs.pool.twoFreeAt > now || (address ^ this.trigger) >>> PAGE_SHIFT !== 0) return;
    if (this.tags.find(this.lineOf(address)) !== ABSENT || this.settings.size === 0) return;
    this.counts.prefetches++;
    this.fill(address, now, Source.Prefetch, 0, State.Prefetched);
  }

  /** Writes the line back if it is dirty, and perhaps drops it. Returns when that is done. */
  clean(address: number, now: number, drops: boolean): number {
    const entry = this.tags.find(this.lineOf(address));
    if (entry === ABSENT) return now;
    const isDirty = this.lines.is(entry, State.Dirty);
    this.lines.unmark(entry, State.Dirty | State.Prefetched);
    if (drops) this.tags.remove(entry);
    return isDirty ? this.writeBack(address, now) : now;
  }

  /** Empties a cache that holds no dirty line. */
  invalidate(): void {
    this.tags.clear();
  }

  private lookUp(address: number, entry: number, now: number, source: Source, pc: number): number {
    const { settings, counts } = this;
    let start = later(now, this.mshrs.blockedUntil);
    if (this.ports !== null) start = this.ports.book(address, start);
    const looked = start + this.latency;
    const wouldMiss = entry === ABSENT || this.lines.is(entry, State.Prefetched);
    this.servedBy = settings.depth;
    this.requestedAt = start;
    let done = looked;
    if (entry !== ABSENT) done = this.hit(this.lineOf(address), entry, looked, source);
    else if (!settings.isPerfect) done = this.miss(address, now, looked, source, pc);
    else if (source !== Source.Prefetch) counts.hits++;
    if (source === Source.Prefetch) return done;

    counts.portWaitCycles += start - now;
    if (source === Source.Walk) return done;
    if (settings.depth !== Depth.L1) {
      if (source === Source.Fetch) counts.instructionAccesses++;
      else this.occupancy?.add(settings.depth, now, done);
    }
    if (this.prefetchers.length > 0 && !settings.isPerfect) {
      this.train(address, pc, wouldMiss, looked);
    }
    return done;
  }

  private hit(line: number, entry: number, looked: number, source: Source): number {
    const { lines, counts } = this;
    const arrival = lines.arrivalOf(entry);
    const merges = arrival > looked;
    if (merges) this.servedBy = lines.originOf(entry);
    if (source !== Source.Prefetch) {
      if (merges) {
        counts.merges++;
        if (this.settings.touchesOnMerge) this.tags.touchVictim(line);
      } else counts.hits++;
      if (lines.is(entry, State.Prefetched)) {
        lines.unmark(entry, State.Prefetched);
        counts.prefetchHit(merges);
      }
    }
    // A dirty line stays, since the level above takes every line as clean.
    if (this.isExclusive && !lines.is(entry, State.Dirty)) this.tags.remove(entry);
    else if (!merges) this.tags.touch(line, entry);
    return merges ? arrival : looked;
  }

  private miss(address: number, now: number, looked: number, source: Source, pc: number): number {
    const isRefetch = this.lines.wasEvictedLast(this.lineOf(address));
    const requested = later(looked, this.mshrs.pool.freeAt);
    const done = this.fill(address, requested, source, pc, State.Clean);
    this.servedBy = this.next.servedBy;
    this.requestedAt = requested - this.latency;
    if (this.settings.isBlocking) this.mshrs.blockedUntil = done - this.latency + 1;
    if (source === Source.Prefetch) return done;
    this.counts.miss(source, done - now, isRefetch);
    if (requested > looked) this.counts.wait(requested - looked);
    return done;
  }

  /** Fetches a line through an MSHR that is free `from` then. Returns when it arrives. */
  private fill(address: number, from: number, source: Source, pc: number, state: State): number {
    const { settings, lines, next } = this;
    const line = this.lineOf(address);
    const allocates = settings.size > 0 && (!this.isExclusive || state === State.Prefetched);
    const entry = allocates ? lines.insert(line, state) : ABSENT;
    const victim = allocates ? this.tags.displaced : ABSENT;
    const isDirty = allocates && lines.displacedDirty;
    let sent = isDirty ? from + settings.writebackPenalty : from;
    if (settings.writesBackFirst) sent = later(sent, this.release(victim, isDirty, sent));
    this.onFill?.(address, isDirty);
    let arrival = next.read(line << this.lineShift, sent, source, pc);
    if (!settings.writesBackFirst) this.release(victim, isDirty, sent);
    if (this.fillBus !== null) arrival = this.transfer(this.fillBus, sent, arrival, source);
    arrival = later(sent, arrival + settings.missPenalty);
    this.mshrs.take(line, arrival, source !== Source.Prefetch);
    if (allocates) lines.expect(entry, arrival, next.servedBy);
    return arrival;
  }

  /** A line's transfer ends with its arrival, so only a queue for the bus adds to the latency. */
  private transfer(bus: Calendar, sent: number, arrival: number, source: Source): number {
    const beats = Math.ceil(this.settings.lineSize / this.settings.fillBytes) | 0;
    const done = bus.book(later(sent, arrival - beats), beats) + beats;
    if (source !== Source.Prefetch) this.counts.fillWaitCycles += done - arrival;
    return done;
  }

  /** A store that allocates nothing starts no fill, so it is no miss. */
  private writeThrough(address: number, now: number): number {
    const { pool } = this.mshrs;
    const line = this.lineOf(address);
    const entry = this.tags.find(line);
    this.counts.hits++;
    if (entry !== ABSENT) this.tags.touch(line, entry);
    const sent = later(now + this.latency, pool.freeAt);
    const done = this.writeBack(address, sent);
    pool.holdUntil(done);
    this.requestedAt = sent - this.latency;
    this.servedBy = Depth.L2;
    return done;
  }

  private writeBack(address: number, now: number): number {
    this.counts.writebacks++;
    return this.next.accept(address, now, true);
  }

  /** Hands a victim to the next level. Returns when a dirty one has been written. */
  private release(line: number, isDirty: boolean, now: number): number {
    if (line === ABSENT) return now;
    const address = line << this.lineShift;
    const wasDirtyAbove = this.isInclusive && this.takeBack(address);
    if (isDirty || wasDirtyAbove) return this.writeBack(address, now);
    if (!this.settings.dropsCleanLines) this.next.accept(address, now, false);
    return now;
  }

  /** Drops all parts of a line from the caches above. Was one dirty? */
  private takeBack(address: number): boolean {
    let wasDirty = false;
    for (const cache of this.above) {
      for (let offset = 0; offset < this.settings.lineSize; offset += cache.settings.lineSize) {
        const entry = cache.tags.find(cache.lineOf(address + offset));
        if (entry === ABSENT) continue;
        wasDirty ||= cache.lines.is(entry, State.Dirty);
        cache.tags.remove(entry);
      }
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
