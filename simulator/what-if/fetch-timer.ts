import type { Parameters } from '../parameters/schema.ts';
import { Cause } from './causes.ts';
import { START } from './events.ts';
import { Stage } from './fill-graph.ts';
import type { Flush, WrongPathModel } from './flush.ts';
import { GuessedWrongPath } from './guessed-wrong-path.ts';
import { TimedWrongPath } from './timed-wrong-path.ts';
import type { Timeline } from './timeline.ts';
import type { UnitTimer } from './unit-timer.ts';

/** Times fetch blocks and the flushes between them, and holds dispatch until each block is there. */
export class FetchTimer {
  private readonly wrongPaths: WrongPathModel;
  private fetched = START;

  constructor(
    private readonly timeline: Timeline,
    private readonly units: UnitTimer,
    p: Parameters,
  ) {
    this.wrongPaths =
      p.engine === 'fast' ? new GuessedWrongPath(timeline, p) : new TimedWrongPath(timeline, p);
  }

  /** Fetches the block that begins with this instruction. */
  fetch(index: number): void {
    const { timeline } = this;
    const { events, graph, core, memory, dispatches, blockEnds } = timeline;
    const flush = graph.followsFlush[index] === 1 ? graph.flushes.get(index) : undefined;
    const redirect = flush ? this.recover(flush) : START;
    events.begin(this.fetched, graph.fetchGaps[index], Cause.Fetch);
    events.await(redirect, 0, Cause.Fetch);
    if (index > 0) blockEnds[timeline.blocks++] = index - 1;
    const leaving = timeline.blocks - core.blocks;
    if (leaving >= 0) events.await(dispatches[blockEnds[leaving]], 0, Cause.Fetch);
    memory.awaitPage(graph.fills.awaitedCodePage[index]);
    const asked = events.finish();
    memory.start(graph.fills.startedBy(index, Stage.Fetch), asked);
    this.fetched = memory.afterLine(asked, graph.fills.awaitedCode[index]);
    const read = events.after(this.fetched, core.codeLatency, Cause.Pipeline);
    timeline.hold(read, core.depth, Cause.FrontEnd);
    if (!core.regroups && index > 0) timeline.hold(dispatches[index - 1], 1, Cause.Fetch);
  }

  /** Returns the redirect, and holds dispatch until the rename state is restored. */
  private recover(flush: Flush): number {
    const { timeline } = this;
    const { events, core, dispatches, results } = timeline;
    const { by } = flush;
    const { owner } = events;
    events.owner = by;
    const redirect = events.after(results[by], core.resolveDepth, Cause.Recovery);
    if (core.recovery === 'commit') timeline.hold(timeline.commits[by], 1, Cause.Recovery);
    else if (core.recovery === 'walk') this.walk(flush, redirect);
    for (const { unit, lead } of flush.divisions) {
      events.begin(results[by], -lead, Cause.Recovery);
      events.await(dispatches[by], core.issueDepth, Cause.Pipeline);
      this.units.waste(unit);
    }
    events.owner = owner;
    return redirect;
  }

  private walk(flush: Flush, redirect: number): void {
    const { timeline } = this;
    const { events, core } = timeline;
    const [fetchedAt, redirectAt] = [events.timeOf(this.fetched), events.timeOf(redirect)];
    const undone = this.wrongPaths.dispatched(flush, fetchedAt, redirectAt);
    const cycles = core.walkDelay + Math.ceil(undone / core.walkWidth);
    timeline.walked = events.after(redirect, cycles, Cause.Recovery);
    timeline.hold(timeline.walked, 0, Cause.Recovery);
    const start = timeline.dispatches[flush.last];
    if (undone > 0 && this.wrongPaths.wasCutShort) {
      events.lengthen(
        timeline.walked,
        start,
        undone / core.walkWidth / (redirectAt - events.timeOf(start)),
      );
    }
  }
}
