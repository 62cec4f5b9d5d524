import type { Sampling, SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import type { Program } from '../../simulator/machine/elf.ts';
import {
  NotWorthwhile,
  type TimedSlice,
  timeSlices,
  WARM_UPS,
} from '../../simulator/sampling/warm-up.ts';
import { ENGINES, simulate } from '../../simulator/simulate.ts';
import type { Simulation, SimulationOptions } from '../../simulator/simulation.ts';
import { estimate, type Plan, planSamples, SHORT_WARNING } from './plan.ts';

const COLD_WARNING =
  'Programs that take so long to warm the caches that sampling would save nothing ran in full.';

/** Null where a full run would be quicker, and no option insists on slices. */
function timePlan(
  { player, profile, samplings }: Plan,
  options: SimulationOptions,
  { warmUp, interval }: SamplingOptions,
): TimedSlice[][] | null {
  const warmUps = warmUp === undefined ? WARM_UPS : [warmUp];
  const fullCost = (warmUp ?? interval) === undefined ? profile.instructions : Infinity;
  try {
    return samplings.map(({ slices }) => timeSlices(player, options, slices, warmUps, fullCost));
  } catch (error) {
    if (error instanceof NotWorthwhile) return null;
    throw error;
  }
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
  const timed = plan.isShort ? null : timePlan(plan, options, sampling);
  if (timed === null) {
    const reason = plan.isShort ? SHORT_WARNING : COLD_WARNING;
    return { ...simulate(program, options), warnings: [...warnings, reason] };
  }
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
