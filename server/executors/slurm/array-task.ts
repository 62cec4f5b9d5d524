// The program that each task of a job array runs: `node array-task.js SUBMISSION_FOLDER`.
import { localExecutor } from '../local.ts';
import { Submission } from './submission.ts';

/** Slurm signals a simulator and this process together, and the simulator may die first. */
const SIGNAL_LAG_MS = 1000;

const submission = new Submission(process.argv[2]);
const { workspace, keep, tasks } = submission.batch(Number(process.env.SLURM_ARRAY_TASK_ID));
const controller = new AbortController();
process.once('SIGTERM', () => controller.abort());
const { signal } = controller;

// A requeued task starts again from here.
const reported = new Set(submission.reportedKeys());
const left = tasks.filter(({ key }) => !reported.has(key));
const context = { workspace, keep, holder: submission.holder, signal, expected: () => undefined };
await localExecutor(1)(left, context, ({ key }, result, seconds) => {
  const save = () => submission.saveReport(key, { result, seconds });
  if (result.failure === null) save();
  else setTimeout(() => signal.aborted || save(), SIGNAL_LAG_MS);
});
