import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';

/**
 * The stalls that have frozen a front end without a fetch queue. Its own clock stands still in them.
 * A fetch is timed after the stalls of older instructions, some of which come later than it does.
 */
export class Freezes {
  /** The stalls that no fetch has passed yet: their times on the front end's clock, and lengths. */
  private readonly times: Int32Array;
  private readonly lengths: Int32Array;
  private readonly mask: number;
  private oldest = 0;
  private next = 0;
  private passed = 0;

  /** `depth` is the cycles from a fetch to dispatch, which bounds how far ahead a stall can lie. */
  constructor(depth: number, blocksPerCycle: number) {
    const size = ceilPowerOfTwo(blocksPerCycle * (depth + 2) + 1);
    this.times = new Int32Array(size);
    this.lengths = new Int32Array(size);
    this.mask = size - 1;
  }

  add(time: number, cycles: number): void {
    this.times[this.next] = time;
    this.lengths[this.next] = cycles;
    this.next = (this.next + 1) & this.mask;
  }

  /** The frozen cycles before a fetch at this time on the front end's clock, which never falls. */
  before(time: number): number {
    for (
      ;
      this.oldest !== this.next && this.times[this.oldest] <= time;
      this.oldest = (this.oldest + 1) & this.mask
    ) {
      this.passed += this.lengths[this.oldest];
    }
    return this.passed;
  }
}
