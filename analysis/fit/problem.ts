import type { Counters, ParameterValue } from '../vocabulary/run.ts';

/** A value for each parameter of a candidate. */
export type Point = Record<string, ParameterValue>;

/** In the order of alignment, after the choices that decide which other parameters exist. */
export const STAGES = ['structure', 'latency', 'missRate', 'parallelism'] as const;

/** One parameter that the search may change. */
export interface Dimension {
  key: string;
  /** Ascending, unless it is a choice. */
  values: readonly ParameterValue[];
  /** Time is taken to grow in proportion to a `linear` one, such as a latency. */
  kind: 'choice' | 'ordered' | 'linear';
  stage: (typeof STAGES)[number];
  /** A probe read its starting value, which the search leaves only for a large gain. */
  isMeasured?: boolean;
}

export interface Space {
  dimensions: Dimension[];
  /** Whether a parameter has any effect at this point. */
  applies(key: string, point: Point): boolean;
  isLegal(point: Point): boolean;
}

/** What one side did with one program. */
export interface Outcome {
  /** By benchmark. */
  cycles: Record<string, number>;
  /** Summed over its benchmarks. */
  counters: Counters;
}

/** A program to be matched. Probes hold the fit to the mechanisms, and weigh less. */
export interface Case {
  name: string;
  role: 'program' | 'probe';
  /** Instructions to simulate. */
  cost: number;
  reference: Outcome;
}

/** Runs a program on the candidate; null where that failed. */
export type Simulate = (point: Point, program: Case) => Promise<Outcome | null>;

export interface Problem {
  space: Space;
  cases: Case[];
  /** The search goes on from the one that does best. */
  starts: Point[];
  simulate: Simulate;
}
