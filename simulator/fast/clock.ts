import type { Occupancy } from '../components/memory/occupancy.ts';
import { earlier } from '../components/time.ts';
import type { Parameters } from '../parameters/schema.ts';
import { type Counts, counter, DISCARDED, slot } from '../recording/counts.ts';
import type { Stores } from './stores.ts';

const INSTRUCTIONS = counter('dispatch.instructions');
const STALL_CYCLES = counter('dispatch.stallCycles');
const STALLS = counter('dispatch.stalls');
const RETIRING = slot('retiring');
const RESTART = slot('backend.core.restart');

/**
 * The cycle in which dispatch stands. It only moves forwards, and whatever moves it names the cause
 * of the slots that it skips, so every slot has exactly one.
 */
export class Clock {
  now = 0;
  /** Slots taken in this cycle. */
  used = 0;
  /** When the clock gets here it calls `onAlarm`, which must set a later one. */
  alarmAt = 0;
  onAlarm = (): void => {};
  readonly width: number;
  private readonly restartBubble: number;
  private readonly counters: Float64Array;
  private readonly perCycle: Float64Array;
  private stalledUntil = -1;
  private stalls = 0;
  private stallCycles = 0;
  private retiring = 0;
  private fullCycles = 0;

  constructor(
    p: Parameters,
    counts: Counts,
    private readonly stores: Stores,
    private readonly occupancy: Occupancy | null,
  ) {
    this.width = p['core.dispatchWidth'];
    this.restartBubble = p['core.restartBubble'];
    this.counters = counts.counters;
    this.perCycle = counts.histogram('dispatch.perCycle', this.width);
  }

  /** An instruction dispatches, and the clock moves on if that was the last slot of its cycle. */
  takeSlot(): void {
    if (++this.used < this.width) return;
    this.fullCycles++;
    this.used = 0;
    if (++this.now >= this.alarmAt) this.ringAlarms(this.now, DISCARDED);
  }

  /** Leaves the slots before a cycle empty. */
  waitUntil(cycle: number, cause: number): void {
    if (cycle <= this.now) return;
    if (cycle >= this.alarmAt) this.ringAlarms(cycle, cause);
    else this.skipTo(cycle, cause);
  }

  /** Likewise, because the back end refuses an instruction. `full` counts the cycles of a queue. */
  stallUntil(cycle: number, cause: number, full: number): void {
    const { now } = this;
    if (cycle <= now) return;
    this.counters[full] += cycle - now;
    this.stallCycles += cycle - now;
    if (this.stalledUntil !== now) {
      this.stalls++;
      this.sweep();
    }
    this.stalledUntil = cycle;
    this.stores.drainUntil(cycle);
    this.waitUntil(cycle, cause);
  }

  /** To be called once nothing holds the instruction any more. */
  restart(): void {
    if (this.restartBubble > 0 && this.stalledUntil === this.now) {
      this.waitUntil(this.now + this.restartBubble, RESTART);
    }
  }

  /** Brings its counters, and those of the memory system, up to this cycle. */
  flush(): void {
    const { counters } = this;
    const retiring = this.retiring + this.fullCycles * this.width;
    this.sweep();
    counters[RETIRING] += retiring;
    counters[INSTRUCTIONS] += retiring;
    counters[STALLS] += this.stalls;
    counters[STALL_CYCLES] += this.stallCycles;
    this.perCycle[this.width] += this.fullCycles;
    this.retiring = this.fullCycles = this.stalls = this.stallCycles = 0;
  }

  /** Counts the requests in flight during the last stall, and since. */
  private sweep(): void {
    const { occupancy, now } = this;
    if (occupancy === null) return;
    occupancy.pass(earlier(this.stalledUntil, now), true);
    occupancy.pass(now, false);
  }

  private skipTo(cycle: number, cause: number): void {
    const { used } = this;
    this.counters[cause] += this.width * (cycle - this.now) - used;
    if (used !== 0) this.perCycle[used]++;
    this.retiring += used;
    this.used = 0;
    this.now = cycle;
  }

  private ringAlarms(cycle: number, cause: number): void {
    while (this.alarmAt <= cycle) {
      if (this.alarmAt > this.now) this.skipTo(this.alarmAt, cause);
      this.onAlarm();
    }
    if (cycle > this.now) this.skipTo(cycle, cause);
  }
}
