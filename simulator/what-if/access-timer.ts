import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Cause } from './causes.ts';
import { type Events, START } from './events.ts';
import { Stage } from './fill-graph.ts';
import { Level } from './fill-index.ts';
import type { FillTimer } from './fill-timer.ts';
import type { Graph } from './graph.ts';
import type { Shape } from './shape.ts';
import type { Timeline } from './timeline.ts';

/** Times loads and stores: their order, the store queue and the L1D. */
export class AccessTimer {
  private readonly events: Events;
  private readonly graph: Graph;
  private readonly core: Shape;
  private readonly memory: FillTimer;
  private readonly hitLatency: number;
  /** By store: when it has written the cache. */
  private readonly writes: Int32Array;
  private readonly stores: number[] = [];
  private written = START;

  constructor(private readonly timeline: Timeline) {
    this.events = timeline.events;
    this.graph = timeline.graph;
    this.core = timeline.core;
    this.memory = timeline.memory;
    this.hitLatency = timeline.table.latencies[Unit.Load];
    this.writes = timeline.events.column(timeline.graph.size);
  }

  /** Holds the dispatch of a store, which is being built, for an entry of the store queue. */
  admitStore(index: number): void {
    const { events, core, stores } = this;
    const queued = stores.push(index) - 1 - core.storeQueueSize;
    if (queued >= 0) events.await(this.timeline.commits[stores[queued]], 0, Cause.Stores);
    if (queued >= core.storeBufferSize) {
      events.await(this.writes[stores[queued - core.storeBufferSize]], 0, Cause.Stores);
    }
  }

  /** Holds the issue of a load, likewise, for the store that it overlaps and for an MSHR. */
  admitLoad(index: number): void {
    const { events, graph } = this;
    const { results } = this.timeline;
    const store = graph.overlapped[index];
    if (store !== NONE && graph.isForwarded[index] === 0) {
      events.await(this.writes[store], 0, Cause.Stores);
    } else if (store !== NONE) {
      const data = graph.dataProducers[store];
      events.await(this.timeline.issues[store], 0, Cause.Stores);
      if (data !== NONE) events.await(results[data], 0, Cause.Stores);
    }
    const fill = graph.fills.startedBy(index, Stage.Access);
    if (fill !== NONE && fill === graph.fills.awaitedData[index]) this.awaitMshr();
  }

  /** Returns its result. */
  load(index: number, issue: number): number {
    const { events, graph, core, hitLatency } = this;
    const done = this.read(index, issue);
    const isForwarded =
      graph.isForwarded[index] === 1 &&
      events.timeOf(issue) < events.timeOf(this.writes[graph.overlapped[index]]);
    if (isForwarded) {
      const looked = events.after(issue, hitLatency, Cause.L1d);
      return events.after(looked, core.forwardDelay, Cause.Stores);
    }
    if (core.stallsOnLoads) this.timeline.hold(done, 1 - hitLatency, Cause.EarlyLookup);
    return done;
  }

  /** Returns when the L1D has the data. */
  read(index: number, start: number): number {
    const { fills } = this.graph;
    this.memory.start(fills.startedBy(index, Stage.Access), start);
    const looked = this.events.after(start, this.hitLatency, Cause.L1d);
    return this.memory.afterLine(looked, fills.awaitedData[index]);
  }

  /** A committed store writes the cache, after those before it. */
  write(index: number): void {
    const { events, core, timeline } = this;
    const fill = this.graph.fills.startedBy(index, Stage.Access);
    const released = core.stallsOnStores ? timeline.dispatches[index] : timeline.commits[index];
    events.begin(released, 0, Cause.Stores);
    events.await(this.written, 0, Cause.Stores);
    if (fill !== NONE) this.awaitMshr();
    this.written = events.finish();
    this.memory.start(fill, this.written);
    if (fill !== NONE && (core.waitsForStoreMisses || core.stallsOnStores)) {
      this.written = events.after(this.memory.arrivals[fill], -this.hitLatency, Cause.EarlyLookup);
      if (core.stallsOnStores) timeline.hold(this.written, 1, Cause.Stores);
    }
    this.writes[index] = this.written;
  }

  private awaitMshr(): void {
    this.events.await(this.memory.mshrs[Level.L1d].first, -this.hitLatency, Cause.EarlyLookup);
  }
}
