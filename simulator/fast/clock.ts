import type { Occupancy } from '../components/memory/occupancy.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, DISCARDED, slot } from '../recording/counts.ts';
import type { Recorder } from '../recording/recorder.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Stores } from './stores.ts';

const INSTRUCTIONS = counter('dispatch.instructions');
const STALL_CYCLES = counter('dispatch.stallCycles');
const STALLS = counter('dispatch.stalls');
const RETIRING = slot('retiring');
const RESTART = slot('backend.core.restart');
/** Requests in flight are counted at least this often, in cycles, so that their ring cannot wrap. */
const SWEEP_PERIOD = 4096;

/**
 * The cycle in which dispatch stands. It only moves forwards, and whatever moves it names the cause
 * of the slots that it skips, so every slot has exactly one.
 */
export class Clock {
  now = 0;
  /** Slots taken in this cycle. */
  used = 0;
  readonly width: number;
  private readonly restartBubble: number;
  private readonly counters: Float64Array;
  private readonly perCycle: Float64Array;
  private stalledUntil = -1;
  /** The recorder's next stop: so many instructions will have committed in that cycle. */
  private stopSequence = 0;
  private stopAt = NEVER;
  /** The earlier of that and the next sweep. */
  private alarmAt = SWEEP_PERIOD;

  constructor(
    p: Parameters,
    private readonly recorder: Recorder,
    private readonly stores: Stores,
    private readonly occupancy: Occupancy | null,
    /** When the instruction with a sequence number commits, or `NEVER` if it is yet to be timed. */
    private readonly commitOf: (sequence: number) => number,
  ) {
    this.width = p['core.dispatchWidth'];
    this.restartBubble = p['core.restartBubble'];
    this.counters = recorder.counts.counters;
    this.perCycle = recorder.counts.histogram('dispatch.perCycle', this.width);
  }

  /** Leaves the slots before a cycle empty. */
  waitUntil(cycle: number, cause: number): void {
    if (cycle <= this.now) return;
    if (cycle >= this.alarmAt) this.ringAlarms(cycle, cause, false);
    else this.skipTo(cycle, cause);
  }

  /** Likewise, because the back end refuses an instruction. `full` counts the cycles of a queue. */
  stallUntil(cycle: number, cause: number, full = DISCARDED): void {
    const { now, counters } = this;
    if (cycle <= now) return;
    counters[STALL_CYCLES] += cycle - now;
    counters[full] += cycle - now;
    if (this.stalledUntil !== now) counters[STALLS]++;
    this.stalledUntil = cycle;
    this.settle(false);
    if (cycle >= this.alarmAt) this.ringAlarms(cycle, cause, true);
    else this.skipTo(cycle, cause);
    this.settle(true);
  }

  /** To be called once nothing holds the instruction any more. */
  restart(): void {
    if (this.restartBubble > 0 && this.stalledUntil === this.now) {
      this.waitUntil(this.now + this.restartBubble, RESTART);
    }
  }

  /** Brings the counters of the memory system up to this cycle. */
  settle(isStalled: boolean): void {
    if (this.occupancy === null) return;
    this.stores.drainUntil(this.now);
    this.occupancy.sweep(this.now, isStalled);
  }

  /** Sets the alarm for the recorder's next stop, if the instruction before that has been timed. */
  planStop(): void {
    this.stopSequence = this.recorder.nextStop;
    this.stopAt = this.commitOf(this.stopSequence - 1);
    this.alarmAt = Math.min(this.stopAt, this.now + SWEEP_PERIOD);
  }

  /** The program ends, so the recorder has no more use for a stop. */
  cancelStop(): void {
    this.stopAt = NEVER;
  }

  private skipTo(cycle: number, cause: number): void {
    const { counters, used } = this;
    counters[RETIRING] += used;
    counters[INSTRUCTIONS] += used;
    counters[cause] += this.width * (cycle - this.now) - used;
    this.perCycle[used]++;
    this.used = 0;
    this.now = cycle;
  }

  private ringAlarms(cycle: number, cause: number, isStalled: boolean): void {
    while (this.alarmAt <= cycle) {
      if (this.alarmAt > this.now) this.skipTo(this.alarmAt, cause);
      this.stores.drainUntil(this.now);
      this.settle(isStalled);
      if (this.stopAt > this.now) this.alarmAt = Math.min(this.stopAt, this.now + SWEEP_PERIOD);
      else {
        this.recorder.reach(this.stopSequence, this.now);
        this.planStop();
      }
    }
    if (cycle > this.now) this.skipTo(cycle, cause);
  }
}
