import { ProgramError } from '../analysis/vocabulary/errors.ts';
import type { Machine } from './machine/machine.ts';
import type { Parameters } from './parameters/schema.ts';
import type { Recorder } from './recording/recorder.ts';

/** Times are 32-bit integers. The margin leaves room for what is still in flight. */
export const MAX_CYCLES = 2_100_000_000;

export function tooLong(): ProgramError {
  return new ProgramError(
    `The program has not ended after ${MAX_CYCLES.toLocaleString('en')} cycles or instructions, the most that an engine can time. Shorten it.`,
  );
}

export interface Engine {
  /** Prefixes of the counters that its structure cannot give. */
  unreported: readonly string[];
  /** Such as the parameters that are set but that it ignores. */
  warnings(parameters: Parameters): string[];
  /** Runs the program to its end, and returns the cycles that it took. */
  run(machine: Machine, parameters: Parameters, recorder: Recorder): number;
}
