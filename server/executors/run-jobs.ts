import { availableParallelism } from 'node:os';
import { sum, sumBy } from '../../analysis/compare/statistics.ts';
import { DEFAULT_MAX_INSTRUCTIONS } from '../../simulator/simulation.ts';
import { sha256 } from '../files/hash.ts';
import { withScratch } from '../store/scratch.ts';
import { DEFAULT_WORKSPACE } from '../store/workspace.ts';
import type { RecordedTarget } from '../targets/target.ts';
import { Builds } from './builds.ts';
import { readCached } from './cache.ts';
import { Durations } from './durations.ts';
import { keyOf } from './fingerprint.ts';
import { withDetails } from './held.ts';
import {
  type Executor,
  failed,
  failureOf,
  type Job,
  type Outcome,
  type Result,
  succeeded,
  type Task,
} from './job.ts';
import { localExecutor } from './local.ts';

/** A trace takes about 100 bytes of scratch space for each instruction while it is written. */
export const DEFAULT_MAX_TRACED_INSTRUCTIONS = 100_000_000;
export const DEFAULT_MAX_SAMPLED_INSTRUCTIONS = 50_000_000_000;

export interface Progress {
  done: number;
  total: number;
  /** Of the expected time of the jobs that were not cached. */
  fraction: number;
}

export interface JobOptions {
  workspace?: string;
  /** How many jobs run at once on this machine; one for each core unless given. */
  workers?: number;
  /** In place of this machine. */
  executor?: Executor;
  /** Built-in engines leave out histograms, intervals and profiles. */
  brief?: boolean;
  /** A scratch folder in which the bulk of the results waits for `storeOutcomes`, and not in memory. */
  holder?: string;
  /** Needs a `holder`. */
  trace?: boolean;
  maxInstructions?: number;
  /** False neither reads nor writes the cache, and so keeps no trace. `refresh` only writes it. */
  cache?: boolean | 'refresh';
  /** Stops the jobs. Those that had not finished come back as `interrupted`. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

type Settled = JobOptions & { workspace: string; holder: string };

function replay(target: RecordedTarget, hash: string, repetition: number): Result {
  const recorded = target.results.get(hash);
  if (recorded) return succeeded(structuredClone(recorded[repetition % recorded.length]));
  return failed(
    `The recording ${target.name} does not hold this program, or holds another build of it. ` +
      'Make it again with `plumbline record`.',
  );
}

/** A job's result if it is already known, and otherwise the task that will give it. */
function plan(job: Job, builds: Builds, options: Settled): [hash: string, Result | Task] {
  const { target, program, repetition = 0 } = job;
  const { name, benchmarks, args, stdin, files, sample } = program;
  const { workspace, holder, brief = false, trace = false, cache = true } = options;
  const usualLimit = trace
    ? DEFAULT_MAX_TRACED_INSTRUCTIONS
    : sample
      ? DEFAULT_MAX_SAMPLED_INSTRUCTIONS
      : DEFAULT_MAX_INSTRUCTIONS;
  const maxInstructions = options.maxInstructions ?? usualLimit;
  let elf: Uint8Array;
  try {
    elf = builds.of(program);
  } catch (error) {
    return ['', failureOf(error)];
  }
  const hash = sha256(elf);
  if (target.kind === 'recording') return [hash, replay(target, hash, repetition)];
  const how = { brief, trace, maxInstructions, repetition };
  const task = { target, name, benchmarks, elf, args, stdin, files, sample, ...how };
  const key = keyOf(task);
  const mayReuse = cache === true && (target.kind === 'builtin' || target.cache);
  return [hash, (mayReuse && readCached(workspace, key, holder)) || { ...task, key }];
}

async function performAll(tasks: Task[], options: Settled, total: number) {
  const { workspace, holder, signal = new AbortController().signal, onProgress } = options;
  const results = new Map<string, Result>();
  if (tasks.length === 0 || signal.aborted) return results;
  const keep = options.cache !== false;
  const durations = new Durations(workspace);
  const expected = new Map(tasks.map((task) => [task, durations.of(task)]));
  const known = [...expected.values()].filter((seconds) => seconds !== undefined);
  const typical = sum(known) / known.length || 1;
  const whole = sumBy(tasks, (task) => expected.get(task) ?? typical);
  let fraction = 0;
  const report = () => onProgress?.({ done: total - tasks.length + results.size, total, fraction });

  report();
  const executor = options.executor ?? localExecutor(options.workers);
  const context = { workspace, keep, holder, signal, expected: (task: Task) => expected.get(task) };
  await executor(durations.longestFirst(tasks), context, (task, result, seconds) => {
    results.set(task.key, result);
    if (keep && result.failure === null) durations.note(task, seconds);
    fraction += (expected.get(task) ?? typical) / whole;
    report();
  });
  durations.save();
  return results;
}

async function runHeld(jobs: Job[], options: Settled): Promise<Outcome[]> {
  const builds = new Builds(options.workspace);
  const programs = jobs.map(({ program }) => program);
  await builds.prepare(programs, options.workers ?? availableParallelism());
  const plans = jobs.map((job) => plan(job, builds, options));
  const tasks = new Map(plans.flatMap(([, next]) => ('key' in next ? [[next.key, next]] : [])));
  const results = await performAll([...tasks.values()], options, jobs.length);
  const outcomes = plans.map(([hash, next], index): Outcome => {
    const identity = { program: jobs[index].program.name, sha256: hash };
    if (!('key' in next)) return { ...next, ...identity, state: 'cached' };
    const result = results.get(next.key);
    if (result) return { ...result, ...identity, state: 'ran' };
    return { ...failed('It was interrupted.'), ...identity, state: 'interrupted' };
  });
  if (options.cache !== false && outcomes.some(({ failure }) => failure === null)) builds.save();
  return outcomes;
}

/** Runs programs on targets, and stores no run. The outcomes are in the order of the jobs. */
export function runJobs(jobs: Job[], options: JobOptions = {}): Promise<Outcome[]> {
  const { workspace = DEFAULT_WORKSPACE, holder } = options;
  if (holder !== undefined) return runHeld(jobs, { ...options, workspace, holder });
  return withScratch(workspace, async (scratch) => {
    const outcomes = await runHeld(jobs, { ...options, workspace, holder: scratch });
    return outcomes.map((outcome) => ({ ...withDetails(outcome), traces: [] }));
  });
}
