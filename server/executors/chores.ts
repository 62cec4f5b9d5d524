// What worker threads do besides running the engines. Each loads its code when first called.
import type { ExternalTarget } from '../targets/target.ts';
import type { Printout } from './external.ts';
import { failureOf, type Result, type Task } from './job.ts';

export interface Ended {
  task: Task<ExternalTarget>;
  printout: Printout;
  spool: string;
}

/** Errors lose their class between threads, so it returns them. */
export async function read({ task, printout, spool }: Ended): Promise<Result> {
  try {
    return await (await import('./printout.ts')).readPrintout(task, printout, spool);
  } catch (error) {
    return failureOf(error);
  }
}

export async function build(identity: string): Promise<Uint8Array> {
  return (await import('../targets/bundled.ts')).buildFromIdentity(identity);
}
