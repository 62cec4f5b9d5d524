import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter } from '../recording/counts.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Execute } from './execute.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Rename } from './rename.ts';
import { ReplayQueue } from './replay-queue.ts';
import { Flag, NONE, type Uop } from './uop.ts';

const REPLAYS = counter('issue.replays');

/** Issues instructions whose operands are only expected, and replays those that came too early. */
export class SpeculativeIssue {
  private readonly queue: ReplayQueue;
  /** The position of the division that issued last. */
  private division = NONE;
  /** A load takes its data from its MSHR, which stays taken until the load has replayed. */
  private heldMshrs = 0;
  private readonly mshrs: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly rename: Rename,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
  ) {
    this.queue = new ReplayQueue(pipe, p);
    this.mshrs = p['l1d.mshrs'];
  }

  /** Replays what is due. Returns whether that leaves the cycle to new instructions. */
  replay(): boolean {
    const { queue } = this;
    const group = queue.takeDue();
    if (group === null) return !queue.isFull;
    this.pipe.counters[REPLAYS] += group.size;
    for (let i = 0; i < group.size; i++) if (queue.isLive(group, i)) this.attempt(group.uops[i]);
    return false;
  }

  /** Whether the scheduler may pick it. One division at a time is on its way, replays included. */
  admits(uop: Uop): boolean {
    const { pipe, division } = this;
    if (uop.unit === Unit.Load) return this.admitsLoad(uop);
    if (uop.unit !== Unit.Div || division < pipe.committed) return true;
    const { counts, isPipelined } = pipe.units;
    const { doneAt } = pipe.at(division);
    if (doneAt <= pipe.now || counts[Unit.Div] > 1 || isPipelined[Unit.Div]) return true;
    pipe.wake(doneAt);
    return false;
  }

  private admitsLoad(load: Uop): boolean {
    const { loadStore } = this;
    if (!loadStore.isHeldBack(load, false) && !loadStore.meetsUnusableStore(load)) return true;
    loadStore.noteWait(load);
    return false;
  }

  issue(uop: Uop): void {
    const { now, units } = this.pipe;
    const { unit } = uop;
    const expected = unit === Unit.Div ? Unit.Mul : unit === Unit.FloatDiv ? Unit.FloatMul : unit;
    this.execute.claim(uop);
    if (unit === Unit.Store) this.loadStore.expectStore(uop);
    else if (unit === Unit.Div) this.division = uop.position;
    uop.latency = Math.min(units.latencies[expected], units.latencyOf(unit, uop));
    uop.wakesAt = now + uop.latency;
    uop.resultAt = NEVER;
    this.attempt(uop);
  }

  /** Gives back what a flushed instruction held. */
  undo(uop: Uop): void {
    if (uop.position === this.division) this.division = NONE;
    this.releaseMshr(uop);
  }

  private attempt(uop: Uop): void {
    const { now } = this.pipe;
    if (uop.resultAt === NEVER && this.rename.hasOperands(uop)) this.tryStart(uop);
    if (uop.resultAt > now + uop.latency) {
      this.queue.add(uop);
      return;
    }
    this.execute.finish(uop, now + uop.latency);
    this.releaseMshr(uop);
  }

  private tryStart(uop: Uop): void {
    const { pipe, loadStore, execute } = this;
    if (uop.unit === Unit.Load) {
      if (loadStore.meetsUnusableStore(uop)) {
        loadStore.refetch(uop);
        uop.resultAt = pipe.now;
        return;
      }
      const misses = loadStore.wouldMiss(uop);
      if (misses && this.heldMshrs === this.mshrs) {
        uop.refusedSince = Math.min(uop.refusedSince, pipe.now);
        return;
      }
      if (!loadStore.canLoad(uop)) return;
      if (misses) {
        uop.flags |= Flag.HoldsMshr;
        this.heldMshrs++;
      }
    } else if (uop.unit === Unit.Store) {
      if (!loadStore.isTranslated(uop)) return;
    } else if (execute.unitFreeAt(uop) > pipe.now) return;
    uop.resultAt = execute.begin(uop);
  }

  private releaseMshr(uop: Uop): void {
    if (uop.flags & Flag.HoldsMshr) this.heldMshrs--;
    uop.flags &= ~Flag.HoldsMshr;
  }
}
