import type { Sampling, SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import type { Program } from '../../simulator/machine/elf.ts';
import { timeSlices, WARM_UPS } from '../../simulator/sampling/warm-up.ts';
import { ENGINES, simulate } from '../../simulator/simulate.ts';
import type { Simulation, SimulationOptions } from '../../simulator/simulation.ts';
import { estimate, planSamples, SHORT_WARNING } from './plan.ts';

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
  if (plan.isShort) {
    return { ...simulate(program, options), warnings: [...warnings, SHORT_WARNING] };
  }
  const warmUps = sampling.warmUp === undefined ? WARM_UPS : [sampling.warmUp];
  const timed = plan.samplings.map(({ slices }) =>
    timeSlices(plan.player, options, slices, warmUps),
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
