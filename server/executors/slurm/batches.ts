import type { Task } from '../job.ts';

/** For a program that has never run here. A user's own, on RTL, gets an array task to itself. */
function guessSeconds({ target, benchmarks }: Task): number {
  const isGenerated = benchmarks !== undefined;
  if (target.kind === 'builtin') return isGenerated ? 1 : 15;
  return isGenerated ? 10 : Number.POSITIVE_INFINITY;
}

/** Packs tasks, in their order, into batches that should each take at most `seconds`. */
export function packBatches(
  tasks: Task[],
  seconds: number,
  expected: (task: Task) => number | undefined,
): Task[][] {
  const batches: Task[][] = [];
  let room = -1;
  for (const task of tasks) {
    const cost = expected(task) ?? guessSeconds(task);
    if (cost > room) {
      batches.push([]);
      room = seconds;
    }
    batches[batches.length - 1].push(task);
    room -= cost;
  }
  return batches;
}
