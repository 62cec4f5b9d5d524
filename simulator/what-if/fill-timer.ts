import { CACHES } from '../../analysis/vocabulary/counters.ts';
import { FILLED } from '../../analysis/vocabulary/tables.ts';
import { NONE } from '../components/sentinels.ts';
import type { Parameters } from '../parameters/schema.ts';
import { Cause } from './causes.ts';
import { type Events, START } from './events.ts';
import type { FillGraph } from './fill-graph.ts';
import { Level, levelBelow } from './fill-index.ts';
import { MemoryTimer } from './memory-timer.ts';
import { Holders, Slots } from './resources.ts';

/** By `Level`. The L1I's latency is part of the front end's depth. */
const LOOKUP_CAUSES = [
  Cause.Fetch,
  Cause.L1d,
  Cause.L2,
  Cause.L3,
  Cause.Translation,
  Cause.Translation,
  Cause.Translation,
];

/** The three levels of a page table each take a cycle in the page-walk cache. */
const WALK_CYCLES = 3;

/** Times fills through the MSHRs and buses. */
export class FillTimer {
  /** By fill: the event at which its line arrives. */
  readonly arrivals: Int32Array;
  readonly mshrs: Holders[];
  private readonly buses: (Slots | null)[];
  private readonly dram: MemoryTimer;
  private readonly walkers: Holders;
  private readonly alwaysWalks: boolean;
  private readonly latencies: number[];
  private readonly below: Level[];
  private readonly fetchPenalty: number;
  private readonly writesBackFirst: boolean;
  private readonly writebackPenalty: number;
  private readonly mshrHold: number;

  constructor(
    private readonly events: Events,
    private readonly fills: FillGraph,
    p: Parameters,
  ) {
    const bus = (period: number): Slots | null =>
      period > 0 ? new Slots(events, 1, period, Cause.Bandwidth) : null;
    const hasL2Tlb = p['l2tlb.entries'] > 0;
    this.alwaysWalks = !hasL2Tlb;
    this.walkers = new Holders(events, p['walk.walkers']);
    this.arrivals = new Int32Array(fills.levels.length);
    this.mshrs = CACHES.map(
      (name) => new Holders(events, name === 'l1d' && p['l1d.blocking'] ? 1 : p[`${name}.mshrs`]),
    );
    this.buses = CACHES.map((name) =>
      bus(p[`${name}.fillBytes`] && Math.ceil(p[`${name}.lineSize`] / p[`${name}.fillBytes`])),
    );
    this.dram = new MemoryTimer(events, p);
    this.latencies = [
      0,
      p['l1d.latency'],
      p['l2.latency'],
      p['l3.latency'],
      0,
      hasL2Tlb ? p['l2tlb.latency'] : 0,
      0,
    ];
    this.mshrs[Level.WalkCache] = new Holders(events, p['walk.walkers']);
    this.below = FILLED.map((_, level) => levelBelow(level, p));
    this.fetchPenalty = p['l1i.missPenalty'];
    this.writesBackFirst = p['l1d.writebackFirst'];
    this.writebackPenalty = p['l1d.writebackPenalty'];
    this.mshrHold = p['l1d.mshrHold'];
  }

  /** Times a list of fills whose access begins at an event. */
  start(first: number, access: number): void {
    for (let fill = first; fill !== NONE; ) {
      fill = this.time(fill, this.lookUp(this.fills.levels[fill], access));
    }
  }

  /** Likewise, each some time after a branch has dispatched. */
  startStrays(first: number, dispatch: number): void {
    const { levels, offsets } = this.fills;
    for (let fill = first; fill !== NONE; ) {
      const access = this.events.after(dispatch, offsets[fill], Cause.Recovery);
      fill = this.time(fill, this.lookUp(levels[fill], access));
    }
  }

  /** The later of an event and the arrival of a line. */
  afterLine(event: number, fill: number): number {
    if (fill === NONE) return event;
    const arrival = this.arrivals[fill];
    return this.events.timeOf(arrival) > this.events.timeOf(event) ? arrival : event;
  }

  /** Holds the event that is being built for the fill of a TLB. */
  awaitPage(fill: number): void {
    if (fill === NONE) return;
    const { events, arrivals } = this;
    if (arrivals[fill] !== START) events.await(arrivals[fill], 0, Cause.Translation);
    else events.begin(this.translate(fill, events.finish()), 0, Cause.Translation);
  }

  /** Times the fill of a TLB that misses at an event, and returns its arrival. */
  private translate(fill: number, missed: number): number {
    const { events, arrivals, walkers } = this;
    const { levels, next } = this.fills;
    arrivals[fill] = this.lookUp(Level.L2Tlb, missed);
    if (!this.alwaysWalks && next[fill] === NONE) return arrivals[fill];
    events.begin(arrivals[fill], WALK_CYCLES, Cause.Translation);
    events.await(walkers.first, WALK_CYCLES, Cause.Translation);
    let known = events.finish();
    for (
      let read = this.alwaysWalks ? next[fill] : next[next[fill]];
      levels[read] === Level.WalkCache;
    ) {
      const line = read;
      read = this.time(line, known);
      known = arrivals[line];
    }
    walkers.holdUntil(known);
    arrivals[fill] = known;
    return known;
  }

  private lookUp(level: Level, start: number): number {
    return this.events.after(start, this.latencies[level], LOOKUP_CAUSES[level]);
  }

  /** Returns when a fill that has a dirty victim can be sent. */
  private evictFromL1d(missed: number): number {
    const read = this.events.after(missed, this.writebackPenalty, Cause.Stores);
    if (!this.writesBackFirst) return read;
    const below = this.below[Level.L1d];
    return below === Level.Memory ? this.dram.write(read) : this.lookUp(below, read);
  }

  /** Times a fill and those that it sets off further out. Returns the next in the list. */
  private time(fill: number, missed: number): number {
    const { events, fills, arrivals } = this;
    const level = fills.levels[fill];
    const below = this.below[level];
    const isDirty = fills.evictsDirty[fill] === 1;
    events.begin(missed, 0, Cause.Bandwidth);
    events.await(this.mshrs[level].first, 0, Cause.Bandwidth);
    const isDirtyL1d = isDirty && level === Level.L1d;
    const sent = isDirtyL1d ? this.evictFromL1d(events.finish()) : events.finish();
    let next = fills.next[fill];
    let arrival: number;
    if (below === Level.Memory) {
      arrival = this.dram.read(fills.addresses[fill], sent);
      if (isDirty && !(isDirtyL1d && this.writesBackFirst)) this.dram.write(sent);
    } else {
      const looked = this.lookUp(below, sent);
      while (next !== NONE && fills.levels[next] >= below && fills.levels[next] <= Level.L3) {
        next = this.time(next, looked);
      }
      events.begin(looked, 0, Cause.Bandwidth);
      if (fills.sources[fill] !== NONE) {
        events.await(arrivals[fills.sources[fill]], 0, Cause.Bandwidth);
      }
      arrival = events.finish();
    }
    events.begin(arrival, level === Level.L1i ? this.fetchPenalty : 0, Cause.Pipeline);
    arrivals[fill] = this.buses[level]?.book() ?? events.finish();
    this.mshrs[level].holdUntil(
      events.after(arrivals[fill], level === Level.L1d ? this.mshrHold : 0, Cause.Pipeline),
    );
    return next;
  }
}
