import { UnitTable } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Cause } from './causes.ts';
import { type Events, START } from './events.ts';
import { FillTimer } from './fill-timer.ts';
import type { Graph } from './graph.ts';
import { type Shape, shapeOf } from './shape.ts';

/** What the parts of one timing share: the core, and the events of the instructions so far. */
export class Timeline {
  readonly core: Shape;
  readonly table: UnitTable;
  readonly memory: FillTimer;
  // Events by instruction. A store's result is its address.
  readonly dispatches: Int32Array;
  readonly issues: Int32Array;
  readonly results: Int32Array;
  readonly commits: Int32Array;
  /** The last instruction of each fetch block. */
  readonly blockEnds: Int32Array;
  blocks = 0;
  /** Nothing dispatches, and nothing commits, before these. */
  resumes = START;
  walked = START;

  constructor(
    readonly events: Events,
    readonly graph: Graph,
    p: Parameters,
  ) {
    this.core = shapeOf(p);
    this.table = new UnitTable(p, 64);
    this.memory = new FillTimer(events, graph.fills, p);
    this.blockEnds = events.column(graph.size);
    this.dispatches = events.column(graph.size);
    this.issues = events.column(graph.size);
    this.results = events.column(graph.size);
    this.commits = events.column(graph.size);
  }

  /** Holds dispatch until so many cycles after an event. */
  hold(from: number, cycles: number, cause: Cause): void {
    const { events } = this;
    if (events.timeOf(from) + cycles > events.timeOf(this.resumes)) {
      this.resumes = events.after(from, cycles, cause);
    }
  }
}
