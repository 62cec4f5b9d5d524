import type { SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import { failureOf, type Job, type Outcome, succeeded } from '../executors/job.ts';
import { sha256 } from '../files/hash.ts';
import type { RunJobs } from '../what-if/variants.ts';
import { bareMetalPlatform } from './checkpoint.ts';
import { makeCheckpoints, overheadWarnings, subjectOf } from './checkpoints.ts';
import { estimate, planSamples, SHORT_WARNING } from './plan.ts';

interface Settings {
  model?: string;
  maxInstructions?: number;
}

/** The jobs that stand for one program, and how their outcomes give its own. */
interface Delegation {
  jobs: Job[];
  combine(outcomes: Outcome[]): Outcome;
}

function delegate(
  { target, program: runnable }: Job,
  sampling: SamplingOptions,
  settings: Settings,
): Delegation {
  const subject = subjectOf(target, runnable, settings);
  bareMetalPlatform(subject.program, target.platform);
  const plan = planSamples(subject.program, subject.options, sampling);
  if (plan.isShort) {
    return {
      jobs: [{ target, program: runnable }],
      combine: ([outcome]) => ({ ...outcome, warnings: [...outcome.warnings, SHORT_WARNING] }),
    };
  }
  const made = makeCheckpoints(subject, plan, sampling);
  const identity = { program: runnable.name, sha256: sha256(runnable.build()) };
  const combine = (outcomes: Outcome[]): Outcome => {
    const failed = outcomes.find(({ failure }) => failure !== null);
    if (failed) {
      return {
        ...failed,
        ...identity,
        failure: `its checkpoint ${failed.program}: ${failed.failure}`,
      };
    }
    const results = new Map(
      outcomes.flatMap(({ benchmarks }) => benchmarks).map((result) => [result.benchmark, result]),
    );
    const timed = made.map(({ checkpoints }) =>
      checkpoints.map(({ slice }) => {
        const instructions = slice.end - slice.start;
        const cycles = Number(results.get(slice.name)?.cycles);
        return {
          cycles,
          instructions,
          counters: {},
          histograms: {},
          slice: { ...slice, cpi: cycles / instructions },
        };
      }),
    );
    const benchmarks = plan.profile.benchmarks.flatMap((profiled, index) =>
      estimate(profiled, timed[index]),
    );
    const samplings = made.map(({ sampling }, index) => ({
      ...sampling,
      slices: timed[index].map(({ slice }) => slice),
    }));
    return {
      ...succeeded(benchmarks, made.flatMap(overheadWarnings)),
      ...identity,
      samplings,
      state: 'ran',
    };
  };
  const jobs = made
    .flatMap(({ checkpoints }) => checkpoints)
    .map(({ slice, elf }) => ({
      target,
      program: { name: slice.name, benchmarks: [slice.name], build: () => elf },
    }));
  return { jobs, combine };
}

/** Estimates programs on a target that is no built-in engine, by running their checkpoints. */
export async function sampleByCheckpoints(
  jobs: Job[],
  sampling: SamplingOptions,
  settings: Settings,
  run: RunJobs,
): Promise<Outcome[]> {
  const delegations = jobs.map((job): Delegation => {
    try {
      return delegate(job, sampling, settings);
    } catch (error) {
      const outcome: Outcome = {
        ...failureOf(error),
        program: job.program.name,
        sha256: '',
        state: 'ran',
      };
      return { jobs: [], combine: () => outcome };
    }
  });
  const outcomes = await run(delegations.flatMap((delegation) => delegation.jobs));
  return delegations.map(({ jobs: own, combine }) => combine(outcomes.splice(0, own.length)));
}
