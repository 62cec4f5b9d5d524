import type { Sampling, SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import type { Program } from '../../simulator/machine/elf.ts';
import { type TimedSlice, timeSlices, WARM_UPS } from '../../simulator/sampling/warm-up.ts';
import { ENGINES, simulate } from '../../simulator/simulate.ts';
import type { Simulation, SimulationOptions } from '../../simulator/simulation.ts';
import { estimate, type Plan, planSamples, SHORT_WARNING } from './plan.ts';

/** Times every slice of a plan. The results are by benchmark. */
export function timePlan(
  options: SimulationOptions,
  { player, samplings }: Plan,
  warmUps: number[],
): TimedSlice[][] {
  const all = samplings.flatMap(({ slices }) => slices);
  const timed = timeSlices(player, options, all, warmUps);
  return samplings.map(({ slices }) => timed.splice(0, slices.length));
}

/** As `simulate`, but estimates each benchmark from weighted slices of it. */
export function simulateSampled(
  program: Program,
  options: SimulationOptions,
  sampling: SamplingOptions,
): Simulation & { samplings?: Sampling[] } {
  const { parameters } = options;
  if (parameters.engine === 'functional') return simulate(program, options);
  const plan = planSamples(program, options, sampling);
  const warnings = ENGINES[parameters.engine].warnings(parameters);
  if (plan.isShort)
    return { ...simulate(program, options), warnings: [...warnings, SHORT_WARNING] };
  const timed = timePlan(
    options,
    plan,
    sampling.warmUp === undefined ? WARM_UPS : [sampling.warmUp],
  );
  return {
    benchmarks: plan.profile.benchmarks.flatMap((profiled, index) =>
      estimate(profiled, timed[index]),
    ),
    exitCode: 0,
    warnings,
    samplings: plan.samplings.map((planned, index) => ({
      ...planned,
      slices: timed[index].map(({ slice }) => slice),
    })),
  };
}
