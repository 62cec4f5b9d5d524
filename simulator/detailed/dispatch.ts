import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Trait } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, DISCARDED, slot, type Tally } from '../recording/counts.ts';
import { ACCEPTED, type BackEnd } from './back-end.ts';
import type { Pipeline } from './pipeline.ts';
import type { Predict } from './predict.ts';
import type { Recovery } from './recovery.ts';
import { SERIALIZATION, type Serial } from './serial.ts';
import { Flag, type Uop } from './uop.ts';

const INSTRUCTIONS = counter('dispatch.instructions');
const STALL_CYCLES = counter('dispatch.stallCycles');
const STALLS = counter('dispatch.stalls');
const RETIRING = slot('retiring');
const FLUSHED = slot('badSpeculation.flushed');
const FRAGMENTS = slot('frontend.bandwidth.fragments');
const PAIRING = slot('backend.core.pairing');
const RESTART = slot('backend.core.restart');

/** Moves instructions from the front end to the back end, and gives each slot its one cause. */
export class Dispatch implements Tally {
  /** The back end refused an instruction in this cycle. */
  isStalled = false;
  private readonly width: number;
  private readonly regroups: boolean;
  private readonly restartBubble: number;
  private readonly runsWrongPath: boolean;
  private readonly countsIdleSlots: boolean;
  private readonly perCycle: Float64Array;
  private wasStalled = false;
  private restartsAt = 0;
  // Since the counters were brought up to date.
  private instructions = 0;
  private retiringSlots = 0;
  // Of this cycle.
  private dispatched = 0;
  private retiring = 0;
  private cause = FRAGMENTS;
  private fullQueue = DISCARDED;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly predict: Predict,
    private readonly backEnd: BackEnd,
    private readonly serial: Serial,
    private readonly recovery: Recovery,
  ) {
    this.width = p['core.dispatchWidth'];
    this.regroups = p['core.regroup'];
    this.restartBubble = p['core.restartBubble'];
    this.runsWrongPath = p['core.issueOrder'] === 'out-of-order';
    this.countsIdleSlots = p['count.idleSlots'];
    this.perCycle = pipe.recorder.counts.histogram('dispatch.perCycle', this.width);
    pipe.recorder.counts.include(this);
  }

  step(): void {
    const { pipe } = this;
    this.wasStalled = this.isStalled;
    this.isStalled = false;
    this.dispatched = 0;
    this.retiring = 0;
    const held = this.recovery.hold();
    this.cause = held === NONE ? this.fillSlots() : held;
    if (this.dispatched === 0) return;
    this.instructions += this.dispatched;
    this.perCycle[this.dispatched]++;
    pipe.moved();
  }

  /** An instruction is left waiting at the end of the front end. */
  get isBackedUp(): boolean {
    const { pipe } = this;
    return (
      pipe.dispatched < pipe.fetched &&
      pipe.at(pipe.dispatched).arrivesAt <= pipe.now - pipe.frozenCycles
    );
  }

  /** Counts this cycle, and the idle ones after it. */
  account(cycles: number): void {
    const { counters, isPastMispredict } = this.pipe;
    const slots = this.width * (this.countsIdleSlots === true ? cycles : 1);
    this.retiringSlots += this.retiring;
    counters[isPastMispredict === true ? FLUSHED : this.cause] += slots - this.retiring;
    if (this.isStalled === false) return;
    counters[STALL_CYCLES] += cycles;
    counters[this.fullQueue] += cycles;
    if (!this.wasStalled) counters[STALLS]++;
  }

  flush(): void {
    const { counters } = this.pipe;
    counters[INSTRUCTIONS] += this.instructions;
    counters[RETIRING] += this.retiringSlots;
    this.instructions = this.retiringSlots = 0;
  }

  /** Returns the cause of the slots that stay empty. */
  private fillSlots(): number {
    const { pipe } = this;
    const frontEndNow = pipe.now - pipe.frozenCycles;
    for (let uop = pipe.at(pipe.dispatched); this.dispatched < this.width; uop = uop.next) {
      if (pipe.dispatched === pipe.fetched) {
        return pipe.dispatched === pipe.predicted ? this.predict.cause : uop.cause;
      }
      if (uop.arrivesAt > frontEndNow) {
        pipe.wake(uop.arrivesAt + pipe.frozenCycles);
        return uop.cause;
      }
      if (pipe.isPastMispredict === true && this.runsWrongPath === false) return FLUSHED;
      const refusal = this.refusal(uop);
      if (refusal !== ACCEPTED) return refusal;
      this.accept(uop);
      if (uop.runsAlone) return SERIALIZATION;
      if (uop.flags & Flag.EndsBlock && this.regroups === false) break;
    }
    return FRAGMENTS;
  }

  private refusal(uop: Uop): number {
    const { pipe, serial, backEnd } = this;
    const { now } = pipe;
    if (now < serial.busyUntil || now < this.restartsAt) {
      pipe.wake(Math.max(serial.busyUntil, this.restartsAt));
      return now < serial.busyUntil ? SERIALIZATION : RESTART;
    }
    const refusal = uop.runsAlone ? serial.refusal(uop) : backEnd.refusal(uop);
    if (refusal !== ACCEPTED) {
      this.isStalled = refusal !== PAIRING;
      this.fullQueue = uop.runsAlone ? DISCARDED : backEnd.fullQueue;
      return refusal;
    }
    if (this.restartBubble === 0 || !this.wasStalled) return ACCEPTED;
    this.restartsAt = now + this.restartBubble;
    pipe.wake(this.restartsAt);
    return RESTART;
  }

  private accept(uop: Uop): void {
    const { pipe } = this;
    const { flags } = uop;
    uop.dispatchedAt = pipe.now;
    if (uop.runsAlone) this.serial.run(uop);
    else {
      this.backEnd.accept(uop);
      if (uop.unit === Unit.Load) pipe.loads++;
    }
    pipe.dispatched++;
    this.dispatched++;
    if (!(flags & Flag.WrongPath || uop.traits & Trait.Trapped)) this.retiring++;
    if (flags & Flag.EndsBlock) pipe.fetchedBlocks--;
    if (flags & Flag.Unresolved) pipe.isPastMispredict = true;
  }
}
