import { UNITS } from '../../analysis/vocabulary/counters.ts';
import { UNIT_OF, Unit, UnitTable } from '../components/units.ts';
import { Kind } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { Cause } from './causes.ts';
import { type Events, Holders, Slots, START } from './events.ts';
import { Level, NONE, Stage } from './fill-graph.ts';
import { FillTimer } from './fill-timer.ts';
import { type Flush, undoneAfter } from './flush.ts';
import { type Graph, OPERANDS } from './graph.ts';
import { type Shape, shapeOf } from './shape.ts';

/** Gives every event of a graph its time under one set of parameters, in program order. */
export class Timer {
  private readonly core: Shape;
  private readonly table: UnitTable;
  /** By `Unit`: whose latency it takes. */
  private readonly causes: Uint8Array;
  private readonly hasDelays: boolean;
  private readonly memory: FillTimer;
  private readonly ports: Slots[];
  /** For the classes of unit that are not pipelined. */
  private readonly pools: (Holders | null)[];
  private readonly issueQueue: Holders;
  // Events by instruction. A store's result is its address.
  private readonly dispatches: Int32Array;
  private readonly results: Int32Array;
  private readonly commits: Int32Array;
  private readonly writes: Int32Array;
  /** The last instruction of each fetch block, and every store. */
  private readonly blockEnds: number[] = [];
  private readonly stores: number[] = [];
  private fetched = START;
  /** Nothing dispatches, and nothing commits, before these. */
  private resumes = START;
  private walked = START;
  private written = START;

  constructor(
    private readonly events: Events,
    private readonly graph: Graph,
    p: Parameters,
  ) {
    this.core = shapeOf(p);
    this.table = new UnitTable(p, 64);
    this.hasDelays = this.table.delays.some((delay) => delay !== 0);
    this.causes = Uint8Array.from(UNITS, (_, unit) => unit);
    if (p['units.branch.latency'] === 0) this.causes[Unit.Branch] = Cause.Alu;
    this.memory = new FillTimer(events, graph.fills, p);
    const { counts, isPipelined, latencies } = this.table;
    // Out of order, a younger instruction uses the gaps that older ones leave in a divider.
    const fillsGaps = (unit: Unit): boolean =>
      !this.core.isInOrder && !isPipelined[unit] && (unit !== Unit.Div || graph.shares.size === 0);
    this.ports = Array.from(counts, (count, unit) =>
      fillsGaps(unit)
        ? new Slots(events, count, latencies[unit], this.causes[unit])
        : new Slots(events, count, 1, Cause.Units),
    );
    this.pools = isPipelined.map((is, unit) =>
      is || fillsGaps(unit) ? null : new Holders(events, counts[unit]),
    );
    this.issueQueue = new Holders(events, p['core.issueQueueSize']);
    [this.dispatches, this.results, this.commits, this.writes] = [0, 1, 2, 3].map(
      () => new Int32Array(graph.size),
    );
  }

  /** Returns the last commit. */
  run(): number {
    const { events, graph, memory } = this;
    events.clear();
    for (let index = 0; index < graph.size; index++) {
      const kind: Kind = graph.kinds[index];
      events.owner = index;
      if (graph.fetchGaps[index] !== 0) this.fetch(index);
      this.dispatch(index, kind);
      if (kind >= Kind.Atomic) this.runAlone(index);
      else this.execute(index, UNIT_OF[kind]);
      this.commit(index);
      if (kind === Kind.Store) this.write(index);
      const strays = graph.fills.heads[Stage.Count * index + Stage.Stray];
      if (strays !== NONE) memory.startStrays(strays, this.dispatches[index]);
    }
    return this.commits[graph.size - 1];
  }

  private fetch(index: number): void {
    const { events, graph, core, blockEnds } = this;
    const flush = graph.followsFlush[index] === 1 ? graph.flushes.get(index) : undefined;
    const redirect = flush ? this.recover(flush) : START;
    events.begin(this.fetched, graph.fetchGaps[index], Cause.Fetch);
    events.await(redirect, 0, Cause.Fetch);
    if (index > 0 && blockEnds.push(index - 1) >= core.blocks) {
      events.await(this.dispatches[blockEnds[blockEnds.length - core.blocks]], 0, Cause.Fetch);
    }
    this.translate(graph.fills.awaitedCodePage[index]);
    const asked = events.finish();
    const fill = graph.fills.heads[Stage.Count * index + Stage.Fetch];
    if (fill !== NONE) this.memory.start(fill, asked);
    this.fetched = this.afterFill(asked, graph.fills.awaitedCode[index]);
    const read =
      core.codeLatency === 0
        ? this.fetched
        : events.after(this.fetched, core.codeLatency, Cause.Pipeline);
    this.hold(read, core.depth, Cause.FrontEnd);
    if (!core.regroups && index > 0) this.hold(this.dispatches[index - 1], 1, Cause.Fetch);
  }

  /** Returns the redirect, and holds dispatch until the rename state is restored. */
  private recover(flush: Flush): number {
    const { by } = flush;
    const { events, core } = this;
    const { owner } = events;
    events.owner = by;
    const redirect = events.after(this.results[by], core.resolveDepth, Cause.Recovery);
    if (core.recovery === 'commit') this.hold(this.commits[by], 1, Cause.Recovery);
    else if (core.recovery === 'walk') {
      const cycles = events.timeOf(redirect) - events.timeOf(this.dispatches[by]);
      const undone = undoneAfter(flush, cycles);
      this.walked = events.after(
        redirect,
        core.walkDelay + Math.ceil(undone / core.walkWidth),
        Cause.Recovery,
      );
      this.hold(this.walked, 0, Cause.Recovery);
    }
    for (const { unit, lead } of flush.divisions) {
      events.begin(this.results[by], -lead, Cause.Recovery);
      events.await(this.dispatches[by], core.issueDepth, Cause.Pipeline);
      const pool = this.pools[unit];
      if (pool === null) this.ports[unit].book();
      else
        pool.holdUntil(
          events.after(events.finish(), this.table.latencies[unit], this.causes[unit]),
        );
    }
    events.owner = owner;
    return redirect;
  }

  private hold(from: number, cycles: number, cause: Cause): void {
    const { events } = this;
    if (events.timeOf(from) + cycles > events.timeOf(this.resumes))
      this.resumes = events.after(from, cycles, cause);
  }

  /** Holds the event that is being built for the fill of a TLB. */
  private translate(fill: number): void {
    if (fill === NONE) return;
    const { events } = this;
    if (this.memory.arrivals[fill] !== START)
      events.await(this.memory.arrivals[fill], 0, Cause.Translation);
    else events.begin(this.memory.translate(fill, events.finish()), 0, Cause.Translation);
  }

  private afterFill(event: number, fill: number): number {
    if (fill === NONE) return event;
    const arrival = this.memory.arrivals[fill];
    return this.events.timeOf(arrival) > this.events.timeOf(event) ? arrival : event;
  }

  private dispatch(index: number, kind: Kind): void {
    const { events, graph, core, dispatches, stores } = this;
    events.begin(index > 0 ? dispatches[index - 1] : START, 0, Cause.Width);
    if (index >= core.dispatchWidth)
      events.await(dispatches[index - core.dispatchWidth], 1, Cause.Width);
    events.await(this.resumes, 0, Cause.Width);
    const freedBy = kind >= Kind.Atomic ? index - 1 : graph.freedBy[index];
    if (freedBy !== NONE) events.await(this.commits[freedBy], 0, Cause.Width);
    events.await(this.issueQueue.first, core.issueQueueHold, Cause.Pipeline);
    if (kind === Kind.Store) {
      const queued = stores.push(index) - 1 - core.storeQueueSize;
      if (queued >= 0) events.await(this.commits[stores[queued]], 0, Cause.Stores);
      if (queued >= core.storeBufferSize)
        events.await(this.writes[stores[queued - core.storeBufferSize]], 0, Cause.Stores);
    }
    if (core.pairing !== 'any' && index > 0) {
      const mustLead =
        core.pairing === 'branch-last'
          ? UNIT_OF[graph.kinds[index - 1]] === Unit.Branch
          : kind !== Kind.Alu;
      if (mustLead) events.await(dispatches[index - 1], 1, Cause.Width);
    }
    dispatches[index] = events.finish();
  }

  private runAlone(index: number): void {
    const done =
      this.graph.kinds[index] === Kind.Atomic
        ? this.access(index, this.dispatches[index])
        : this.dispatches[index];
    this.results[index] = this.events.after(done, this.core.systemLatency, Cause.Pipeline);
    this.hold(this.results[index], 0, Cause.Pipeline);
  }

  private execute(index: number, unit: Unit): void {
    const { events, graph, core, table, results } = this;
    const shared = table.sharesWith[unit];
    const pool = this.pools[shared];
    events.begin(this.dispatches[index], core.issueDepth, Cause.Pipeline);
    const earliest = events.time;
    for (let at = OPERANDS * index; at < OPERANDS * (index + 1); at++) {
      const producer = graph.producers[at];
      if (producer === NONE) break;
      const delay = this.hasDelays
        ? table.delays[UNIT_OF[graph.kinds[producer]] * Unit.Count + unit]
        : 0;
      events.await(results[producer], delay, Cause.Pipeline);
    }
    if (unit >= Unit.Load) this.translate(graph.fills.awaitedDataPage[index]);
    if (unit === Unit.Load) this.order(index);
    if (pool !== null) events.await(pool.first, 0, Cause.Units);
    const issue = this.ports[shared].book();
    if (core.isInOrder) this.dispatches[index] = issue;
    else if (events.time > earliest + 1) this.issueQueue.holdUntil(issue);

    if (unit === Unit.Load) results[index] = this.load(index, issue);
    else if (unit === Unit.Store) results[index] = events.after(issue, 1, Cause.Stores);
    else results[index] = events.after(issue, this.latencyOf(index, unit), this.causes[unit]);
    pool?.holdUntil(results[index]);
    if (core.isInOrder && table.isBlocking[shared]) this.hold(results[index], 0, Cause.Units);
  }

  private latencyOf(index: number, unit: Unit): number {
    const latency = this.table.latencies[unit];
    const share = unit === Unit.Div ? this.graph.shares.get(index) : undefined;
    const { shortestDivision } = this.core;
    return share === undefined
      ? latency
      : shortestDivision + Math.round((latency - shortestDivision) * share);
  }

  /** Holds a load that is about to issue for the store that it overlaps, and for an MSHR. */
  private order(index: number): void {
    const { events, graph } = this;
    const store = graph.overlapped[index];
    if (store !== NONE && graph.isForwarded[index] === 0)
      events.await(this.writes[store], 0, Cause.Stores);
    else if (store !== NONE) {
      const data = graph.dataProducers[store];
      events.await(this.results[store], -1, Cause.Stores);
      if (data !== NONE) events.await(this.results[data], 0, Cause.Stores);
    }
    const fill = graph.fills.heads[Stage.Count * index + Stage.Access];
    if (fill !== NONE && fill === graph.fills.awaitedData[index]) this.awaitMshr();
  }

  private awaitMshr(): void {
    this.events.await(
      this.memory.mshrs[Level.L1d].first,
      -this.table.latencies[Unit.Load],
      Cause.EarlyLookup,
    );
  }

  private load(index: number, issue: number): number {
    const { events, graph, core } = this;
    const store = graph.overlapped[index];
    const done = this.access(index, issue);
    if (
      graph.isForwarded[index] === 1 &&
      events.timeOf(issue) < events.timeOf(this.writes[store])
    ) {
      return events.after(
        events.after(issue, this.table.latencies[Unit.Load], Cause.L1d),
        core.forwardDelay,
        Cause.Stores,
      );
    }
    if (core.stallsOnLoads) this.hold(done, 1 - this.table.latencies[Unit.Load], Cause.EarlyLookup);
    return done;
  }

  /** Returns when the L1D has the data. */
  private access(index: number, start: number): number {
    const { fills } = this.graph;
    this.memory.start(fills.heads[Stage.Count * index + Stage.Access], start);
    return this.afterFill(
      this.events.after(start, this.table.latencies[Unit.Load], Cause.L1d),
      fills.awaitedData[index],
    );
  }

  private commit(index: number): void {
    const { events, core, commits } = this;
    events.begin(this.results[index], core.commitDepth, Cause.Pipeline);
    if (index > 0) events.await(commits[index - 1], 0, Cause.Width);
    if (index >= core.commitWidth) events.await(commits[index - core.commitWidth], 1, Cause.Width);
    events.await(this.walked, 0, Cause.Recovery);
    commits[index] = events.finish();
  }

  /** A committed store writes the cache, after those before it. */
  private write(index: number): void {
    const { events, core } = this;
    const fill = this.graph.fills.heads[Stage.Count * index + Stage.Access];
    events.begin(
      core.stallsOnStores ? this.dispatches[index] : this.commits[index],
      0,
      Cause.Stores,
    );
    events.await(this.written, 0, Cause.Stores);
    if (fill !== NONE) this.awaitMshr();
    this.written = events.finish();
    this.memory.start(fill, this.written);
    if (fill !== NONE && (core.waitsForStoreMisses || core.stallsOnStores)) {
      this.written = events.after(
        this.memory.arrivals[fill],
        -this.table.latencies[Unit.Load],
        Cause.EarlyLookup,
      );
      if (core.stallsOnStores) this.hold(this.written, 1, Cause.Stores);
    }
    this.writes[index] = this.written;
  }
}
