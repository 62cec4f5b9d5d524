import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { Sampling } from '../../analysis/vocabulary/sampling.ts';
import type { TraceFiles } from '../store/trace-writer.ts';
import type { Runnable } from '../targets/programs.ts';
import type { BuiltinTarget, ExternalTarget, Target } from '../targets/target.ts';

export interface Job {
  target: Target;
  program: Runnable;
  /** From 0. Repetitions of one program on a noisy target are run and cached apart. */
  repetition?: number;
}

/** A job with all that decides its result, as plain data for a worker or another machine. */
export interface Task<Kind = BuiltinTarget | ExternalTarget>
  extends Omit<Runnable, 'build' | 'identity'> {
  /** Names the result in the cache. */
  key: string;
  target: Kind;
  elf: Uint8Array;
  brief: boolean;
  trace: boolean;
  maxInstructions: number;
  repetition: number;
}

export interface Result {
  /** None where it failed. */
  benchmarks: BenchmarkResult[];
  /** For each benchmark that has one, at the same index. */
  traces: (TraceFiles | null)[];
  warnings: string[];
  /** How the benchmarks were sampled, where they were. */
  samplings?: Sampling[];
  /** Why there is no result. */
  failure: string | null;
  /** The failure lies in what was asked for, and not in how it ran. */
  isBadInput?: boolean;
  /** Stays with a result in the cache, and is never given to another. */
  id?: string;
  /** The file of the benchmarks' histograms, intervals and profiles, while they are not in memory. */
  details?: { path: string; checksum: string };
}

export interface Outcome extends Result {
  program: string;
  sha256: string;
  state: 'ran' | 'cached' | 'interrupted';
}

export const succeeded = (benchmarks: BenchmarkResult[], warnings: string[] = []): Result => ({
  benchmarks,
  traces: [],
  warnings,
  failure: null,
});

export const failed = (failure: string, isBadInput = false): Result => ({
  ...succeeded([]),
  failure,
  isBadInput,
});

/** One program's fault loses no other's result. Anything else, such as a full disk, goes on up. */
export function failureOf(error: unknown): Result {
  if (error instanceof InputError) return failed(error.message, true);
  if (error instanceof ProgramError) return failed(error.message);
  if (!(error instanceof Error) || 'syscall' in error || process.env.PLUMBLINE_DEBUG) throw error;
  return failed(`${error.message}. This is a fault in Plumbline: PLUMBLINE_DEBUG=1 shows where.`);
}

/** How many of these tasks may run at once, given their targets' own limits. */
export function concurrencyOf(tasks: Task[], most: number): number {
  const limits = tasks.map(({ target }) => (target.kind === 'external' && target.jobs) || most);
  return limits.reduce((least, limit) => Math.min(least, limit), most);
}

/** The reason to abort with when the command must end, but jobs on a cluster may go on. */
export const DETACH = new DOMException('The command was told to end.', 'AbortError');

export type Finish = (task: Task, result: Result, seconds: number) => void;

/** Where tasks run. It reports each one's result as it comes, and ends early on the signal. */
export type Executor = (tasks: Task[], context: ExecutionContext, finish: Finish) => Promise<void>;

export interface ExecutionContext {
  workspace: string;
  /** Whether results go into the cache. */
  keep: boolean;
  /** The folder that takes the files of those results. */
  holder: string;
  /** How long a task took last time, in seconds. */
  expected(task: Task): number | undefined;
  signal: AbortSignal;
}
