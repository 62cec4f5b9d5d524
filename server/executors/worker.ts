// What worker threads do.
import type { BuiltinTarget, ExternalTarget } from '../targets/target.ts';
import { runBuiltin } from './builtin.ts';
import type { Printout } from './external.ts';
import { raiseInliningBudgets } from './inlining.ts';
import { failureOf, type Result, type Task } from './job.ts';

raiseInliningBudgets();

export { evaluate } from '../calibration/evaluate.ts';

export type Work =
  | { task: Task<BuiltinTarget>; spool?: string }
  | { task: Task<ExternalTarget>; spool: string; printout: Printout };

/** Errors lose their class between threads, so it returns them. */
export async function perform(request: Work): Promise<Result> {
  try {
    if (!('printout' in request)) return runBuiltin(request.task, request.spool);
    const { readPrintout } = await import('./printout.ts');
    return await readPrintout(request.task, request.printout, request.spool);
  } catch (error) {
    return failureOf(error);
  }
}

export async function build(identity: string): Promise<Uint8Array> {
  return (await import('../targets/bundled.ts')).buildFromIdentity(identity);
}
