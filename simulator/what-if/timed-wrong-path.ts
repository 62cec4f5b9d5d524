import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Kind, Registers } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Flush, WrongPathModel } from './flush.ts';
import { FreeEntries } from './free-entries.ts';
import type { Statement } from './statements.ts';
import type { Timeline } from './timeline.ts';

/**
 * Runs a wrong path, cycle by cycle, in what the older instructions leave of the window. Its loads
 * all hit, and only dividers make it wait for a unit.
 */
export class TimedWrongPath implements WrongPathModel {
  wasCutShort = false;
  private readonly free: FreeEntries;
  /** By register. */
  private readonly readyAt = new Int32Array(Registers.Count);
  /** By `Unit`, for those that are not pipelined. */
  private readonly unitFreeAt = new Float64Array(Unit.Count);
  /** When each of its fetch blocks had dispatched. */
  private readonly blockEnds: number[] = [];
  private fetchedAt = 0;
  private redirectAt = 0;
  private now = 0;
  /** Those that are taken in this cycle. */
  private slots = 0;
  /** The instructions before the wrong path that have not committed. */
  private oldest = 0;
  private last = 0;

  constructor(
    private readonly timeline: Timeline,
    p: Parameters,
  ) {
    this.free = new FreeEntries(p);
  }

  dispatched(flush: Flush, fetchedAt: number, redirectAt: number): number {
    const { graph } = this.timeline;
    const { first, end, loopsAt, goesOnAt } = flush;
    this.wasCutShort = false;
    if (first === end) return 0;
    this.last = flush.last;
    this.fetchedAt = fetchedAt;
    this.redirectAt = redirectAt;
    this.fillWindow();
    let count = 0;
    for (let at = first; at !== NONE; at = at + 1 < end ? at + 1 : loopsAt, count++) {
      if (!this.run(graph.wrongPaths.statements[at], graph.wrongPaths.fetchGaps[at])) return count;
    }
    for (let at = goesOnAt; at !== NONE && at < graph.size; at++, count++) {
      if (!this.run(graph.statements[at], graph.fetchGaps[at])) break;
    }
    return count;
  }

  /** With what is in flight as the last instruction that stays dispatches. */
  private fillWindow(): void {
    const { events, graph, dispatches, issues, results, commits } = this.timeline;
    const { free, last } = this;
    const now = events.timeOf(dispatches[last]);
    this.now = now;
    this.slots = 0;
    this.blockEnds.length = 0;
    this.readyAt.fill(0);
    this.unitFreeAt.fill(0);
    free.reset(now, this.redirectAt);
    while (this.oldest <= last && events.timeOf(commits[this.oldest]) <= now) this.oldest++;
    for (let index = this.oldest; index <= last; index++) {
      const statement = graph.program[graph.statements[index]];
      free.take(statement, now, events.timeOf(issues[index]));
      if (statement.rd !== 0) this.readyAt[statement.rd] = events.timeOf(results[index]);
      if (events.timeOf(dispatches[index]) === now) this.slots++;
    }
  }

  /** Whether it dispatches before the redirect. */
  private run(number: number, fetchGap: number): boolean {
    const { core, graph } = this.timeline;
    const statement = graph.program[number];
    if (statement.kind >= Kind.Atomic) return false;
    if (fetchGap > 0) this.fetchBlock(fetchGap);
    const arrivesAt = this.fetchedAt + core.codeLatency + core.depth;
    while (this.now < arrivesAt || this.slots >= core.dispatchWidth || !this.free.fit(statement)) {
      if (this.now + 1 >= this.redirectAt) {
        this.wasCutShort = this.free.fit(statement);
        return false;
      }
      this.advance();
    }
    this.slots++;
    this.free.take(statement, this.now, this.execute(statement));
    return true;
  }

  private fetchBlock(gap: number): void {
    const { events, core, blockEnds: older, blocks, dispatches } = this.timeline;
    const leaving = this.blockEnds.push(this.now) - core.blocks;
    let roomAt = 0;
    if (leaving >= 0) roomAt = this.blockEnds[leaving];
    else if (blocks + leaving >= 0) {
      roomAt = events.timeOf(dispatches[older[blocks + leaving]]);
    }
    this.fetchedAt = Math.max(this.fetchedAt + gap, roomAt);
    if (!core.regroups) this.slots = core.dispatchWidth;
  }

  private advance(): void {
    const { events, graph, commits } = this.timeline;
    const now = ++this.now;
    this.slots = 0;
    this.free.issue(now);
    for (; this.oldest <= this.last && events.timeOf(commits[this.oldest]) <= now; this.oldest++) {
      this.free.commit(graph.program[graph.statements[this.oldest]]);
    }
  }

  /** Returns when it issues. */
  private execute({ unit, sources, rd }: Statement): number {
    const { core, table } = this.timeline;
    const { readyAt, unitFreeAt } = this;
    const latency = table.latencies[unit];
    let issuedAt = Math.max(this.now + core.issueDepth, readyAt[sources[0]]);
    if (unit !== Unit.Store || !core.splitsStores) {
      issuedAt = Math.max(issuedAt, readyAt[sources[1]], readyAt[sources[2]]);
    }
    if (!table.isPipelined[unit]) {
      issuedAt = Math.max(issuedAt, Math.ceil(unitFreeAt[unit]) | 0);
      unitFreeAt[unit] = issuedAt + latency / table.counts[unit];
    }
    if (rd !== 0) readyAt[rd] = issuedAt + latency;
    return issuedAt;
  }
}
