import { execFile } from 'node:child_process';
import { userInfo } from 'node:os';
import { InputError, ProgramError } from '../../../analysis/vocabulary/errors.ts';

/** Slurm's own default for MaxArraySize. */
const USUAL_ARRAY_LIMIT = 1001;
const ENDED = new Set([
  'BOOT_FAIL',
  'CANCELLED',
  'COMPLETED',
  'DEADLINE',
  'FAILED',
  'NODE_FAIL',
  'OUT_OF_MEMORY',
  'PREEMPTED',
  'TIMEOUT',
]);

/** Variables such as SQUEUE_PARTITION would hide jobs, which would then be taken for lost. */
const environment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^S(QUEUE|CANCEL)_/.test(name)),
  );

function slurm(program: string, args: string[]): Promise<string> {
  return new Promise((succeed, refuse) => {
    execFile(program, args, { env: environment(), maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) succeed(stdout);
      else if (error.code === 'ENOENT') {
        refuse(new InputError(`${program} is not on PATH. Use --executor slurm on a login node.`));
      } else refuse(new ProgramError(stderr.trim() || `${program} failed: ${error.message}`));
    });
  });
}

/** The most tasks that the site allows in one array. */
export async function arrayLimit(): Promise<number> {
  const configuration = await slurm('scontrol', ['show', 'config']).catch(() => '');
  const size = /^MaxArraySize\s*=\s*(\d+)/m.exec(configuration)?.[1] ?? USUAL_ARRAY_LIMIT;
  const tasks = /max_array_tasks=(\d+)/.exec(configuration)?.[1] ?? size;
  if (Number(size) === 0) throw new InputError('This cluster has turned job arrays off.');
  return Math.min(Number(size), Number(tasks));
}

export interface QueuedTask {
  jobName: string;
  index: number;
  /** Why it is not running, in Slurm's words. */
  reason: string;
}

/** This user's array tasks that have not ended. */
export async function queuedTasks(): Promise<QueuedTask[]> {
  // Without --states, squeue leaves out suspended jobs, and without --all hidden partitions.
  const filters = ['--all', '--states=all', `--user=${userInfo().username}`];
  const listing = await slurm('squeue', [
    '--noheader',
    '--array',
    ...filters,
    '--format=%T|%K|%j|%r',
  ]);
  return listing.split('\n').flatMap((line) => {
    const [state, index, jobName, reason] = line.trim().split('|');
    return jobName && !ENDED.has(state) ? { jobName, index: Number(index), reason } : [];
  });
}

const shellWord = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** False where the site's limit on submitted jobs refuses it for now. */
export async function submit(options: string[], command: string[]): Promise<boolean> {
  try {
    await slurm('sbatch', [...options, `--wrap=exec ${command.map(shellWord).join(' ')}`]);
    return true;
  } catch (error) {
    if (/(Max|Grp)SubmitJob/.test((error as Error).message)) return false;
    throw error;
  }
}

export async function cancel(jobName: string): Promise<void> {
  await slurm('scancel', [`--user=${userInfo().username}`, `--name=${jobName}`]);
}
