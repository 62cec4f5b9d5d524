/** The instructions that an interval spent in each basic block, by the block's number. */
export type BlockVector = Map<number, number>;

/** An interval that stands for others. Interval n begins at instruction n × the interval's length. */
export interface Point {
  interval: number;
  weight: number;
}

export interface SamplingOptions {
  /** Instructions in an interval. By default it grows with the program. */
  interval?: number;
  /** The most intervals that stand for one benchmark. */
  points?: number;
  /** One length for all, in place of a measured one for each. */
  warmUp?: number;
  /** In place of clustering. */
  given?: Point[];
}

/** The CPI at the start of an interval after a warm-up of some length. */
export interface Trial {
  warmUp: number;
  cpi: number;
}

export interface Slice extends Point {
  name: string;
  /** Sequence numbers: its first instruction, and the one after its last. */
  start: number;
  end: number;
}

export interface MeasuredSlice extends Slice {
  cpi: number;
  /** The shortest warm-up beyond which the CPI stayed the same. */
  warmUp: number;
  trials: Trial[];
}

/** How one benchmark was sampled. */
export interface Sampling<Of extends Slice = MeasuredSlice> {
  benchmark: string;
  /** The sequence numbers of the timed region, as for a slice. */
  start: number;
  end: number;
  intervalLength: number;
  /** For each interval from the region's first on, the slice that stands for it, if that is known. */
  phases: number[];
  slices: Of[];
}

export const weightedCpi = (slices: { weight: number; cpi: number }[]): number =>
  slices.reduce((sum, { weight, cpi }) => sum + weight * cpi, 0) /
  slices.reduce((sum, { weight }) => sum + weight, 0);
