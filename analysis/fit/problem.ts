import type { Component } from '../vocabulary/components.ts';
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
  /** The values that agree with what a probe read. The search leaves them only for a large gain. */
  plausible?: readonly ParameterValue[];
  /** The one value that a probe read, if it read more than a range. */
  measured?: ParameterValue;
  /** A little of it is in every time. Lest others make up for it, it moves at no price. */
  isOverhead?: boolean;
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
  /** The parts of a core that a probe stresses. */
  components?: Component[];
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
  /** Typical points, from which the search borrows a part at a time. */
  donors?: Point[];
  simulate: Simulate;
}
