import { InputError } from '../../analysis/vocabulary/errors.ts';
import { cpiOf } from '../../analysis/vocabulary/run.ts';
import { geometricMean } from '../../analysis/what-if/designs.ts';
import type { Job, Outcome } from '../executors/job.ts';
import type { Runnable } from '../targets/programs.ts';
import type { BuiltinTarget, Target } from '../targets/target.ts';

/** Runs jobs and reports their failures. */
export type RunJobs = (jobs: Job[]) => Promise<Outcome[]>;

export interface Speed {
  /** The geometric mean over the benchmarks. */
  cpi: number;
  benchmarks: Record<string, number>;
}

export function asBuiltin(target: Target, command: string): BuiltinTarget {
  if (target.kind === 'builtin') return target;
  throw new InputError(
    `${command} changes the parameters of a built-in engine, and ${target.name} is none. \`plumbline calibrate\` fits one to it.`,
  );
}

/**
 * Runs the same programs on each variant of a core. A program that fails on all is left out, and
 * a variant on which another fails has no speed, so that every mean is over the same benchmarks.
 */
export async function speedsOf(
  variants: Target[],
  programs: Runnable[],
  run: RunJobs,
): Promise<(Speed | null)[]> {
  const outcomes = await run(
    variants.flatMap((target) => programs.map((program) => ({ target, program }))),
  );
  const byVariant = variants.map((_, index) =>
    outcomes.slice(index * programs.length, (index + 1) * programs.length),
  );
  const runs = programs.map((_, program) => byVariant.some((own) => own[program].failure === null));
  return byVariant.map((all) => {
    const own = all.filter((_, program) => runs[program]);
    const wholes = own
      .flatMap(({ benchmarks }) => benchmarks)
      .filter((result) => !result.slice && cpiOf(result));
    if (wholes.length === 0 || own.some(({ failure }) => failure !== null)) return null;
    const pairs = wholes.map((result): [string, number] => [
      result.benchmark,
      Number(cpiOf(result)),
    ]);
    return {
      cpi: geometricMean(pairs.map(([, cpi]) => cpi)),
      benchmarks: Object.fromEntries(pairs),
    };
  });
}
