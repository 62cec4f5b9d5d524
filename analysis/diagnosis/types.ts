import type { ParameterDifference } from '../compare/types.ts';
import type { Component } from '../vocabulary/components.ts';
import type { Sides } from '../vocabulary/sides.ts';

export type Aspect =
  'latency' | 'miss-rate' | 'parallelism' | 'throughput' | 'capacity' | 'consistency';

export interface Place {
  benchmark: string;
  pc: string | null;
  firstInstruction: number | null;
  lastInstruction: number | null;
}

export interface Finding {
  component: Component;
  aspect: Aspect;
  /** The finding in one sentence. */
  summary: string;
  /** The CPI that it explains, as a mean over the benchmarks: positive where the candidate is slower. */
  cpi: number;
  /** `high`: a quantity of the component itself moved. `low`: only times or stalls point to it. */
  confidence: 'high' | 'medium' | 'low';
  evidence: string[];
  /** Where it costs most, first. */
  where: Place[];
  /** The tree node that shows it, if one does. */
  node: string | null;
  /** The component of another finding whose opposite sign hides this one in the total. */
  cancels: Component | null;
  /** What to try next. */
  next: string;
}

/** `reference` and `candidate` are the runs' names. */
export interface Diagnosis extends Sides<string> {
  /** Most likely first; empty when the runs agree in time and in counters. */
  findings: Finding[];
  /** What the counters did not allow, and which would go deeper. */
  limits: string[];
  /** Shown beside the findings, and never used to produce them. */
  parameters: ParameterDifference[];
}
