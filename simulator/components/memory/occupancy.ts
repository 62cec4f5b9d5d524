import { type Counts, counter } from '../../recording/counts.ts';
import { earlier, later } from '../time.ts';
import type { Depth } from './level.ts';

const CYCLES = 1 << 15;
const MASK = CYCLES - 1;
const NAMES = ['l1d', 'l2', 'l3', 'memory'] as const;
const OCCUPANCY = NAMES.map((name) => counter(`${name}.occupancy`));
const BUSY = NAMES.map((name) => counter(`${name}.busyCycles`));
const MOST = 512;

/** Counts the demand data requests in flight to each level, cycle by cycle. */
export class Occupancy {
  /** Per cycle, the change at the two inner levels and at the two outer ones, 16 bits each. */
  private readonly changes = new Int32Array(2 * CYCLES);
  private readonly counters: Float64Array;
  private readonly histograms: Float64Array[];
  private inner = 0;
  private outer = 0;
  private swept = 0;

  constructor(counts: Counts) {
    this.counters = counts.counters;
    this.histograms = NAMES.map((name) => counts.histogram(`mlp.${name}`, MOST));
  }

  add(depth: Depth, from: number, to: number): void {
    const start = later(from, this.swept);
    const end = earlier(to, this.swept + MASK);
    if (start >= end) return;
    const word = (depth - 1) >> 1;
    const one = depth & 1 ? 1 : 1 << 16;
    this.changes[2 * (start & MASK) + word] += one;
    this.changes[2 * (end & MASK) + word] -= one;
  }

  /** Counts the cycles before `to`. In all of them dispatch was stalled, or in none. */
  sweep(to: number, isStalled: boolean): void {
    const { changes } = this;
    let cycle = this.swept;
    while (cycle < to) {
      const at = 2 * (cycle & MASK);
      this.inner += changes[at];
      this.outer += changes[at + 1];
      changes[at] = 0;
      changes[at + 1] = 0;
      const start = cycle++;
      while (cycle < to && (changes[2 * (cycle & MASK)] | changes[2 * (cycle & MASK) + 1]) === 0) {
        cycle++;
      }
      if (this.inner !== 0) this.tallyPair(0, this.inner, cycle - start, isStalled);
      if (this.outer !== 0) this.tallyPair(2, this.outer, cycle - start, isStalled);
    }
    this.swept = cycle;
  }

  private tallyPair(first: number, packed: number, cycles: number, isStalled: boolean): void {
    for (let level = first, rest = packed; rest !== 0; level++, rest >>>= 16) {
      const requests = rest & 0xffff;
      if (requests === 0) continue;
      this.counters[OCCUPANCY[level]] += requests * cycles;
      this.counters[BUSY[level]] += cycles;
      if (isStalled) this.histograms[level][Math.min(requests, MOST)] += cycles;
    }
  }
}
