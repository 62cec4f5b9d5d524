import { NEVER, NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter } from '../recording/counts.ts';
import type { Execute } from './execute.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Rename } from './rename.ts';
import { ReplayQueue } from './replay-queue.ts';
import { Flag, type Uop } from './uop.ts';

const OPERANDS = 4;
const REPLAYS = counter('issue.replays');

/** Issues instructions whose operands are only expected, and replays those that came too early. */
export class SpeculativeIssue {
  readonly queue: ReplayQueue;
  /** Per class of divider: the position of the division that issued last. */
  private readonly divisions = new Int32Array(Unit.Count).fill(NONE);
  /** Per operand of each instruction in the ring: the position of its producer. */
  private readonly producers: Int32Array;
  /** A load takes its data from its MSHR, which stays taken until the replay has succeeded. */
  private readonly mshrHold: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly rename: Rename,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
  ) {
    this.queue = new ReplayQueue(pipe, p);
    this.producers = new Int32Array(OPERANDS * pipe.ring.length);
    this.mshrHold = p['core.replayDepth'] - 1;
  }

  /** To be called before the instruction is renamed. */
  noteProducers(uop: Uop): void {
    this.rename.listProducers(uop, this.producers, OPERANDS * (uop.position & this.pipe.mask));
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
    const { pipe } = this;
    const { unit } = uop;
    if (unit === Unit.Load) return this.admitsLoad(uop);
    const division = this.divisions[unit];
    if (division < pipe.committed) return true;
    const { counts, isPipelined } = pipe.units;
    const { doneAt } = pipe.at(division);
    if (doneAt <= pipe.now || counts[unit] > 1 || isPipelined[unit]) return true;
    pipe.wake(doneAt);
    return false;
  }

  private admitsLoad(load: Uop): boolean {
    const { loadStore } = this;
    if (!loadStore.isHeldBack(load) && !loadStore.meetsUnusableStore(load)) return true;
    loadStore.noteWait(load);
    return false;
  }

  issue(uop: Uop): void {
    const { now, units } = this.pipe;
    const { unit } = uop;
    const expected = unit === Unit.Div ? Unit.Mul : unit === Unit.FloatDiv ? Unit.FloatMul : unit;
    this.execute.claim(uop);
    if (unit === Unit.Store) this.loadStore.expectStore(uop);
    else if (unit !== expected) this.divisions[unit] = uop.position;
    uop.latency = Math.min(units.latencies[expected], units.latencyOf(unit, uop));
    uop.wakesAt = now + uop.latency;
    uop.resultAt = NEVER;
    this.attempt(uop);
  }

  /** Gives back what a flushed instruction held. */
  undo(uop: Uop): void {
    if (uop.position === this.divisions[uop.unit]) this.divisions[uop.unit] = NONE;
    this.queue.noteFlush();
    this.releaseMshr(uop, Math.max(uop.resultAt, this.pipe.now));
  }

  private attempt(uop: Uop): void {
    const { now } = this.pipe;
    if (uop.resultAt === NEVER && this.hasOperands(uop)) this.tryStart(uop);
    if (uop.resultAt > now + uop.latency) {
      this.queue.add(uop);
      return;
    }
    this.execute.finish(uop, now + uop.latency);
    this.releaseMshr(uop, uop.doneAt + this.mshrHold);
  }

  /** Whether the results that it was woken for are really there. */
  private hasOperands(uop: Uop): boolean {
    const { pipe } = this;
    const first = OPERANDS * (uop.position & pipe.mask);
    for (let operand = first; operand < first + OPERANDS; operand++) {
      const producer = this.producers[operand];
      if (producer >= pipe.committed && pipe.at(producer).doneAt > pipe.now) return false;
    }
    return true;
  }

  private tryStart(uop: Uop): void {
    const { pipe, loadStore, execute } = this;
    if (uop.unit === Unit.Load) this.tryLoad(uop);
    else if (
      uop.unit === Unit.Store ? loadStore.isTranslated(uop) : execute.unitFreeAt(uop) <= pipe.now
    ) {
      uop.resultAt = execute.begin(uop);
    }
  }

  /** It was held back for stores only until they issued, so it may pass one that is replayed. */
  private tryLoad(load: Uop): void {
    const { pipe, loadStore } = this;
    if (loadStore.meetsUnusableStore(load)) {
      loadStore.refetch(load);
      load.resultAt = pipe.now;
      return;
    }
    if (!loadStore.canAccess(load)) return;
    const misses = loadStore.wouldMiss(load);
    load.resultAt = this.execute.begin(load);
    if (!misses) return;
    load.flags |= Flag.HoldsMshr;
    const { l1d } = pipe.memory;
    l1d.mshrs.keep(l1d.lineOf(load.address), load.resultAt);
  }

  private releaseMshr(uop: Uop, cycle: number): void {
    if (!(uop.flags & Flag.HoldsMshr)) return;
    const { l1d } = this.pipe.memory;
    l1d.mshrs.free(l1d.lineOf(uop.address), cycle);
    uop.flags &= ~Flag.HoldsMshr;
  }
}
