import type { Command } from 'commander';
import { DEFAULT_POINTS } from '../../analysis/sampling/clustering.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import { wholeNumber } from './options.ts';

const SHORTEST_INTERVAL = 100;
const LONGEST_INTERVAL = 2e8;
const MOST_POINTS = 1000;

export interface SampleOptions extends Omit<SamplingOptions, 'given'> {
  sample?: boolean;
  simpoints?: string;
  weights?: string;
  model?: string;
}

/** How intervals are chosen. */
export function addClusterOptions(command: Command): Command {
  return command
    .option(
      '--interval <n>',
      'instructions in an interval (default: 10,000, or more in a long program)',
      wholeNumber(SHORTEST_INTERVAL, LONGEST_INTERVAL),
    )
    .option(
      '--points <n>',
      `intervals that stand for a benchmark (default: ${DEFAULT_POINTS})`,
      wholeNumber(1, MOST_POINTS),
    );
}

/** That, and how they are warmed. */
export function addSliceOptions(command: Command): Command {
  return addClusterOptions(command)
    .option('--simpoints <file>', "take the intervals from SimPoint's file; needs --interval")
    .option('--weights <file>', 'their weights (default: the .weights file beside it)')
    .option(
      '--warm-up <n>',
      'instructions before every interval (default: measured for each)',
      wholeNumber(0, LONGEST_INTERVAL),
    );
}

export function addSampleOptions(command: Command): Command {
  command
    .optionsGroup('For long programs:')
    .option('--sample', 'estimate cycles from weighted intervals');
  return addSliceOptions(command).optionsGroup('Options:');
}

export const MODEL_OPTION = [
  '--model <target>',
  'the built-in core on which warm-ups for an external target are measured (default: out-of-order)',
] as const;

export async function sliceOptionsOf({
  interval,
  points,
  warmUp,
  simpoints,
  weights,
}: SampleOptions): Promise<SamplingOptions> {
  if (simpoints === undefined) {
    if (weights !== undefined) throw new InputError('--weights needs --simpoints.');
    return { interval, points, warmUp };
  }
  if (interval === undefined)
    throw new InputError(
      '--simpoints needs --interval, since the file does not say how long an interval is.',
    );
  const beside = simpoints.replace(/simp(oin)?ts?(?=[^/]*$)(?!.*simp(oin)?ts?)/i, 'weights');
  if (weights === undefined && beside === simpoints)
    throw new InputError(`Name the weights of ${simpoints} with --weights.`);
  const { readPoints } = await import('../sampling/simpoint-files.ts');
  return { interval, warmUp, given: await readPoints(simpoints, weights ?? beside) };
}

/** Undefined without `--sample`. */
export async function samplingOf(options: SampleOptions): Promise<SamplingOptions | undefined> {
  if (options.sample) return sliceOptionsOf(options);
  const { interval, points, warmUp, simpoints, weights, model } = options;
  if ((interval ?? points ?? warmUp ?? simpoints ?? weights ?? model) === undefined)
    return undefined;
  throw new InputError('The options for long programs need --sample.');
}
