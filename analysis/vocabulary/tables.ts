/*
 * The columnar tables of a benchmark. All columns of a table have one length. Times are cycles
 * from the program's entry, and NaN stands for what is unknown or never happened. Sequence
 * numbers count committed instructions from the program's entry, from 0.
 */

/** The counters again, per stretch of committed instructions. */
export interface Intervals {
  firstInstruction: Float64Array;
  instructions: Float64Array;
  cycles: Float64Array;
  counters: Record<string, Float64Array>;
}

/** One row for each PC that committed. */
export interface Profile {
  pc: Float64Array;
  /** The disassembly. */
  text: string[];
  /** The function that holds the PC; empty where the program names none. */
  symbol: string[];
  executions: Float64Array;
  /** Each cycle is charged to the next instruction to commit, so this sums to the cycles. */
  cycles: Float64Array;
  mispredicts: Float64Array;
  /** Loads that the L1 did not serve. */
  misses: Float64Array;
  /** From issue to result, summed. */
  latency: Float64Array;
}

export const TRACE_STAGES = ['fetch', 'decode', 'dispatch', 'issue', 'complete', 'end'] as const;
export type TraceStage = (typeof TRACE_STAGES)[number];

/**
 * Instructions in fetch order, flushed ones too, with the cycle at which each entered each stage.
 * `end` is its commit or flush. A long trace comes as several chunks.
 */
export interface Trace extends Record<TraceStage, Float64Array> {
  /** Rises with fetch order. */
  id: Float64Array;
  /** For a flushed instruction, that of the next one in fetch order to commit. */
  sequence: Float64Array;
  flushed: Uint8Array;
  pc: Float64Array;
  /** The data address of a load or store. */
  address: Float64Array;
  /** The disassembly. */
  text: string[];
  /** What else an imported trace says of the instruction, such as its own stages. */
  detail?: string[];
}

/** What served an access, by the number in a `level` column. */
export const LEVELS = ['unknown', 'l1', 'l2', 'l3', 'memory'] as const;

/** Committed loads that the L1 did not serve, by rising sequence number. */
export interface Loads {
  sequence: Float64Array;
  pc: Float64Array;
  /** When the request left for the next level, after any wait for a store or an MSHR. */
  issue: Float64Array;
  response: Float64Array;
  level: Uint8Array;
}

/** What a fill goes into, by the number in its `cache` column. `tlb` is either first-level one. */
export const FILLED = ['l1i', 'l1d', 'l2', 'l3', 'walkCache', 'l2tlb', 'tlb'] as const;

/**
 * The lines and pages that a built-in engine's caches and TLBs fetched, prefetches too, in the order
 * in which they began. What a fill sets off in outer caches follows it.
 */
export interface Fills {
  /** How many instructions had committed. */
  sequence: Float64Array;
  /** An index into `FILLED`. */
  cache: Float64Array;
  address: Float64Array;
  evicts_dirty: Float64Array;
  /** The access of the core that set it off: 0 a load, 1 a store, 2 a fetch, 3 a translation. */
  access: Float64Array;
  access_address: Float64Array;
  access_cycle: Float64Array;
}

/** A part of a trace, as an engine or an importer streams it. Either table may be empty. */
export interface TraceChunk {
  instructions: Trace;
  loads: Loads;
  fills?: Fills;
}
