import { Depth } from '../components/memory/level.ts';
import { Unit } from '../components/units.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import { type Executed, Step } from '../machine/executed.ts';
import type { Machine } from '../machine/machine.ts';
import type { Parameters } from '../parameters/schema.ts';
import { DISCARDED, slot } from '../recording/counts.ts';
import type { ProfileRow } from '../recording/profiler.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Tracer } from '../recording/tracer.ts';
import { Bookkeeper } from './bookkeeper.ts';
import { InOrder } from './in-order.ts';
import { type Operation, Operations } from './operations.ts';
import { OutOfOrder } from './out-of-order.ts';
import { Parts } from './parts.ts';
import type { BackEnd } from './timing.ts';

const SERIALIZATION = slot('backend.core.serialization');
const STORES = slot('backend.memory.stores');
/** Instructions in a call of `advance`. V8 compiles a loop better if it is entered anew. */
const STRETCH = 256;

/** Takes each instruction of the committed path from fetch to commit, before it looks at the next. */
export class Core {
  private readonly parts: Parts;
  private readonly backEnd: BackEnd;
  private readonly bookkeeper: Bookkeeper;
  private readonly operations: Operations;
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
    this.operations = new Operations(parts, recorder.profiler);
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

  /** Executes and times some instructions. */
  private advance(): Step {
    for (let count = 0; count < STRETCH; count++) {
      const step = this.machine.step();
      const instruction = this.machine.executed;
      if (this.parts.frontEnd.room === 0) this.beginBlock(instruction);
      if (instruction.kind >= Kind.Atomic) return this.runAlone(instruction, step);
      const operation = this.operations.of(instruction);
      if (operation.units.unit === Unit.Branch) {
        this.runBranch(instruction, operation, step);
      } else {
        const committedAt = this.backEnd.time(instruction, operation, 0);
        this.parts.frontEnd.pass(instruction.nextPc);
        this.record(instruction, operation.row, committedAt);
        this.watchForStop(step);
        this.parts.clock.takeSlot();
      }
      if (step === Step.Exited) return step;
    }
    return Step.Done;
  }

  private beginBlock(first: Executed): void {
    const { stores, clock, frontEnd } = this.parts;
    stores.drainUntil(clock.now);
    frontEnd.beginBlock(first);
  }

  private runBranch(branch: Executed, operation: Operation, step: Step): void {
    const { parts } = this;
    const isRight = parts.frontEnd.predicts(branch);
    const committedAt = this.backEnd.time(
      branch,
      operation,
      isRight ? 0 : parts.recovery.resolveDepth,
    );
    if (isRight) parts.frontEnd.follow(branch);
    else parts.frontEnd.pass(branch.nextPc);
    this.record(branch, operation.row, committedAt);
    this.watchForStop(step);
    if (isRight) parts.clock.takeSlot();
    else {
      parts.clock.used++;
      operation.row.mispredicts++;
      parts.recovery.mispredict(parts.timing.doneAt);
    }
  }

  private watchForStop(step: Step): void {
    if (this.parts.window.retired >= this.recorder.nextStop && step !== Step.Exited) {
      this.bookkeeper.plan();
    }
  }

  private record(instruction: Executed, row: ProfileRow, committedAt: number): void {
    const { profiler, tracer } = this.recorder;
    if (profiler !== null) {
      const { doneAt, issuedAt, depth } = this.parts.timing;
      profiler.commit(row, committedAt, doneAt - issuedAt);
      if (depth !== Depth.L1 && instruction.kind === Kind.Load) row.misses++;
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
    if (kind !== Kind.System || traits & Trait.Fences) {
      clock.stallUntil(stores.emptyAt(), STORES, DISCARDED);
    }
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
    if (step !== Step.Done || traits & Trait.Refetches) frontEnd.redirect(now, SERIALIZATION);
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
      this.record(
        instruction,
        this.operations.of(instruction).row,
        window.commit(earliest, SERIALIZATION),
      );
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
