import { percent } from '../../analysis/review/format.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type {
  MeasuredSlice,
  Sampling,
  SamplingOptions,
} from '../../analysis/vocabulary/sampling.ts';
import { type Program, readElf } from '../../simulator/machine/elf.ts';
import type { Platform } from '../../simulator/machine/platform.ts';
import { findMarkers, reachOf } from '../../simulator/sampling/markers.ts';
import type { Player } from '../../simulator/sampling/player.ts';
import { timeSlices, WARM_UPS } from '../../simulator/sampling/warm-up.ts';
import type { SimulationOptions } from '../../simulator/simulation.ts';
import { DEFAULT_MAX_SAMPLED_INSTRUCTIONS } from '../executors/run-jobs.ts';
import { loadTarget } from '../targets/load.ts';
import type { Runnable } from '../targets/programs.ts';
import type { Target } from '../targets/target.ts';
import { asBuiltin } from '../what-if/variants.ts';
import { bareMetalPlatform, buildCheckpoint, type Checkpoint } from './checkpoint.ts';
import type { Plan } from './plan.ts';

const DEFAULT_MODEL = 'out-of-order';
/** Warm-ups from a core that may be nothing like the target take at most this share of a program. */
const GUESSED_SHARE = 0.25;
const FEWEST_WARM_UPS = 3;
const NOTABLE_OVERHEAD = 0.01;
/** The start-up code of a whole program is not run again: a checkpoint's own replaces its start. */
const ENTRY_INSTRUCTIONS = 2;

/** A program, and how a built-in engine would run it in the place of a target. */
export interface Subject {
  program: Program;
  options: SimulationOptions;
  /** The target is external, and nobody has named a model of it. */
  isGuess: boolean;
}

export interface CheckpointedBenchmark {
  sampling: Sampling;
  checkpoints: Checkpoint[];
}

export function subjectOf(
  target: Target,
  runnable: Runnable,
  { model, maxInstructions }: { model?: string; maxInstructions?: number },
): Subject {
  const { name, args, stdin, files } = runnable;
  const standIn =
    model === undefined && target.kind === 'builtin'
      ? target
      : asBuiltin(loadTarget(model ?? DEFAULT_MODEL), '--model');
  const { parameters } = standIn;
  const program = readElf(runnable.build(), name);
  // The word size is the file's, but the target decides how wide the floating-point registers are.
  const isa = target.isa.startsWith(`rv${program.xlen}`) ? target.isa : undefined;
  return {
    program,
    isGuess: model === undefined && target.kind !== 'builtin',
    options: {
      ...{ name, args, stdin, files, isa, platform: target.platform },
      parameters:
        parameters.engine === 'functional' ? { ...parameters, engine: 'fast' } : parameters,
      maxInstructions: maxInstructions ?? DEFAULT_MAX_SAMPLED_INSTRUCTIONS,
    },
  };
}

/** The player stands before all that the slice may need. */
function checkpointOf(
  player: Player,
  platform: Platform,
  slice: MeasuredSlice,
  limit: number,
): Checkpoint {
  const earliest = player.position;
  const back = player.bookmark();
  try {
    const markers = findMarkers(player, Math.max(slice.start, earliest), slice.end, limit);
    back();
    player.advanceTo(markers[0].sequence - slice.warmUp);
    return buildCheckpoint(player, platform, slice, markers);
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${slice.name} can have no checkpoint. ${error.message}`)
      : error;
  }
}

/** A checkpoint of each slice, with the warm-up that the slice needs on the stand-in. */
export function makeCheckpoints(
  { program, options, isGuess }: Subject,
  plan: Plan,
  { warmUp }: SamplingOptions,
): CheckpointedBenchmark[] {
  const platform = bareMetalPlatform(program, options.platform);
  const count = plan.samplings.reduce((sum, { slices }) => sum + slices.length, 0);
  const affordable = WARM_UPS.filter(
    (length, index) =>
      !isGuess ||
      index < FEWEST_WARM_UPS ||
      length * count <= GUESSED_SHARE * plan.profile.instructions,
  );
  const { player } = plan;
  const warmUps = warmUp === undefined ? affordable : [warmUp];
  return plan.samplings.map((sampling) => {
    // Before its timed region lies another benchmark's line, or a read of the counters.
    const earliest = Math.max(sampling.start + 1, ENTRY_INSTRUCTIONS);
    const firstNeeded = ({ start, end, warmUp }: MeasuredSlice): number =>
      Math.max(earliest, start - reachOf(end - start) - warmUp);
    const timed = timeSlices(player, { ...options, brief: true }, sampling.slices, warmUps);
    const checkpoints = timed.map(({ slice }) => {
      player.waymarks.prepare(firstNeeded(slice), 0);
      player.waymarks.seek(firstNeeded(slice));
      return checkpointOf(player, platform, slice, sampling.end);
    });
    return {
      sampling: { ...sampling, slices: checkpoints.map(({ slice }) => slice) },
      checkpoints,
    };
  });
}

export function overheadWarnings({ sampling, checkpoints }: CheckpointedBenchmark): string[] {
  const overhead = checkpoints.reduce(
    (sum, { slice, overhead }) => sum + slice.weight * overhead,
    0,
  );
  if (overhead <= NOTABLE_OVERHEAD) return [];
  return [
    `The loops of ${sampling.benchmark} are so tight that finding the ends of its intervals adds ${percent(overhead)} to their instructions, and their time. A longer --interval may reach an outer loop.`,
  ];
}
