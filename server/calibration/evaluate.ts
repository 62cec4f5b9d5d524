import { runBuiltin } from '../executors/builtin.ts';
import { failureOf, type Task } from '../executors/job.ts';
import type { BuiltinTarget } from '../targets/target.ts';
import { type Packed, pack } from './packing.ts';

export interface Evaluation {
  task: Task<BuiltinTarget>;
  benchmarks: string[];
}

/** One run of a search, on a worker thread: its numbers, or why it failed. */
export function evaluate({ task, benchmarks }: Evaluation): Packed | string {
  try {
    return pack(benchmarks, runBuiltin(task).benchmarks);
  } catch (error) {
    return String(failureOf(error).failure);
  }
}
