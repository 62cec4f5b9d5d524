import type { Priors } from '../../analysis/measure/latencies.ts';
import { measure } from '../../analysis/measure/measure.ts';
import type { Printed } from '../../analysis/measure/times.ts';
import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { Measurement } from '../../analysis/vocabulary/measurement.ts';
import { probePrograms } from '../../microbenchmarks/probes/probes.ts';
import { PARAMETER_KEYS } from '../../simulator/parameters/schema.ts';
import type { Job, Outcome } from '../executors/job.ts';
import { loadRun, SUMMARY } from '../store/load-run.ts';
import { findRun } from '../store/runs.ts';
import { resolvePrograms } from '../targets/programs.ts';
import type { Target } from '../targets/target.ts';

export interface MeasureSettings {
  quick?: boolean;
  /** Runs of each program. Unless given: one, or `NOISY_REPETITIONS` where times do not repeat. */
  repeat?: number;
  priors?: Priors;
}

export const NOISY_REPETITIONS = 7;
/** How many of the cheap first programs run twice, to see whether a target is noisy. */
const TRIAL_PROGRAMS = 2;

const timesOf = (outcome: Outcome): string => outcome.benchmarks.map(({ cycles }) => cycles).join();

/** The parameters in the order of the schema, which keeps those of one part together. */
async function read(target: string, results: Printed[], priors?: Priors): Promise<Measurement> {
  const { parameters, ...rest } = await measure(results, priors);
  const keys = PARAMETER_KEYS.filter((key) => key in parameters);
  return {
    target,
    parameters: Object.fromEntries(keys.map((key) => [key, parameters[key]])),
    ...rest,
  };
}

/** Runs the probes, with `run`, and reads the times that they print. */
export async function measureTarget(
  target: Target,
  { quick = false, repeat, priors }: MeasureSettings,
  run: (jobs: Job[]) => Promise<Outcome[]>,
): Promise<Measurement & { repetitions: number }> {
  const wanted = new Set(probePrograms(target, quick).map(({ name }) => name));
  const programs = resolvePrograms(['probes'], target).programs.filter(({ name }) =>
    wanted.has(name),
  );
  const jobsOf = (chosen: typeof programs, from: number, to: number): Job[] =>
    chosen.flatMap((program) =>
      Array.from({ length: to - from }, (_, i) => ({ target, program, repetition: from + i })),
    );
  const recorded =
    target.kind === 'recording' ? [...target.results.values()].map(({ length }) => length) : [];
  let repetitions = repeat ?? Math.max(1, ...recorded);
  const outcomes = await run(jobsOf(programs, 0, repetitions));
  const working = programs.filter((_, i) => outcomes[i * repetitions].failure === null);
  const wasInterrupted = outcomes.some(({ state }) => state === 'interrupted');
  if (repeat === undefined && target.kind === 'external' && !wasInterrupted) {
    const first = new Map(outcomes.map((outcome) => [outcome.program, timesOf(outcome)]));
    const again = await run(jobsOf(working.slice(0, TRIAL_PROGRAMS), 1, 2));
    if (
      again.some(
        (outcome) => outcome.failure === null && timesOf(outcome) !== first.get(outcome.program),
      )
    ) {
      repetitions = NOISY_REPETITIONS;
      outcomes.push(...(await run(jobsOf(working, 1, repetitions))));
    }
  }
  const results = outcomes.flatMap(({ benchmarks }) => benchmarks);
  if (results.length === 0)
    throw new ProgramError(`No probe ran on ${target.name}, so there is nothing to read.`);
  return { ...(await read(target.name, results, priors)), repetitions };
}

/** Reads stored runs of the probes, such as a board's imported logs. Several are repetitions. */
export async function measureRuns(
  workspace: string,
  names: string[],
  priors?: Priors,
): Promise<Measurement & { repetitions: number }> {
  const runs = await Promise.all(
    names.map((name) => loadRun(findRun(workspace, name), { ...SUMMARY, counters: false })),
  );
  const measurement = await read(
    names[0],
    runs.flatMap(({ benchmarks }) => benchmarks),
    priors,
  );
  if (measurement.curves.length === 0) {
    throw new InputError(
      `${names.join(', ')} holds no probe. Run or emit the suite "probes" first.`,
    );
  }
  return { ...measurement, repetitions: names.length };
}
