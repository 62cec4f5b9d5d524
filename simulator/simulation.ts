import type { BenchmarkResult } from '../analysis/vocabulary/run.ts';
import type { TraceChunk } from '../analysis/vocabulary/tables.ts';
import type { Platform } from './machine/platform.ts';
import type { Parameters } from './parameters/schema.ts';

export const DEFAULT_MAX_INSTRUCTIONS = 2_000_000_000;

export interface SimulationOptions {
  /** The benchmark's name, for a program that prints no `@bench` line. */
  name: string;
  parameters: Parameters;
  platform: Platform;
  isa?: string;
  args?: string[];
  stdin?: Uint8Array;
  /** What a `linux` program may open, by name. */
  files?: Record<string, Uint8Array>;
  /** A program that has not ended by then is a `ProgramError`. */
  maxInstructions?: number;
  /** Leaves out histograms, occupancies, intervals and profiles, which a search has no use for. */
  brief?: boolean;
  /**
   * Turns tracing on. Chunks cover the whole program, in order; a benchmark's part of them lies
   * from its `firstInstruction` to its `lastInstruction`. The arrays are filled again after the call.
   */
  onTrace?: (chunk: TraceChunk) => void;
  onConsole?: (byte: number) => void;
}

export interface Simulation {
  benchmarks: BenchmarkResult[];
  exitCode: number;
  /** Such as the parameters that the engine ignores. */
  warnings: string[];
}
