import type { Alignment } from '../align/types.ts';
import type { MlpReport } from '../mlp/types.ts';
import type { Attribution, TreeNode } from '../tree/types.ts';
import type { BenchmarkResult, ParameterValue } from '../vocabulary/run.ts';
import type { Sides } from '../vocabulary/sides.ts';
import type { Stack } from '../vocabulary/stack.ts';

/** A benchmark whose CPI is known. */
export type Timed = BenchmarkResult & { cycles: number; instructions: number };

/** One benchmark on both sides. */
export interface Pair extends Sides<Timed> {
  benchmark: string;
  /** Where the two sides are weighted sums of SimPoint slices, those slices. */
  slices?: Pair[];
}

/** A CPI stack: the top level, and the CPI of every cause by its path (`backend.memory.l2`). */
export interface DetailedStack {
  top: Stack;
  causes: Record<string, number>;
  isEstimate: boolean;
}

export interface SliceSummary {
  count: number;
  /** The weight of the slices that both sides have. */
  weight: number;
  worst: { benchmark: string; error: number };
}

export interface BenchmarkComparison extends Attribution {
  benchmark: string;
  referenceCpi: number;
  candidateCpi: number;
  error: number;
  stacks: Sides<DetailedStack | null>;
  slices: SliceSummary | null;
}

export interface ParameterDifference extends Sides<ParameterValue | null> {
  parameter: string;
}

/** `reference` and `candidate` are the runs' names; `gap` and `unexplained` are means. */
export interface Comparison extends Sides<string>, Attribution {
  meanAbsError: number;
  maxAbsError: number;
  meanError: number;
  /** Worst first. */
  benchmarks: BenchmarkComparison[];
  /** The benchmarks left out, for want of a partner or of a CPI. */
  unpaired: Sides<string[]>;
  parameters: ParameterDifference[];
}

/** A counter's totals over the benchmarks; null on a side that lacks it. */
export interface CounterDifference extends Sides<number | null> {
  counter: string;
  kind: 'vocabulary' | 'raw';
  perKiloInstruction: Sides<number | null>;
  perCycle: Sides<number | null>;
  /** (candidate − reference) ÷ reference, per instruction; null where that has no value. */
  change: number | null;
  /** The sort key, from 0 to 1: large for a counter that changes much and counts much. */
  effect: number;
}

/** A formula of the user's, on both sides. */
export interface MetricValues extends Sides<number | null> {
  metric: string;
}

/** All that is said of one benchmark, or of the whole suite, where `benchmark` is null. */
export interface Explanation extends Attribution {
  benchmark: string | null;
  stacks: Sides<DetailedStack | null>;
  tree: TreeNode;
  mlp: MlpReport;
  metrics: MetricValues[];
  /** Largest effect first. */
  counters: CounterDifference[];
  /** Null for the whole suite. */
  alignment: Alignment | null;
}
