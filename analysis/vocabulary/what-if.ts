import type { ParameterValue } from './run.ts';

/** Paths are gathered for latencies from a quarter to four times the run's. */
export const REACH = 4;

/** Cycles by parameter key. */
export type Latencies = Record<string, number>;

/**
 * A path through the dependence graph: it takes `fixed` cycles and each latency so many times. A
 * latency that also lengthens a wrong path, and so the walk after it, counts more than once.
 */
export interface Path {
  fixed: number;
  /** In the order of the model's `keys`. */
  counts: number[];
}

export function lengthOf({ fixed, counts }: Path, latencies: number[]): number {
  let cycles = fixed;
  for (let key = 0; key < counts.length; key++) cycles += counts[key] * latencies[key];
  return cycles;
}

/** The dependence graph of a stretch of a benchmark, as a search for its paths sees it. */
export interface PathFinder {
  /** The latencies of the traced run. */
  own: number[];
  /** For those that the core has and the stretch uses: the index, and how far it may move. */
  reaches: { key: number; low: number; high: number }[];
  criticalAt(latencies: number[]): Path;
}

/** A stretch of a benchmark, with the paths that can be its longest. */
export interface Stretch {
  paths: Path[];
  /** Latencies at which the graph was timed, the run's own first, and the cycles that it took. */
  timings: { latencies: number[]; cycles: number }[];
}

/** All that a prediction needs, in a few kilobytes a stretch. */
export interface PathModel {
  keys: string[];
  /** Those of the traced run. */
  latencies: number[];
  cycles: number;
  stretches: Stretch[];
}

/** The cycles of a critical path that have one cause. */
export interface PathPart {
  cause: string;
  cycles: number;
}

/** The cycles of a critical path that lead into the executions of one instruction. */
export interface PathLine {
  pc: number;
  text: string;
  executions: number;
  cycles: number;
  /** The largest first. */
  parts: PathPart[];
}

export interface CriticalPath {
  /** The largest first. They sum to the benchmark's cycles. */
  parts: PathPart[];
  /** Every instruction that committed, by address. */
  lines: PathLine[];
}

/** What the page needs to answer questions about one traced benchmark. */
export interface WhatIf {
  benchmark: string;
  instructions: number;
  /** Those of the run that can be asked about. */
  benchmarks: string[];
  model: PathModel;
  path: CriticalPath;
}

/** One setting of the swept parameters. */
export interface Design {
  settings: Record<string, ParameterValue>;
  /** The geometric mean over the benchmarks. */
  cpi: number;
  /** Weighted by ports. */
  storageBits: number;
  /** No other design is both as fast and as small, and better in one of the two. */
  isPareto: boolean;
  benchmarks: Record<string, number>;
}

export interface Sweep {
  target: string;
  keys: string[];
  /** By rising storage. */
  designs: Design[];
}

/** The CPI with one part of the core made perfect. */
export interface Bottleneck {
  part: string;
  /** All the other parts at once. */
  isEverything: boolean;
  settings: Record<string, ParameterValue>;
  cpi: number;
  /** The fraction of the cycles that goes. */
  gain: number;
  benchmarks: Record<string, number>;
}

export interface Bottlenecks {
  target: string;
  /** The geometric mean over the benchmarks, with nothing changed. */
  cpi: number;
  benchmarks: Record<string, number>;
  /** The largest gain first. */
  parts: Bottleneck[];
}
