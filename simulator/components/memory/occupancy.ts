import { type Counts, counter, type Tally } from '../../recording/counts.ts';
import { earlier, later } from '../time.ts';
import type { Depth } from './level.ts';

const enum Cycles {
  Count = 1 << 15,
  Mask = Count - 1,
  /** The most that pass before they are counted, and how far ahead that leaves room to look. */
  Uncounted = 1 << 10,
  Ahead = Mask - Uncounted,
}

const MOST = 512;

type LevelName = 'l1d' | 'l2' | 'l3' | 'memory';

/** The counts of one level. */
class LevelTally implements Tally {
  private requestCycles = 0;
  private busyCycles = 0;
  private readonly whileStalled: Float64Array;

  constructor(
    private readonly name: LevelName,
    private readonly counts: Counts,
  ) {
    this.whileStalled = counts.histogram(`mlp.${name}`, MOST);
    counts.include(this);
  }

  count(requests: number, cycles: number, isStalled: boolean): void {
    if (requests === 0) return;
    this.requestCycles += requests * cycles;
    this.busyCycles += cycles;
    if (isStalled === true) this.whileStalled[Math.min(requests, MOST)] += cycles;
  }

  flush(): void {
    const { counters } = this.counts;
    counters[counter(`${this.name}.occupancy`)] += this.requestCycles;
    counters[counter(`${this.name}.busyCycles`)] += this.busyCycles;
    this.requestCycles = this.busyCycles = 0;
  }
}

/** Counts the demand data requests in flight to each level, cycle by cycle. */
export class Occupancy implements Tally {
  /** Per cycle, the change at the two inner levels and at the two outer ones, 16 bits each. */
  private readonly changes = new Int32Array(2 * Cycles.Count);
  private readonly levels: Record<LevelName, LevelTally>;
  private inner = 0;
  private outer = 0;
  /** The cycles from `swept` to `passed` are yet to be counted, and were all stalled or none. */
  private swept = 0;
  private passed = 0;
  private isStalled = false;

  constructor(counts: Counts) {
    // It comes before its levels, which take their counts from it.
    counts.include(this);
    this.levels = {
      l1d: new LevelTally('l1d', counts),
      l2: new LevelTally('l2', counts),
      l3: new LevelTally('l3', counts),
      memory: new LevelTally('memory', counts),
    };
  }

  add(depth: Depth, from: number, to: number): void {
    const { changes, passed } = this;
    const start = later(from, passed);
    const end = earlier(to, passed + Cycles.Ahead);
    if (start >= end) return;
    const word = (depth - 1) >> 1;
    const one = depth & 1 ? 1 : 1 << 16;
    changes[((start & Cycles.Mask) << 1) | word] += one;
    changes[((end & Cycles.Mask) << 1) | word] -= one;
  }

  /** The cycles before `to` have passed. In all of them dispatch was stalled, or in none. */
  pass(to: number, isStalled: boolean): void {
    if (to <= this.passed) return;
    if (isStalled !== this.isStalled) this.flush();
    this.isStalled = isStalled;
    this.passed = to;
    if (to - this.swept > Cycles.Uncounted) this.flush();
  }

  flush(): void {
    const { changes, passed } = this;
    let { inner, outer } = this;
    let since = this.swept;
    for (let cycle = since; cycle < passed; cycle++) {
      const at = (cycle & Cycles.Mask) << 1;
      const innerChange = changes[at];
      const outerChange = changes[at | 1];
      if ((innerChange | outerChange) === 0) continue;
      changes[at] = changes[at | 1] = 0;
      this.tally(inner, outer, cycle - since);
      inner = (inner + innerChange) | 0;
      outer = (outer + outerChange) | 0;
      since = cycle;
    }
    this.tally(inner, outer, passed - since);
    this.inner = inner;
    this.outer = outer;
    this.swept = passed;
  }

  private tally(inner: number, outer: number, cycles: number): void {
    const { levels, isStalled } = this;
    levels.l1d.count(inner & 0xffff, cycles, isStalled);
    if (((inner >>> 16) | outer) === 0) return;
    levels.l2.count(inner >>> 16, cycles, isStalled);
    levels.l3.count(outer & 0xffff, cycles, isStalled);
    levels.memory.count(outer >>> 16, cycles, isStalled);
  }
}
