import { Depth } from '../components/memory/level.ts';
import { NEVER, NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { BackEnd } from './back-end.ts';
import type { Pipeline } from './pipeline.ts';
import type { StoreQueue } from './store-queue.ts';
import { Flag, type Uop } from './uop.ts';

/** Retires finished instructions in order, and records them. */
export class Commit {
  hasExited = false;
  lastRetiredAt = 0;
  private readonly width: number;
  private readonly depth: number;
  private readonly perCycle: Float64Array;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly backEnd: BackEnd,
    private readonly stores: StoreQueue,
  ) {
    this.lastRetiredAt = pipe.now;
    this.width = p['core.commitWidth'];
    this.depth = p['core.issueOrder'] === 'in-order' ? 0 : p['core.commitDepth'];
    this.perCycle = pipe.recorder.counts.histogram('commit.perCycle', this.width);
  }

  step(): void {
    const { pipe } = this;
    if (pipe.now < pipe.commitsFrom) {
      pipe.wake(pipe.commitsFrom);
      return;
    }
    const start = pipe.committed;
    const end = Math.min(pipe.dispatched, start + this.width);
    for (let uop = pipe.at(start); pipe.committed < end; uop = uop.next) {
      if (uop.doneAt === NEVER || uop.flags & (Flag.Unresolved | Flag.Violates)) break;
      if (uop.doneAt + this.depth > pipe.now) {
        pipe.wake(uop.doneAt + this.depth);
        break;
      }
      pipe.committed++;
      this.release(uop);
      if (uop.flags & Flag.Exits) this.hasExited = true;
      if (uop.traits & Trait.Trapped) {
        pipe.recorder.tracer?.add(uop.id, pipe.retired, true, uop, uop, pipe.now);
      } else this.record(uop);
    }
    if (pipe.committed === start) return;
    this.perCycle[pipe.committed - start]++;
    pipe.moved();
  }

  private release(uop: Uop): void {
    if (uop.runsAlone) return;
    this.backEnd.retire(uop);
    if (uop.unit === Unit.Load) this.pipe.loads--;
    else if (uop.unit === Unit.Store && uop.store !== NONE) this.stores.committed++;
  }

  private record(uop: Uop): void {
    const { pipe } = this;
    const { recorder, now } = pipe;
    const { profiler, tracer } = recorder;
    const sequence = pipe.retired++;
    const latency = uop.doneAt - uop.issuedAt;
    const missed = uop.kind === Kind.Load && uop.depth !== Depth.L1;
    this.lastRetiredAt = now;
    if (!uop.runsAlone) {
      uop.units.count(uop.operandsAt - uop.waitingSince, uop.issuedAt - uop.operandsAt, latency);
    }
    if (profiler !== null) {
      const row = profiler.rowOf(uop.pc, uop.encoding);
      profiler.commit(row, now, latency);
      if (uop.flags & Flag.Mispredicted) row.mispredicts++;
      if (missed) row.misses++;
    }
    if (tracer !== null) {
      if (missed) tracer.addLoad(sequence, uop.pc, uop.issuedAt, uop.doneAt, uop.depth);
      tracer.add(uop.id, sequence, false, uop, uop, now);
    }
    if (pipe.retired >= recorder.nextStop && !this.hasExited) recorder.reach(pipe.retired, now);
  }
}
