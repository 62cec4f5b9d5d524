import { mkdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { errorCode } from '../files/errors.ts';
import { randomName } from '../files/write.ts';
import { withScratch } from '../store/scratch.ts';
import { writeCached } from './cache.ts';
import { runExternal } from './external.ts';
import { keyOf, mentionedFiles } from './fingerprint.ts';
import { hold } from './held.ts';
import {
  concurrencyOf,
  type ExecutionContext,
  type Executor,
  failed,
  failureOf,
  type Result,
  type Task,
} from './job.ts';
import { inWorker } from './pool.ts';
import { splitSpool } from './split-spool.ts';

async function compute(task: Task, folder: string, threads: number, signal: AbortSignal) {
  const { target } = task;
  const spool = join(folder, 'spool');
  let work: Promise<Result>;
  if (target.kind === 'builtin') {
    const request = { task: { ...task, target }, spool: task.trace ? spool : undefined };
    work = inWorker('simulate', request, threads, signal);
  } else {
    try {
      const printout = await runExternal({ ...task, target }, join(folder, 'work'), signal);
      work = inWorker('read', { task: { ...task, target }, printout, spool }, threads, signal);
    } catch (error) {
      signal.throwIfAborted();
      return failureOf(error);
    }
  }
  const result = await work.catch((error) => {
    if (errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY') return failed('It ran out of memory.');
    throw error;
  });
  if (result.failure !== null) return result;
  return { ...result, traces: await splitSpool(spool, result.benchmarks, folder, signal) };
}

async function perform(task: Task, scratch: string, threads: number, context: ExecutionContext) {
  const mentioned = () => (task.target.kind === 'external' ? mentionedFiles(task.target) : {});
  const folder = join(scratch, task.key);
  // Making and removing a folder can take longer than a short simulation.
  if (task.trace || task.target.kind === 'external') mkdirSync(folder);
  try {
    const before = mentioned();
    const result = await compute(task, folder, threads, context.signal);
    if (result.failure !== null || !context.keep) return result;
    // A file that changed meanwhile is one that the command writes.
    const unchanged = Object.entries(mentioned()).filter(([path, hash]) => before[path] === hash);
    const entry = { result: hold(result, context.holder), reads: Object.fromEntries(unchanged) };
    // If the simulator was rebuilt meanwhile, nobody knows which build gave this result.
    const key = keyOf(task) === task.key ? task.key : randomName();
    writeCached(context.workspace, key, entry, scratch);
    return entry.result;
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Runs tasks in the order given, on worker threads and as child processes of this machine. */
export function localExecutor(workers = availableParallelism()): Executor {
  return (tasks, context, finish) =>
    withScratch(context.workspace, async (scratch) => {
      const lanes = concurrencyOf(tasks, workers);
      const queue = tasks.toReversed();
      const errors: unknown[] = [];
      const stops = Array.from({ length: lanes }, () => new AbortController());
      const stopAll = () => stops.map((stop) => stop.abort());
      context.signal.addEventListener('abort', stopAll);

      async function lane({ signal }: AbortController): Promise<void> {
        try {
          for (let task = queue.pop(); task && !signal.aborted; task = queue.pop()) {
            const started = performance.now();
            const result = await perform(task, scratch, workers, { ...context, signal });
            finish(task, result, (performance.now() - started) / 1000);
          }
        } catch (error) {
          if (!signal.aborted) errors.push(error);
          stopAll();
        }
      }

      await Promise.all(stops.map(lane));
      context.signal.removeEventListener('abort', stopAll);
      if (errors.length > 0) throw errors[0];
    });
}
