// The engines, for worker threads. This is bundled as one file of its own: see .ci/bundle.js.
import type { BuiltinTarget } from '../targets/target.ts';
import { runBuiltin } from './builtin.ts';
import { raiseInliningBudgets } from './inlining.ts';
import { failureOf, type Result, type Task } from './job.ts';

raiseInliningBudgets();

export { evaluate } from '../calibration/evaluate.ts';

/** Errors lose their class between threads, so it returns them. */
export function simulate({ task, spool }: { task: Task<BuiltinTarget>; spool?: string }): Result {
  try {
    return runBuiltin(task, spool);
  } catch (error) {
    return failureOf(error);
  }
}
