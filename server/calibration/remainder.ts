import { diagnose } from '../../analysis/diagnosis/diagnose.ts';
import type { Diagnosis } from '../../analysis/diagnosis/types.ts';
import { type Outcome, succeeded } from '../executors/job.ts';
import { type JobOptions, runJobs } from '../executors/run-jobs.ts';
import { storeOutcomes } from '../executors/store-outcomes.ts';
import { sha256 } from '../files/hash.ts';
import type { Target } from '../targets/target.ts';
import type { Subject } from './subjects.ts';

/** Stores both sides as the runs `NAME-reference` and `NAME`, and diagnoses the gap that is left. */
export async function diagnoseRemainder(
  name: string,
  targets: { reference: Target; model: Target },
  subjects: Subject[],
  options: JobOptions & { workspace: string },
): Promise<Diagnosis | null> {
  const { workspace } = options;
  const known = subjects.map(({ program, reference }): Outcome => {
    const identity = { program: program.name, sha256: sha256(program.build()) };
    return { ...succeeded(reference), ...identity, state: 'cached' };
  });
  const jobs = subjects.map(({ program }) => ({ target: targets.model, program }));
  const outcomes = await runJobs(jobs, options);
  const reference = await storeOutcomes(workspace, `${name}-reference`, targets.reference, known);
  const candidate = await storeOutcomes(workspace, name, targets.model, outcomes);
  return reference && candidate && diagnose({ reference, candidate });
}
