import { usableWindow } from '../fast/recovery.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Flush, WrongPathModel } from './flush.ts';
import type { Timeline } from './timeline.ts';

/** A wrong path begins, on average, in the middle of a cycle. */
const HALF_CYCLE = 0.5;

/** The fast engine runs no wrong path. It takes one to dispatch at a steady rate while it fits. */
export class GuessedWrongPath implements WrongPathModel {
  wasCutShort = false;
  private readonly usable: number;

  constructor(
    private readonly timeline: Timeline,
    p: Parameters,
  ) {
    this.usable = usableWindow(p);
  }

  dispatched({ last }: Flush, _fetchedAt: number, redirectAt: number): number {
    const { events, graph, core, dispatches, commits } = this.timeline;
    const cycles = redirectAt - events.timeOf(dispatches[last]) - HALF_CYCLE;
    let held = 0;
    while (held <= last && events.timeOf(commits[last - held]) > redirectAt) held++;
    const supplied = Math.round(Math.min(core.dispatchWidth, graph.fetchRate) * cycles);
    this.wasCutShort = supplied < this.usable - held;
    return Math.max(0, Math.min(supplied, this.usable - held));
  }
}
