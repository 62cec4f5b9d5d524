import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter } from '../recording/counts.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Execute } from './execute.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Rename } from './rename.ts';
import { ReplayQueue } from './replay-queue.ts';
import type { Uop } from './uop.ts';

const REPLAYS = counter('issue.replays');

/** Issues instructions whose operands are only expected, and replays those that came too early. */
export class SpeculativeIssue {
  private readonly queue: ReplayQueue;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly rename: Rename,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
  ) {
    this.queue = new ReplayQueue(pipe, p);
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

  issue(uop: Uop): void {
    const { now, units } = this.pipe;
    const { unit } = uop;
    const expected = unit === Unit.Div ? Unit.Mul : unit === Unit.FloatDiv ? Unit.FloatMul : unit;
    this.execute.claim(uop);
    if (unit === Unit.Store) this.loadStore.expectStore(uop);
    uop.latency = Math.min(units.latencies[expected], units.latencyOf(unit, uop));
    uop.wakesAt = now + uop.latency;
    uop.resultAt = NEVER;
    this.attempt(uop);
  }

  private attempt(uop: Uop): void {
    const { now } = this.pipe;
    if (uop.resultAt === NEVER && this.canStart(uop)) uop.resultAt = this.execute.begin(uop);
    if (uop.resultAt <= now + uop.latency) this.execute.finish(uop, now + uop.latency);
    else this.queue.add(uop);
  }

  private canStart(uop: Uop): boolean {
    const { loadStore } = this;
    if (!this.rename.hasOperands(uop)) return false;
    if (uop.unit === Unit.Load) return loadStore.canLoad(uop);
    if (uop.unit !== Unit.Store) return this.execute.unitFreeAt(uop) <= this.pipe.now;
    return loadStore.isTranslated(uop);
  }
}
