import { earlier } from '../components/time.ts';
import type { UnitClass } from '../components/unit-class.ts';
import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Counts } from '../recording/counts.ts';

/** A cycle takes 16 bytes: the units in use of each class, and then these. */
const enum Cycle {
  Issued = 12,
  /** Set if a unit is in use, though perhaps nothing issues. */
  IsBooked = 13,
  Shift = 4,
}

const INITIAL_CYCLES = 1 << 10;
const ANY_WIDTH = 256;

/**
 * The issue slots and units of the cycles ahead. Booking them in program order gives older
 * instructions priority, as an issue queue that selects the oldest does.
 */
export class IssueCalendar {
  /** Instructions that have dispatched and issue after `swept`. */
  waiting = 0;
  /** Instructions that issue in the cycle `swept`. */
  issuedLast = 0;
  /** The slot cause of the last unit that turned a ready instruction away, and until when it did. */
  contended = 0;
  contendedUntil = 0;
  private bytes = new Uint8Array(INITIAL_CYCLES << Cycle.Shift);
  private words = new Int32Array(this.bytes.buffer);
  private mask = INITIAL_CYCLES - 1;
  private swept = 0;
  /** No later cycle is booked. */
  private horizon = 0;
  /** Per class, a stretch of cycles known to be full, which a search jumps over. */
  private readonly fullFrom = new Int32Array(Unit.Count);
  private readonly fullUntil = new Int32Array(Unit.Count);
  private readonly width: number;
  private readonly perCycle: Float64Array;

  constructor(p: Parameters, counts: Counts) {
    this.width = p['core.issueWidth'];
    this.perCycle = counts.histogram('issue.perCycle', this.width);
  }

  /** Dispatch has reached a cycle: what issues until then leaves the queue. */
  sweep(to: number): void {
    if (to <= this.swept) return;
    const { words, mask } = this;
    const last = earlier(to, this.horizon);
    let issued = 0;
    for (let cycle = this.swept + 1; cycle <= last; cycle++) {
      const at = (cycle & mask) << 2;
      issued = words[at + 3];
      if (issued === 0) continue;
      issued &= 0xff;
      this.waiting -= issued;
      this.perCycle[issued]++;
      words[at] = words[at + 1] = words[at + 2] = words[at + 3] = 0;
    }
    this.issuedLast = issued;
    this.swept = to;
  }

  /** The next cycle in which something issues. There must be one. */
  nextIssue(): number {
    let cycle = this.swept + 1;
    while (this.bytes[((cycle & this.mask) << Cycle.Shift) + Cycle.Issued] === 0) cycle++;
    return cycle;
  }

  /** Books an issue slot and a unit in the first cycle from `earliest` on that has both. */
  issue(units: UnitClass, earliest: number): number {
    if (earliest > this.horizon) this.extendTo(earliest);
    const { bytes } = this;
    const at = (earliest & this.mask) << Cycle.Shift;
    const inUse = bytes[at | units.shared];
    const issued = bytes[at | Cycle.Issued];
    if (inUse === units.size || issued === this.width) return this.issueLater(units, earliest);
    bytes[at | units.shared] = inUse + 1;
    bytes[at | Cycle.Issued] = issued + 1;
    this.waiting++;
    return earliest;
  }

  /**
   * Keeps a unit that is not pipelined for more cycles after an issue, and returns when it is done.
   * A real unit would finish and delay the older work booked meanwhile; those times are settled, so
   * this one works around it, which takes the same time in all.
   */
  occupy(units: UnitClass, issuedAt: number, latency: number): number {
    let cycle = issuedAt;
    for (let left = latency - 1; left > 0; left--) {
      if (++cycle > this.horizon) this.extendTo(cycle);
      const isFree = this.bytes[((cycle & this.mask) << Cycle.Shift) | units.shared] < units.size;
      if (!isFree) cycle = this.search(units, cycle, ANY_WIDTH);
      const at = (cycle & this.mask) << Cycle.Shift;
      this.bytes[at | units.shared]++;
      this.bytes[at | Cycle.IsBooked] = 1;
    }
    return cycle + 1;
  }

  private issueLater(units: UnitClass, earliest: number): number {
    this.contended = units.stall;
    this.contendedUntil = this.search(units, earliest, this.width);
    return this.issue(units, this.contendedUntil);
  }

  /** The first cycle with a free unit after one that has none. */
  private search({ shared, size }: UnitClass, full: number, width: number): number {
    const { bytes, mask, fullFrom, fullUntil, horizon } = this;
    const isKnown = full >= fullFrom[shared] && full <= fullUntil[shared];
    let cycle = isKnown ? fullUntil[shared] : full + 1;
    for (; cycle <= horizon; cycle++) {
      const at = (cycle & mask) << Cycle.Shift;
      if (bytes[at | shared] < size && bytes[at | Cycle.Issued] < width) break;
    }
    if (!isKnown) fullFrom[shared] = full;
    fullUntil[shared] = cycle;
    if (cycle > horizon) this.extendTo(cycle);
    return cycle;
  }

  private extendTo(cycle: number): void {
    while (cycle - this.swept > this.mask) this.grow();
    this.horizon = cycle;
  }

  private grow(): void {
    const { bytes, mask } = this;
    this.bytes = new Uint8Array(2 * bytes.length);
    this.words = new Int32Array(this.bytes.buffer);
    this.mask = 2 * mask + 1;
    for (let cycle = this.swept + 1; cycle <= this.horizon; cycle++) {
      const from = (cycle & mask) << Cycle.Shift;
      this.bytes.set(
        bytes.subarray(from, from + (1 << Cycle.Shift)),
        (cycle & this.mask) << Cycle.Shift,
      );
    }
  }
}
