import type { Sides } from '../vocabulary/sides.ts';

/** `reference` and `candidate` are cycles; `cpi` is the part of the benchmark's CPI gap. */
interface CycleGap extends Sides<number> {
  cpi: number;
}

export interface IntervalGap extends CycleGap {
  firstInstruction: number;
  lastInstruction: number;
}

export interface FunctionGap extends CycleGap {
  symbol: string;
}

export interface PcGap extends CycleGap {
  pc: string;
  text: string;
  symbol: string;
  executions: Sides<number>;
  mispredicts: Sides<number>;
  misses: Sides<number>;
  /** The mean time from issue to result. */
  latency: Sides<number | null>;
}

/** Where two traces first part ways, over the instructions that both hold. */
export interface Divergence {
  compared: number;
  /** The first committed instruction whose PC differs. */
  path: { instruction: number; pc: Sides<string> } | null;
  /** The first that commits a different number of cycles after the one before it. */
  timing: { instruction: number; pc: string; text: string; cycles: Sides<number> } | null;
}

/** A list is empty where a side lacks the table that it needs. */
export interface Alignment {
  /** In program order. */
  intervals: IntervalGap[];
  /** Largest gap first. */
  functions: FunctionGap[];
  /** By rising PC. */
  pcs: PcGap[];
  /** Null unless both sides were traced. */
  divergence: Divergence | null;
}
