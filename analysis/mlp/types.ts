import type { Sides } from '../vocabulary/sides.ts';

/** From the inside out. Each stands for the requests in flight to that level. */
export const MLP_LEVELS = ['l1d', 'l2', 'l3', 'memory'] as const;
export type MlpLevel = (typeof MLP_LEVELS)[number];

export interface Parallelism {
  /** Element n is the cycles with n requests in flight; empty where only the mean is known. */
  histogram: number[];
  mean: number;
  /** The count against which the histogram is piled, if it is. */
  ceiling: number | null;
}

export interface LevelComparison extends Sides<Parallelism | null> {
  level: MlpLevel;
  differs: boolean;
}

/** `likely`: its own counters moved. `possible`: the levels fit, and no counter decides. */
export type Verdict = 'likely' | 'possible' | 'cleared' | 'unknown';

export interface ChecklistRow {
  suspect: string;
  /** The levels at which this suspect would show. */
  levels: MlpLevel[];
  verdict: Verdict;
  evidence: string;
}

/** The least CPI that the long-latency loads allow at the measured MLP. */
export interface CpiBound {
  longLoads: number;
  mlp: number;
  missLatency: number;
  minCpi: number;
  cpi: number;
}

/** The ROB entries that would hide the slowest on-chip access. */
export interface WindowNeed {
  level: MlpLevel;
  latency: number;
  dispatchWidth: number;
  withTlbHit: number;
  withWalk: number | null;
  robSize: number | null;
  fallsShort: boolean | null;
}

export interface MlpReport {
  levels: LevelComparison[];
  /** The innermost level that differs. */
  firstDifference: MlpLevel | null;
  checklist: ChecklistRow[];
  bound: Sides<CpiBound | null>;
  window: Sides<WindowNeed | null>;
}
