import { NONE } from '../components/sentinels.ts';
import { UNIT_OF, Unit, type UnitTable } from '../components/units.ts';
import { Kind } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { AccessTimer } from './access-timer.ts';
import { Cause } from './causes.ts';
import { type Events, START } from './events.ts';
import { FetchTimer } from './fetch-timer.ts';
import { Stage } from './fill-graph.ts';
import { type Graph, OPERANDS } from './graph.ts';
import { Holders } from './resources.ts';
import type { Shape } from './shape.ts';
import { Timeline } from './timeline.ts';
import { UnitTimer } from './unit-timer.ts';

/** Gives every event of a graph its time under one set of parameters, in program order. */
export class Timer {
  private readonly timeline: Timeline;
  private readonly core: Shape;
  private readonly table: UnitTable;
  private readonly units: UnitTimer;
  private readonly frontEnd: FetchTimer;
  private readonly accesses: AccessTimer;
  private readonly issueQueue: Holders;
  private readonly hasDelays: boolean;

  constructor(
    private readonly events: Events,
    private readonly graph: Graph,
    p: Parameters,
  ) {
    events.clear();
    this.timeline = new Timeline(events, graph, p);
    this.core = this.timeline.core;
    this.table = this.timeline.table;
    this.units = new UnitTimer(this.timeline, p);
    this.frontEnd = new FetchTimer(this.timeline, this.units, p);
    this.accesses = new AccessTimer(this.timeline);
    this.issueQueue = new Holders(events, p['core.issueQueueSize']);
    this.hasDelays = this.table.delays.some((delay) => delay !== 0);
  }

  /** Returns the last commit. */
  run(): number {
    const { events, graph } = this;
    const { memory, dispatches, commits } = this.timeline;
    for (let index = 0; index < graph.size; index++) {
      const kind: Kind = graph.kinds[index];
      events.owner = index;
      if (graph.fetchGaps[index] !== 0) this.frontEnd.fetch(index);
      this.dispatch(index, kind);
      if (kind >= Kind.Atomic) this.runAlone(index, kind);
      else this.execute(index, UNIT_OF[kind]);
      this.commit(index);
      if (kind === Kind.Store) this.accesses.write(index);
      const strays = graph.fills.startedBy(index, Stage.Stray);
      if (strays !== NONE) memory.startStrays(strays, dispatches[index]);
    }
    return commits[graph.size - 1];
  }

  private dispatch(index: number, kind: Kind): void {
    const { events, graph, core } = this;
    const { dispatches, commits, resumes } = this.timeline;
    events.begin(index > 0 ? dispatches[index - 1] : START, 0, Cause.Width);
    if (index >= core.dispatchWidth) {
      events.await(dispatches[index - core.dispatchWidth], 1, Cause.Width);
    }
    events.await(resumes, 0, Cause.Width);
    const freedBy = kind >= Kind.Atomic ? index - 1 : graph.freedBy[index];
    if (freedBy !== NONE) events.await(commits[freedBy], 0, Cause.Width);
    events.await(this.issueQueue.first, core.issueQueueHold, Cause.Pipeline);
    if (kind === Kind.Store) this.accesses.admitStore(index);
    if (core.pairing !== 'any' && index > 0) {
      const mustLead =
        core.pairing === 'branch-last'
          ? UNIT_OF[graph.kinds[index - 1]] === Unit.Branch
          : kind !== Kind.Alu;
      if (mustLead) events.await(dispatches[index - 1], 1, Cause.Width);
    }
    dispatches[index] = events.finish();
  }

  private runAlone(index: number, kind: Kind): void {
    const { timeline } = this;
    const start = timeline.dispatches[index];
    const done = kind === Kind.Atomic ? this.accesses.read(index, start) : start;
    timeline.results[index] = this.events.after(done, this.core.systemLatency, Cause.Pipeline);
    timeline.hold(timeline.results[index], 0, Cause.Pipeline);
  }

  private execute(index: number, unit: Unit): void {
    const { events, graph, core, table, timeline } = this;
    const { dispatches, results } = timeline;
    events.begin(dispatches[index], core.issueDepth, Cause.Pipeline);
    const earliest = events.time;
    for (let at = OPERANDS * index; at < OPERANDS * (index + 1); at++) {
      const producer = graph.producers[at];
      if (producer === NONE) break;
      const delay = this.hasDelays
        ? table.delays[UNIT_OF[graph.kinds[producer]] * Unit.Count + unit]
        : 0;
      events.await(results[producer], delay, Cause.Pipeline);
    }
    if (unit >= Unit.Load) timeline.memory.awaitPage(graph.fills.awaitedDataPage[index]);
    if (unit === Unit.Load) this.accesses.admitLoad(index);
    const issue = this.units.issue(unit);
    timeline.issues[index] = issue;
    if (core.isInOrder) dispatches[index] = issue;
    else if (events.time > earliest + 1) this.issueQueue.holdUntil(issue);

    results[index] =
      unit === Unit.Load ? this.accesses.load(index, issue) : this.units.work(index, unit, issue);
    if (core.isInOrder && table.isBlocking[table.sharesWith[unit]]) {
      timeline.hold(results[index], 0, Cause.Units);
    }
  }

  private commit(index: number): void {
    const { events, core } = this;
    const { results, commits, walked } = this.timeline;
    events.begin(results[index], core.commitDepth, Cause.Pipeline);
    if (index > 0) events.await(commits[index - 1], 0, Cause.Width);
    if (index >= core.commitWidth) events.await(commits[index - core.commitWidth], 1, Cause.Width);
    events.await(walked, 0, Cause.Recovery);
    commits[index] = events.finish();
  }
}
