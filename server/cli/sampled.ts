import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Sampling, SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import type { Job, Outcome } from '../executors/job.ts';
import { runJobs } from '../executors/run-jobs.ts';
import { sampleByCheckpoints } from '../sampling/external.ts';
import { saveDocument } from '../store/documents.ts';
import { type ExecutionOptions, execute, jobOptionsOf, reportOutcomes } from './execution.ts';
import { interruptibly } from './interrupt.ts';
import { withProgress } from './progress.ts';
import type { SampleOptions } from './sample-options.ts';

/** `execute` under `--sample`. A built-in engine samples by itself, and any other runs checkpoints. */
export async function executeSampled(
  options: ExecutionOptions & SampleOptions & { trace?: boolean },
  jobs: Job[],
  sample: SamplingOptions,
): Promise<Outcome[]> {
  if (options.trace)
    throw new InputError(
      '--sample keeps no trace. To trace an interval, run its file from `plumbline checkpoint`.',
    );
  if (jobs.every(({ target }) => target.kind === 'builtin')) {
    return execute(
      options,
      jobs.map((job) => ({ ...job, program: { ...job.program, sample } })),
    );
  }
  const outcomes = await sampleByCheckpoints(jobs, sample, options, (checkpoints) =>
    interruptibly((signal) =>
      withProgress('Running', (update) =>
        runJobs(checkpoints, {
          ...jobOptionsOf(options),
          signal,
          onProgress: ({ done, total, fraction }) =>
            update(fraction, `${done} of ${total} checkpoints`),
        }),
      ),
    ),
  );
  reportOutcomes(outcomes);
  return outcomes;
}

/** Keeps for the page how each benchmark was sampled. */
export function saveSamplings(workspace: string, owner: string, samplings: Sampling[]): void {
  for (const sampling of samplings)
    saveDocument(workspace, 'samplings', `${owner}: ${sampling.benchmark}`, sampling);
}
