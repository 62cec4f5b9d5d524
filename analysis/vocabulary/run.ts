import type { Intervals, Profile } from './tables.ts';

/** Vocabulary names, and a source's raw counters under their own. What is absent is not known. */
export type Counters = Record<string, number>;
export type Histograms = Record<string, number[]>;
export type ParameterValue = number | string | boolean;

/** One dump of one core in an imported file. */
export interface Segment {
  core: number;
  /** From 1. */
  dump: number;
  cycles: number | null;
  instructions: number | null;
  counters: Counters;
}

/** All that is known of one benchmark, but its trace. */
export interface BenchmarkResult {
  benchmark: string;
  cycles: number | null;
  instructions: number | null;
  checksum: string | null;
  counters: Counters;
  histograms: Histograms;
  segments: Segment[];
  /** The `slots.*` counters were derived from stall counters that overlap. */
  stackIsEstimate?: boolean;
  /** The sequence numbers of the first and last instruction of the timed region. */
  firstInstruction?: number;
  lastInstruction?: number;
  /** For a SimPoint slice: the benchmark that it samples, and its weight there. */
  slice?: { of: string; weight: number };
  /** Parameters that came with this benchmark alone, such as a gem5 `config.ini`. */
  parameters?: Record<string, ParameterValue>;
  intervals?: Intervals;
  profile?: Profile;
}

/** An immutable set of results. Analysis never asks where one came from. */
export interface Run {
  name: string;
  /** Null for an anonymous or imported run that has none. */
  parameters: Record<string, ParameterValue> | null;
  benchmarks: BenchmarkResult[];
}

export function cpiOf({
  cycles,
  instructions,
}: Pick<BenchmarkResult, 'cycles' | 'instructions'>): number | null {
  return cycles !== null && instructions ? cycles / instructions : null;
}
