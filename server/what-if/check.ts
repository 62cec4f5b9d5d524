/*
 * Checking a prediction means running the program again, and a run holds only its hash. So the
 * programs of a traced run stay in the cache, under the key of its results.
 */
import { readFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { Run } from '../../analysis/vocabulary/run.ts';
import type { Latencies } from '../../analysis/vocabulary/what-if.ts';
import { findPrograms } from '../../microbenchmarks/suites.ts';
import type { Job, Outcome } from '../executors/job.ts';
import { runJobs } from '../executors/run-jobs.ts';
import { resultsKeyOf } from '../executors/store-outcomes.ts';
import { cachePath, saveInCache } from '../store/cache-folder.ts';
import type { Runnable } from '../targets/programs.ts';
import { type Target, withSettings } from '../targets/target.ts';
import type { TracedBenchmark } from './traced-run.ts';

interface Kept {
  target: Target;
  program: Omit<Runnable, 'build'>;
  /** Null for a bundled program, which can be built again. */
  elf: Uint8Array | null;
  /** Its benchmarks, by their names in the run. */
  benchmarks: string[];
}

/** None where the cache has been pruned or damaged. */
function readKept(workspace: string, resultsKey = ''): Kept[] {
  try {
    const item = resultsKey.replace(/\W/g, '');
    return deserialize(readFileSync(cachePath(workspace, 'traced-programs', item)));
  } catch {
    return [];
  }
}

export function keepPrograms(workspace: string, run: Run, jobs: Job[], outcomes: Outcome[]): void {
  const names = run.benchmarks.map(({ benchmark }) => benchmark);
  const kept = jobs.flatMap(({ target, program: { build, ...program } }, index): Kept[] => {
    const { failure, benchmarks } = outcomes[index];
    return failure === null
      ? [
          {
            target,
            program,
            elf: program.identity ? null : build(),
            benchmarks: names.splice(0, benchmarks.length),
          },
        ]
      : [];
  });
  const key = resultsKeyOf(outcomes.filter(({ failure }) => failure === null));
  if (key) saveInCache(workspace, 'traced-programs', key, serialize(kept));
}

/** The cycles that the benchmark really takes under other latencies. */
export async function simulateAgain(
  workspace: string,
  { run, result }: TracedBenchmark,
  changes: Latencies,
): Promise<number> {
  const all = readKept(workspace, run.manifest.resultsKey);
  const kept = all.find(({ benchmarks }) => benchmarks.includes(result.benchmark));
  if (kept?.target.kind !== 'builtin') {
    throw new InputError(
      `The cache does not hold the programs of "${run.name}". Run them again with --trace.`,
    );
  }
  const { target, program, elf } = kept;
  const bundled = elf
    ? undefined
    : findPrograms(program.name, target).find(({ name }) => name === program.name);
  const job = {
    target: withSettings(target, changes),
    program: { ...program, build: bundled?.build ?? (() => elf ?? new Uint8Array()) },
  };
  const [{ failure, benchmarks }] = await runJobs([job], { workspace, brief: true });
  if (failure !== null) throw new ProgramError(`${program.name}: ${failure}`);
  return Number(benchmarks[kept.benchmarks.indexOf(result.benchmark)].cycles);
}
