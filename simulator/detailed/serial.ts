import { Depth } from '../components/memory/level.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { slot } from '../recording/counts.ts';
import { ACCEPTED } from './back-end.ts';
import type { Pipeline } from './pipeline.ts';
import type { Predict } from './predict.ts';
import type { StoreQueue } from './store-queue.ts';
import { Flag, type Uop } from './uop.ts';

export const SERIALIZATION = slot('backend.core.serialization');
const STORES = slot('backend.memory.stores');

/** Runs the instructions that need an empty pipeline: system ones, atomics and Zicbom. */
export class Serial {
  /** Nothing dispatches before this. */
  busyUntil = 0;
  private readonly latency: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly predict: Predict,
    private readonly stores: StoreQueue,
  ) {
    this.latency = p['core.systemLatency'];
  }

  refusal(uop: Uop): number {
    const { pipe, stores } = this;
    if (pipe.committed < pipe.dispatched) {
      const head = pipe.at(pipe.committed);
      // Waiting out a miss is no cost of serializing.
      return head.kind === Kind.Load && head.depth !== Depth.L1 ? head.cause : SERIALIZATION;
    }
    const needsStores = uop.kind !== Kind.System || (uop.traits & Trait.Fences) !== 0;
    return needsStores && stores.drained < stores.allocated ? STORES : ACCEPTED;
  }

  run(uop: Uop): void {
    const { now, machine, memory, recorder, retired } = this.pipe;
    if (uop.flags & Flag.NeedsCycle) {
      if (uop.traits & Trait.ReadsCycle) recorder.readCycle(retired, now);
      machine.completeAt(now);
    }
    memory.fence(uop.traits);
    uop.waitingSince = now;
    uop.operandsAt = now;
    uop.issuedAt = now;
    uop.depth = Depth.L1;
    uop.doneAt = (uop.kind === Kind.System ? now : this.access(uop)) + this.latency;
    uop.cause = SERIALIZATION;
    this.busyUntil = uop.doneAt;
    if (uop.flags & Flag.StopsFetch && !(uop.flags & Flag.Exits)) {
      this.predict.resume(now, SERIALIZATION);
    }
  }

  private access({ kind, address, dataPage, traits, pc }: Uop): number {
    const { now, memory } = this.pipe;
    if (traits & Trait.Device) return now;
    const translated = dataPage === -1 ? now : memory.dtlb.translate(dataPage, now);
    if (kind === Kind.Atomic) return memory.store(address, translated, pc);
    return memory.cleanLine(address, translated, traits);
  }
}
