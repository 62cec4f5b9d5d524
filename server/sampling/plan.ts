import { DEFAULT_POINTS } from '../../analysis/sampling/clustering.ts';
import { chooseSlices } from '../../analysis/sampling/slices.ts';
import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { Sampling, SamplingOptions, Slice } from '../../analysis/vocabulary/sampling.ts';
import type { Program } from '../../simulator/machine/elf.ts';
import { Player } from '../../simulator/sampling/player.ts';
import { type BlockProfile, profileBlocks } from '../../simulator/sampling/profile.ts';
import type { Measurement } from '../../simulator/sampling/slice-recorder.ts';
import type { SimulationOptions } from '../../simulator/simulation.ts';
import { combineSlices } from '../importers/simpoint/combine.ts';
import { sumHistograms } from '../importers/sums.ts';

/** Warm-ups and trials cost about so many times what the slices themselves do. */
const OVERHEAD = 5;

/** A program's profile, and the slices that stand for each of its benchmarks. */
export interface Plan {
  /** At the program's entry, with its code translated already. */
  player: Player;
  profile: BlockProfile;
  samplings: Sampling<Slice>[];
  /** Sampling would save nothing. */
  isShort: boolean;
}

export function planSamples(
  program: Program,
  options: SimulationOptions,
  sampling: SamplingOptions & { exact?: boolean },
): Plan {
  const player = new Player(program, options);
  const profile = profileBlocks(player, options, sampling);
  const { benchmarks, exitCode, instructions, intervalLength, vectors } = profile;
  if (exitCode !== 0) throw new ProgramError(`The program ended with status ${exitCode}.`);
  const samplings = benchmarks.map(
    ({ benchmark, firstInstruction: start = 0, lastInstruction = 0 }) =>
      chooseSlices(
        { benchmark, start, end: lastInstruction + 1, intervalLength },
        vectors,
        sampling,
      ),
  );
  const isShort =
    !sampling.given &&
    sampling.interval === undefined &&
    instructions <= OVERHEAD * (sampling.points ?? DEFAULT_POINTS) * intervalLength;
  return { player, profile, samplings, isShort };
}

export const SHORT_WARNING = 'Programs that are too short to gain from sampling ran in full.';

/** The estimate of a whole benchmark, and after it the slices that it rests on. */
export function estimate(
  profiled: BenchmarkResult,
  measured: (Measurement & { slice: Slice })[],
): BenchmarkResult[] {
  const { benchmark, instructions } = profiled;
  const slices = measured.map(
    ({ slice, ...measurement }): BenchmarkResult => ({
      ...measurement,
      benchmark: slice.name,
      checksum: null,
      segments: [],
      firstInstruction: slice.start,
      lastInstruction: slice.end - 1,
      slice: { of: benchmark, weight: slice.weight },
    }),
  );
  const [mean] = combineSlices(benchmark, slices) ?? [];
  if (!mean) throw new ProgramError(`No slice of ${benchmark} gave a time.`);
  const scale = Number(instructions) / Number(mean.instructions);
  const counters = Object.fromEntries(
    Object.entries(mean.counters).map(([name, value]) => [name, scale * value]),
  );
  const histograms = sumHistograms([mean.histograms], [scale]);
  const cycles = Math.round(scale * Number(mean.cycles));
  return [{ ...profiled, cycles, counters, histograms }, ...slices];
}
