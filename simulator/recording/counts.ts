import {
  COUNTER_NAMES,
  type CounterName,
  type HistogramName,
} from '../../analysis/vocabulary/counters.ts';
import type { SlotCause } from '../../analysis/vocabulary/stack.ts';

const INDEX = new Map(COUNTER_NAMES.map((name, index) => [name as string, index]));

/** Takes the counts of parts that have no counters of their own. */
export const DISCARDED = COUNTER_NAMES.length;

/** Where a counter is in `Counts.counters`. Look it up once, outside hot loops. */
export const counter = (name: CounterName): number => INDEX.get(name) ?? DISCARDED;
export const slot = (cause: SlotCause): number => counter(`slots.${cause}`);
/** For families whose members differ, such as `l1d.loadMisses` and no `l2.loadMisses`. */
export const counterIfAny = (name: string): number => INDEX.get(name) ?? DISCARDED;

/** A part that keeps its most frequent counts in fields of its own, which costs less. */
export interface Tally {
  /** Adds them to the counters, and starts again. */
  flush(): void;
}

/** All that an engine has counted since the program's entry. */
export class Counts {
  readonly counters = new Float64Array(DISCARDED + 1);
  readonly histograms = new Map<HistogramName, Float64Array>();
  private readonly tallies: Tally[] = [];

  include<Part extends Tally>(part: Part): Part {
    this.tallies.push(part);
    return part;
  }

  /** A copy of the counters. It brings them and the histograms up to date. */
  read(): Float64Array {
    for (const tally of this.tallies) tally.flush();
    return this.counters.slice();
  }

  /** Starts a histogram with bins from 0 to `most`. */
  histogram(name: HistogramName, most: number): Float64Array {
    const bins = new Float64Array(most + 1);
    this.histograms.set(name, bins);
    return bins;
  }
}
