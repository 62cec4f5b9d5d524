import { type Command, Option } from 'commander';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { counted } from '../../analysis/vocabulary/wording.ts';
import { DEFAULT_MAX_INSTRUCTIONS } from '../../simulator/simulation.ts';
import type { Job, Outcome } from '../executors/job.ts';
import {
  DEFAULT_MAX_TRACED_INSTRUCTIONS,
  type JobOptions,
  runJobs,
} from '../executors/run-jobs.ts';
import {
  DEFAULT_BATCH_SECONDS,
  type SlurmOptions,
  slurmExecutor,
} from '../executors/slurm/executor.ts';
import { openScratch } from '../store/scratch.ts';
import { loadTarget } from '../targets/load.ts';
import { type Resolved, type Runnable, resolvePrograms } from '../targets/programs.ts';
import type { Target } from '../targets/target.ts';
import { interruptibly } from './interrupt.ts';
import { type CommonOptions, collect, positiveNumber, wholeNumber } from './options.ts';
import { EXIT, fail, warn } from './output.ts';
import { withProgress } from './progress.ts';
import { formatCount } from './text.ts';

const MAX_WORKERS = 1024;

export interface ExecutionOptions extends CommonOptions, SlurmOptions {
  set?: string[];
  executor?: 'local' | 'slurm';
  maxInstructions?: number;
  timeout?: number;
  cache?: boolean;
}

/** The options of every command that runs programs. */
export function addExecutionOptions(command: Command): Command {
  const limits = `${formatCount(DEFAULT_MAX_INSTRUCTIONS)}; traced, ${formatCount(DEFAULT_MAX_TRACED_INSTRUCTIONS)}`;
  return command
    .option(
      '--set <key=value>',
      'change a parameter or knob of the target; may be repeated',
      collect,
    )
    .option('--jobs <n>', 'programs at once (default: one a core)', wholeNumber(1, MAX_WORKERS))
    .option(
      '--max-instructions <n>',
      `a built-in engine gives up on a program after so many (default: ${limits})`,
      wholeNumber(1),
    )
    .option(
      '--timeout <seconds>',
      "an external target's limit for one program (default: its file's, or 3600)",
      positiveNumber,
    )
    .option('--no-cache', 'run programs again even if their results are cached')
    .optionsGroup('On a cluster:')
    .addOption(new Option('--executor <kind>', 'where programs run').choices(['local', 'slurm']))
    .option('--partition <name>', 'the Slurm partition')
    .option('--account <name>', 'the Slurm account')
    .option('--walltime <limit>', 'for each array task, as sbatch takes it: 30 or 2:00:00')
    .option('--memory <size>', 'for each array task, as sbatch takes it: 2G')
    .option('--sbatch <argument>', 'such as --sbatch=--qos=long; may be repeated', collect)
    .option(
      '--batch-seconds <n>',
      `short programs share an array task up to this (default: ${DEFAULT_BATCH_SECONDS})`,
      positiveNumber,
    )
    .optionsGroup('Options:');
}

/** The target with `--set` and `--timeout` applied. */
export function targetOf(name: string, { set, timeout }: ExecutionOptions): Target {
  const target = loadTarget(name, set);
  return target.kind === 'external' && timeout ? { ...target, timeout } : target;
}

/** Reports the names that are no program, and goes on with the others. */
export function checkedPrograms(names: string[], target: Target): Resolved {
  const resolved = resolvePrograms(names, target);
  for (const problem of resolved.problems) fail(EXIT.badInput, problem);
  return resolved;
}

export const programsOf = (names: string[], target: Target): Runnable[] =>
  checkedPrograms(names, target).programs;

export function jobOptionsOf(options: ExecutionOptions): JobOptions {
  const { workspace, jobs, maxInstructions, cache } = options;
  const onCluster = options.executor === 'slurm';
  if (!onCluster && (options.partition ?? options.account ?? options.walltime ?? options.memory)) {
    throw new InputError('--partition, --account, --walltime and --memory need --executor slurm.');
  }
  return {
    workspace,
    workers: jobs,
    executor: onCluster ? slurmExecutor({ ...options, onNote: warn }) : undefined,
    maxInstructions,
    cache: cache === false ? 'refresh' : true,
  };
}

/** Prints the warnings and failures, and sets the exit status by them. */
export function reportOutcomes(outcomes: Outcome[]): void {
  for (const warning of new Set(outcomes.flatMap(({ warnings }) => warnings))) warn(warning);
  for (const { program, failure, isBadInput, state } of outcomes) {
    if (failure === null || state === 'interrupted') continue;
    fail(isBadInput ? EXIT.badInput : EXIT.targetFailed, `${program}: ${failure}`);
  }
  const left = outcomes.filter(({ state }) => state === 'interrupted').length;
  if (left === 0) return;
  const remedy = 'What finished is kept: repeat the command to run the rest.';
  fail(EXIT.interrupted, `Interrupted with ${counted(left, 'program')} to go. ${remedy}`);
}

/** `runJobs` for a command: with a progress bar, Ctrl-C, and failures printed. See `withDetails`. */
export async function execute(
  options: ExecutionOptions,
  jobs: Job[],
  extra: JobOptions = {},
): Promise<Outcome[]> {
  const outcomes = await interruptibly((signal) =>
    withProgress('Running', (update) =>
      runJobs(jobs, {
        ...jobOptionsOf(options),
        signal,
        holder: openScratch(options.workspace).folder,
        onProgress: ({ done, total, fraction }) => update(fraction, `${done} of ${total} programs`),
        ...extra,
      }),
    ),
  );
  reportOutcomes(outcomes);
  return outcomes;
}
