import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ProgramError } from '../../../analysis/vocabulary/errors.ts';
import { PACKAGE_ROOT } from '../../package.ts';
import {
  concurrencyOf,
  DETACH,
  type ExecutionContext,
  type Executor,
  type Finish,
  failed,
  type Task,
} from '../job.ts';
import { OutputTail } from '../output-tail.ts';
import { packBatches } from './batches.ts';
import { arrayLimit, cancel, type QueuedTask, queuedTasks, submit } from './commands.ts';
import { Submission } from './submission.ts';

export const DEFAULT_BATCH_SECONDS = 60;
const ATTEMPTS = 3;
/** A fifth of what a whole cluster holds by default (MaxJobCount). */
const MAX_QUEUED = 2000;
/** Both intervals grow with the wait, since a cluster's controller and file server are shared. */
const FOLDER_POLL_MS = [200, 2000];
const QUEUE_POLL_MS = [1000, 30_000];
const MAX_QUEUE_FAILURES = 20;
const ABANDONED_MS = 3_600_000;
/** Reasons for waiting that no amount of waiting ends. */
const HOPELESS =
  /^(Partition(TimeLimit|Config|NodeLimit|Down|Inactive)|Invalid|BadConstraints|JobHeld|launch failed)|PerJob/;

export interface SlurmOptions {
  partition?: string;
  account?: string;
  /** For each array task, in sbatch's formats. */
  walltime?: string;
  memory?: string;
  /** Further arguments of sbatch. */
  sbatch?: string[];
  /** Short jobs share an array task, up to about this long. */
  batchSeconds?: number;
  /** The most array tasks that may run at once. */
  jobs?: number;
  onNote?(message: string): void;
}

interface Placement {
  submission: Submission;
  index: number;
  /** How many looks at the queue in a row have not found it. */
  absences: number;
}

/** Sees one list of tasks through the cluster. */
class Campaign {
  private readonly unfinished: Map<string, Task>;
  private readonly placements = new Map<string, Placement>();
  private readonly losses = new Map<string, number>();
  private readonly submissions = new Set<Submission>();
  private readonly notes = new Set<string>();
  private readonly concurrency: number;
  private queueFailures = 0;

  constructor(
    tasks: Task[],
    private readonly context: ExecutionContext,
    private readonly finish: Finish,
    private readonly options: SlurmOptions,
  ) {
    this.unfinished = new Map(tasks.map((task) => [task.key, task]));
    this.concurrency = concurrencyOf(tasks, options.jobs ?? Number.POSITIVE_INFINITY);
  }

  async run(): Promise<void> {
    const started = Date.now();
    const interval = ([least, most]: number[]): number =>
      Math.min(most, Math.max(least, (Date.now() - started) / 20));
    this.reattach(await queuedTasks());
    const limit = await arrayLimit();
    try {
      for (let nextLook = 0; this.unfinished.size > 0 && !this.context.signal.aborted; ) {
        if (Date.now() >= nextLook) {
          if (nextLook > 0) await this.noticeLosses();
          await this.submitWaiting(limit);
          nextLook = Date.now() + interval(QUEUE_POLL_MS);
        }
        await sleep(interval(FOLDER_POLL_MS));
        this.collect();
      }
    } catch (error) {
      // Ctrl-C reaches a Slurm command that is running, too.
      if (!this.context.signal.aborted) throw error;
    } finally {
      if (this.context.signal.reason !== DETACH) await this.withdraw();
      else this.note('The jobs go on in Slurm. Repeat the command to re-attach to them.');
    }
  }

  private note(message: string): void {
    if (!this.notes.has(message)) this.options.onNote?.(message);
    this.notes.add(message);
  }

  private place(submission: Submission): void {
    for (const [index, keys] of submission.keys().entries()) {
      for (const key of keys.filter((wanted) => this.unfinished.has(wanted))) {
        this.placements.set(key, { submission, index, absences: 0 });
        this.submissions.add(submission);
      }
    }
  }

  /** Takes over the arrays of a command that died. Those still queued come last, and so prevail. */
  private reattach(queued: QueuedTask[]): void {
    const names = new Set(queued.map(({ jobName }) => jobName));
    const isQueued = ({ jobName }: Submission): number => Number(names.has(jobName));
    const found = Submission.allIn(this.context.workspace);
    for (const submission of found.sort((a, b) => isQueued(a) - isQueued(b))) {
      if (!isQueued(submission) && submission.ageMs() > ABANDONED_MS) submission.remove();
      else this.place(submission);
    }
    const { size } = this.placements;
    if (size > 0) this.note(`Re-attached to ${size} of the programs, which were submitted before.`);
  }

  private settle(...[task, result, seconds]: Parameters<Finish>): void {
    this.unfinished.delete(task.key);
    this.placements.delete(task.key);
    this.finish(task, result, seconds);
  }

  private collect(): void {
    const awaited = new Set([...this.placements.values()].map(({ submission }) => submission));
    for (const submission of awaited) {
      for (const key of submission.reportedKeys()) {
        const task = this.unfinished.get(key);
        const report = task && submission.report(key, this.context.holder);
        if (report) this.settle(task, report.result, report.seconds);
      }
    }
  }

  private async noticeLosses(): Promise<void> {
    let queued: QueuedTask[];
    try {
      queued = await queuedTasks();
      this.queueFailures = 0;
    } catch (error) {
      if (++this.queueFailures < MAX_QUEUE_FAILURES) return;
      throw error;
    }
    this.collect();
    const reasons = new Map(queued.map((task) => [`${task.jobName} ${task.index}`, task.reason]));
    for (const [key, placement] of this.placements) {
      const reason = reasons.get(`${placement.submission.jobName} ${placement.index}`);
      if (reason && HOPELESS.test(reason)) this.note(`Slurm is holding jobs back: ${reason}.`);
      placement.absences = reason === undefined ? placement.absences + 1 : 0;
      // A shared file system may show a report only after its task has left the queue.
      if (placement.absences > 1) this.retry(key, placement);
    }
  }

  private retry(key: string, { submission, index }: Placement): void {
    const losses = (this.losses.get(key) ?? 0) + 1;
    const task = this.unfinished.get(key);
    this.losses.set(key, losses);
    this.placements.delete(key);
    this.note('Slurm ended a task before it had finished. Its programs are submitted again.');
    if (losses < ATTEMPTS || !task) return;
    const tail = new OutputTail();
    tail.add(submission.log(index));
    const remedy =
      'Check --walltime and --memory, and that the nodes see the workspace and Plumbline.';
    this.settle(task, failed(`Slurm lost it ${ATTEMPTS} times. ${remedy}${tail}`), 0);
  }

  private async submitWaiting(arrayLimit: number): Promise<void> {
    const waiting = [...this.unfinished.values()].filter(({ key }) => !this.placements.has(key));
    // One that was lost goes alone, in case it is what brought its batch down.
    const expected = (task: Task) =>
      this.losses.has(task.key) ? Number.POSITIVE_INFINITY : this.context.expected(task);
    const batches = packBatches(
      waiting,
      this.options.batchSeconds ?? DEFAULT_BATCH_SECONDS,
      expected,
    );
    for (let most = arrayLimit; batches.length > 0 && !this.context.signal.aborted; ) {
      const placed = [...this.placements.values()];
      const queued = new Set(placed.map(({ submission, index }) => submission.jobName + index))
        .size;
      const size = Math.min(batches.length, most, MAX_QUEUED - queued);
      // Slurm limits what runs at once for each array apart.
      if (size <= 0 || (queued > 0 && Number.isFinite(this.concurrency))) return;
      if (await this.submitArray(batches.slice(0, size))) batches.splice(0, size);
      else if (size > 1) most = size >> 1;
      else if (queued > 0) return;
      else {
        throw new ProgramError('Slurm takes no more of your jobs. Try again when some have ended.');
      }
    }
  }

  private async submitArray(batches: Task[][]): Promise<boolean> {
    const { partition, account, walltime, memory, sbatch = [] } = this.options;
    const [workspace, keep] = [resolve(this.context.workspace), this.context.keep];
    const submission = Submission.create(
      workspace,
      batches.map((tasks) => ({ workspace, keep, tasks })),
    );
    // Before sbatch answers, so that it is cancelled whatever happens to sbatch.
    this.submissions.add(submission);
    const chosen = Object.entries({ partition, account, time: walltime, mem: memory });
    const throttle = Number.isFinite(this.concurrency) ? `%${this.concurrency}` : '';
    const options = [
      ...chosen.flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`)),
      ...sbatch,
      `--job-name=${submission.jobName}`,
      `--array=0-${batches.length - 1}${throttle}`,
      `--chdir=${submission.folder}`,
      '--output=%a.log',
    ];
    const program = join(PACKAGE_ROOT, 'dist', 'array-task.js');
    const isAccepted = await submit(options, [process.execPath, program, submission.folder]);
    if (isAccepted) this.place(submission);
    else submission.remove();
    return isAccepted;
  }

  /** An array that also holds other programs is left to the command that wants them. */
  private async withdraw(): Promise<void> {
    for (const submission of this.submissions) {
      const reported = new Set(submission.reportedKeys());
      const open = submission.keys().flatMap((keys) => keys.filter((key) => !reported.has(key)));
      if (!open.every((key) => this.unfinished.has(key) || this.losses.has(key))) continue;
      try {
        if (open.length > 0) await cancel(submission.jobName);
        submission.remove();
      } catch {
        this.note(`Could not cancel the jobs named ${submission.jobName}. Use scancel.`);
      }
    }
  }
}

/** Runs tasks as Slurm job arrays. The nodes have to see the workspace, Node and this package. */
export function slurmExecutor(options: SlurmOptions = {}): Executor {
  return (tasks, context, finish) => new Campaign(tasks, context, finish, options).run();
}
