import type { Intervals } from '../../analysis/vocabulary/tables.ts';

/** The counters as they stood when so many instructions had committed. */
export interface Sample {
  sequence: number;
  cycle: number;
  counters: Float64Array;
}

const SHORTEST = 1024;
const MOST = 64;

/**
 * Cuts a stretch of unknown length into at most 64 equal intervals, by doubling their length as it
 * grows. Two runs of the same instructions are cut in the same places.
 */
export class Sampler {
  private samples: Sample[];
  private length = SHORTEST;

  constructor(start: Sample) {
    this.samples = [start];
  }

  /** The sequence number at which it wants the next sample. */
  get due(): number {
    return this.samples[0].sequence + this.samples.length * this.length;
  }

  add(sample: Sample): void {
    this.samples.push(sample);
    if (this.samples.length <= MOST) return;
    this.samples = this.samples.filter((_, index) => index % 2 === 0);
    this.length *= 2;
  }

  /** `columns` gives the name and index of each counter to report. */
  intervals(end: Sample, columns: [string, number][]): Intervals {
    const edges = [...this.samples.filter((sample) => sample.sequence < end.sequence), end];
    const starts = edges.slice(0, -1);
    const change = (read: (sample: Sample) => number): Float64Array =>
      Float64Array.from(starts, (start, index) => read(edges[index + 1]) - read(start));
    return {
      firstInstruction: Float64Array.from(starts, (start) => start.sequence),
      instructions: change((sample) => sample.sequence),
      cycles: change((sample) => sample.cycle),
      counters: Object.fromEntries(
        columns.map(([name, at]) => [name, change((sample) => sample.counters[at])]),
      ),
    };
  }
}
