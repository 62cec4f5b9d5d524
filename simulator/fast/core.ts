import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import { Depth } from '../components/memory/level.ts';
import { UNIT_COUNTERS, UNIT_OF, Unit } from '../components/units.ts';
import { MAX_CYCLES } from '../engine.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import { type Executed, Step } from '../machine/executed.ts';
import type { Machine } from '../machine/machine.ts';
import type { Parameters } from '../parameters/schema.ts';
import { DISCARDED, slot } from '../recording/counts.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Clock } from './clock.ts';
import type { FrontEnd } from './front-end.ts';
import { InOrder } from './in-order.ts';
import { OutOfOrder } from './out-of-order.ts';
import { buildParts, type Parts } from './parts.ts';
import { Recovery } from './recovery.ts';
import type { BackEnd, Timing } from './timing.ts';
import type { Window } from './window.ts';

const FRAGMENTS = slot('frontend.bandwidth.fragments');
const SERIALIZATION = slot('backend.core.serialization');
const STORES = slot('backend.memory.stores');
const FENCES = Trait.OrdersMemory | Trait.FlushesInstructions | Trait.FlushesTranslations;
const REFETCHES = Trait.Trapped | Trait.FlushesInstructions | Trait.FlushesTranslations;

/** Takes each instruction of the committed path from fetch to commit, before it looks at the next. */
export class Core {
  private readonly parts: Parts;
  private readonly clock: Clock;
  private readonly frontEnd: FrontEnd;
  private readonly window: Window;
  private readonly timing: Timing;
  private readonly counters: Float64Array;
  private readonly backEnd: BackEnd;
  private readonly recovery: Recovery;
  private readonly regroups: boolean;
  private readonly systemLatency: number;
  private readonly commitDepth: number;
  /** Instructions that trapped, which have a row in a trace but no sequence number. */
  private traps = 0;

  constructor(
    private readonly machine: Machine,
    p: Parameters,
    private readonly recorder: Recorder,
  ) {
    const parts = buildParts(machine, p, recorder);
    const isInOrder = p['core.issueOrder'] === 'in-order';
    this.parts = parts;
    this.clock = parts.clock;
    this.frontEnd = parts.frontEnd;
    this.window = parts.window;
    this.timing = parts.timing;
    this.counters = parts.counts.counters;
    this.backEnd = isInOrder ? new InOrder(p, parts) : new OutOfOrder(p, parts);
    this.recovery = new Recovery(p, parts);
    this.regroups = p['core.regroup'];
    this.systemLatency = p['core.systemLatency'];
    this.commitDepth = isInOrder ? 0 : p['core.commitDepth'];
  }

  /** Returns the cycles that the program took. */
  run(): number {
    const { machine, clock, window } = this;
    const { executed } = machine;
    for (let step = Step.Done; step !== Step.Exited; ) {
      step = machine.step();
      if (executed.kind >= Kind.Atomic) this.runAlone(executed, step);
      else this.time(executed);
      if (window.lastCommitAt > MAX_CYCLES) {
        throw new ProgramError(
          `The program has not ended after ${MAX_CYCLES.toLocaleString('en')} cycles, the most that an engine can time. Shorten it.`,
        );
      }
      if (window.retired >= this.recorder.nextStop && step !== Step.Exited) clock.planStop();
    }
    clock.cancelStop();
    window.stall(clock, window.lastCommitAt, SERIALIZATION, DISCARDED);
    clock.waitUntil(window.lastCommitAt + 1, SERIALIZATION);
    this.settle();
    return clock.now;
  }

  private time(instruction: Executed): void {
    const { clock, frontEnd, timing, backEnd, counters } = this;
    const unit: Unit = UNIT_OF[instruction.kind];
    this.fetch(instruction);
    backEnd.schedule(instruction, unit);
    if (timing.violatedAt !== 0) this.replay(instruction);
    const { now } = clock;
    const { doneAt, issuedAt, operandsAt } = timing;
    clock.used++;
    let redirectAt = 0;
    if (unit !== Unit.Branch) frontEnd.pass(instruction.nextPc, now);
    else if (!frontEnd.follow(instruction, now)) redirectAt = doneAt + this.recovery.resolveDepth;
    const committedAt = backEnd.commit(instruction, unit, redirectAt);

    const first = UNIT_COUNTERS[unit];
    counters[first]++;
    counters[first + 1] += doneAt - issuedAt;
    counters[first + 2] += operandsAt - timing.waitingSince;
    counters[first + 3] += issuedAt - operandsAt;
    this.record(instruction, committedAt);
    if (redirectAt !== 0) {
      this.recorder.profiler?.countMispredict();
      this.recovery.mispredict(redirectAt);
    } else if (clock.used === clock.width || (frontEnd.room === 0 && !this.regroups)) {
      clock.waitUntil(now + 1, FRAGMENTS);
    }
  }

  private fetch(instruction: Executed): void {
    const { frontEnd } = this;
    if (frontEnd.room > 0) return;
    frontEnd.beginBlock(instruction);
    this.timing.fetchedAt = frontEnd.fetchedAt;
    this.clock.waitUntil(frontEnd.arrivesAt, frontEnd.cause);
  }

  private replay(load: Executed): void {
    this.recovery.replay(this.timing.violatedAt);
    this.timing.violatedAt = 0;
    this.fetch(load);
    this.backEnd.schedule(load, Unit.Load);
  }

  private record(instruction: Executed, committedAt: number): void {
    const { profiler, tracer } = this.recorder;
    const { timing } = this;
    const missed = instruction.kind === Kind.Load && timing.depth !== Depth.L1;
    if (profiler !== null) {
      profiler.commit(
        instruction.pc,
        instruction.encoding,
        committedAt,
        timing.doneAt - timing.issuedAt,
      );
      if (missed) profiler.countMiss();
    }
    if (tracer === null) return;
    const sequence = this.window.retired - 1;
    if (missed)
      tracer.addLoad(sequence, instruction.pc, timing.issuedAt, timing.doneAt, timing.depth);
    tracer.add(sequence + this.traps, sequence, false, instruction, timing, committedAt);
  }

  /** System instructions, atomics and Zicbom wait for an empty pipeline, and nothing follows them. */
  private runAlone(instruction: Executed, step: Step): void {
    const { clock, window, frontEnd, timing, recorder } = this;
    const { kind, traits } = instruction;
    this.fetch(instruction);
    window.stall(clock, window.lastCommitAt, SERIALIZATION, DISCARDED);
    if (kind !== Kind.System || traits & FENCES)
      clock.stallUntil(this.parts.stores.emptyAt(), STORES);
    clock.restart();
    const { now } = clock;
    if (step === Step.NeedsCycle) {
      this.settle();
      if (traits & Trait.ReadsCycle) recorder.readCycle(window.retired, now);
      this.machine.completeAt(now);
    }
    this.parts.memory.fence(traits);
    timing.dispatchedAt = timing.issuedAt = now;
    timing.doneAt =
      (kind === Kind.System ? now : this.access(instruction, now)) + this.systemLatency;
    frontEnd.pass(instruction.nextPc, now);
    if (step !== Step.Done || traits & REFETCHES) frontEnd.redirect(now, SERIALIZATION, now);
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
      this.record(instruction, window.commit(Unit.Alu, earliest, SERIALIZATION));
    }
    clock.waitUntil(timing.doneAt, SERIALIZATION);
  }

  private access({ kind, address, dataPage, traits, pc }: Executed, now: number): number {
    const { memory } = this.parts;
    if (traits & Trait.Device) return now;
    const translatedAt = dataPage === -1 ? now : memory.dtlb.translate(dataPage, now);
    return kind === Kind.Atomic
      ? memory.store(address, translatedAt, pc)
      : memory.cleanLine(address, translatedAt, traits);
  }

  /** With the pipeline empty, brings every counter up to the clock. */
  private settle(): void {
    this.parts.stores.drainUntil(this.clock.now);
    this.clock.settle(false);
    this.backEnd.settle();
    this.window.closeCycle();
  }
}
