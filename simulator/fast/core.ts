import { Depth } from '../components/memory/level.ts';
import { UNIT_OF, Unit } from '../components/units.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import { type Executed, Step } from '../machine/executed.ts';
import type { Machine } from '../machine/machine.ts';
import type { Parameters } from '../parameters/schema.ts';
import { DISCARDED, slot } from '../recording/counts.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Tracer } from '../recording/tracer.ts';
import { Bookkeeper } from './bookkeeper.ts';
import { InOrder } from './in-order.ts';
import { OutOfOrder } from './out-of-order.ts';
import { Parts } from './parts.ts';
import type { BackEnd } from './timing.ts';
import type { UnitClass } from './unit-class.ts';

const SERIALIZATION = slot('backend.core.serialization');
const STORES = slot('backend.memory.stores');
const FENCES = Trait.OrdersMemory | Trait.FlushesInstructions | Trait.FlushesTranslations;
const REFETCHES = Trait.Trapped | Trait.FlushesInstructions | Trait.FlushesTranslations;

/** Takes each instruction of the committed path from fetch to commit, before it looks at the next. */
export class Core {
  private readonly parts: Parts;
  private readonly backEnd: BackEnd;
  private readonly bookkeeper: Bookkeeper;
  /** By `Kind`. */
  private readonly classes: UnitClass[];
  private readonly systemLatency: number;
  private readonly commitDepth: number;
  /** Instructions that trapped, which have a row in a trace but no sequence number. */
  private traps = 0;

  constructor(
    private readonly machine: Machine,
    p: Parameters,
    private readonly recorder: Recorder,
  ) {
    const parts = new Parts(machine, p, recorder);
    const isInOrder = p['core.issueOrder'] === 'in-order';
    this.parts = parts;
    this.backEnd = isInOrder ? new InOrder(p, parts) : new OutOfOrder(p, parts);
    this.bookkeeper = new Bookkeeper(p, parts, this.backEnd, recorder);
    this.classes = Array.from(UNIT_OF, (unit) => parts.classes[unit]);
    this.systemLatency = p['core.systemLatency'];
    this.commitDepth = isInOrder ? 0 : p['core.commitDepth'];
  }

  /** Returns the cycles that the program took. */
  run(): number {
    const { clock, window } = this.parts;
    while (this.advance() !== Step.Exited);
    this.bookkeeper.end();
    window.stall(window.lastCommitAt, SERIALIZATION, DISCARDED);
    clock.waitUntil(window.lastCommitAt + 1, SERIALIZATION);
    this.parts.stores.drainUntil(clock.now - 1);
    this.bookkeeper.flush();
    return clock.now;
  }

  /** Executes and times one instruction. */
  private advance(): Step {
    const { machine, recorder } = this;
    const { clock, frontEnd, window, timing, recovery, stores } = this.parts;
    const step = machine.step();
    const instruction = machine.executed;
    const { kind } = instruction;
    if (frontEnd.room === 0) {
      stores.drainUntil(clock.now);
      frontEnd.beginBlock(instruction);
    }
    if (kind >= Kind.Atomic) return this.runAlone(instruction, step);

    const units = this.classes[kind];
    const isBranch = units.unit === Unit.Branch;
    const isMispredicted = isBranch && !frontEnd.predicts(instruction);
    const committedAt = this.backEnd.time(
      instruction,
      units,
      isMispredicted ? recovery.resolveDepth : 0,
    );
    if (isBranch && !isMispredicted) frontEnd.follow(instruction);
    else frontEnd.pass(instruction.nextPc);
    this.record(instruction, committedAt);
    if (window.retired >= recorder.nextStop && step !== Step.Exited) this.bookkeeper.plan();
    clock.used++;
    if (isMispredicted) {
      recorder.profiler?.countMispredict();
      recovery.mispredict(timing.doneAt);
    } else if (clock.used === clock.width) clock.tick();
    return step;
  }

  private record(instruction: Executed, committedAt: number): void {
    const { profiler, tracer } = this.recorder;
    if (profiler !== null) {
      const { doneAt, issuedAt, depth } = this.parts.timing;
      profiler.commit(instruction.pc, instruction.encoding, committedAt, doneAt - issuedAt);
      if (instruction.kind === Kind.Load && depth !== Depth.L1) profiler.countMiss();
    }
    if (tracer !== null) this.trace(tracer, instruction, committedAt);
  }

  private trace(tracer: Tracer, instruction: Executed, committedAt: number): void {
    const { timing, window } = this.parts;
    const sequence = window.retired - 1;
    if (instruction.kind === Kind.Load && timing.depth !== Depth.L1) {
      tracer.addLoad(sequence, instruction.pc, timing.issuedAt, timing.doneAt, timing.depth);
    }
    tracer.add(sequence + this.traps, sequence, false, instruction, timing, committedAt);
  }

  /** System instructions, atomics and Zicbom wait for an empty pipeline, and nothing follows them. */
  private runAlone(instruction: Executed, step: Step): Step {
    const { recorder, bookkeeper } = this;
    const { clock, window, frontEnd, timing, stores, memory } = this.parts;
    const { kind, traits } = instruction;
    window.stall(window.lastCommitAt, SERIALIZATION, DISCARDED);
    if (kind !== Kind.System || traits & FENCES)
      clock.stallUntil(stores.emptyAt(), STORES, DISCARDED);
    clock.restart();
    const { now } = clock;
    if (step === Step.NeedsCycle) {
      stores.drainUntil(now);
      bookkeeper.flush();
      if (traits & Trait.ReadsCycle) recorder.readCycle(window.retired, now);
      this.machine.completeAt(now);
    }
    memory.fence(traits);
    timing.dispatchedAt = timing.issuedAt = now;
    timing.doneAt =
      (kind === Kind.System ? now : this.access(instruction, now)) + this.systemLatency;
    frontEnd.pass(instruction.nextPc);
    if (step !== Step.Done || traits & REFETCHES) frontEnd.redirect(now, SERIALIZATION);
    const earliest = timing.doneAt + this.commitDepth;
    if (traits & Trait.Trapped) {
      recorder.tracer?.add(
        window.retired + this.traps++,
        window.retired,
        true,
        instruction,
        timing,
        earliest,
      );
    } else {
      clock.used++;
      this.record(instruction, window.commit(earliest, SERIALIZATION));
    }
    if (step !== Step.Exited) bookkeeper.plan();
    clock.waitUntil(timing.doneAt, SERIALIZATION);
    return step;
  }

  private access({ kind, address, dataPage, traits, pc }: Executed, now: number): number {
    const { memory } = this.parts;
    if (traits & Trait.Device) return now;
    const translatedAt = dataPage === -1 ? now : memory.dtlb.translate(dataPage, now);
    return kind === Kind.Atomic
      ? memory.store(address, translatedAt, pc)
      : memory.cleanLine(address, translatedAt, traits);
  }
}
