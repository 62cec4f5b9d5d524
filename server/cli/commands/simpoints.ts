import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { percent } from '../../../analysis/review/format.ts';
import { clusterIntervals } from '../../../analysis/sampling/clustering.ts';
import { plainName } from '../../../analysis/sampling/slices.ts';
import type { Point } from '../../../analysis/vocabulary/sampling.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { writeFileAtomically } from '../../files/write.ts';
import { subjectOf } from '../../sampling/checkpoints.ts';
import { planSamples } from '../../sampling/plan.ts';
import { pointFiles, readVectors, vectorsText } from '../../sampling/simpoint-files.ts';
import { loadTarget } from '../../targets/load.ts';
import { isElfFile, resolveProgram } from '../../targets/programs.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';
import { addInputOptions, type InputOptions, inputsOf } from '../program-inputs.ts';
import { addClusterOptions, type SampleOptions } from '../sample-options.ts';
import { formatTable } from '../table.ts';
import { bold, formatCount, wrap } from '../text.ts';

interface Options extends CommonOptions, InputOptions, SampleOptions {
  out: string;
  target: string;
  maxInstructions?: number;
}

interface Chosen {
  benchmark: string;
  intervals: number;
  /** Null for vectors from a file. */
  intervalLength: number | null;
  points: Point[];
}

type Found = [benchmarks: Chosen[], files: Record<string, string>];

async function fromVectors(path: string, options: Options): Promise<Found> {
  const vectors = await readVectors(path);
  const lengths = vectors.map((vector) =>
    [...vector.values()].reduce((sum, count) => sum + count, 0),
  );
  const { points } = clusterIntervals(vectors, lengths, options.points);
  const benchmark = basename(path).replace(/(\.(bbv?|out|gz|xz|zst))+$/, '');
  return [[{ benchmark, intervals: vectors.length, intervalLength: null, points }], {}];
}

function fromProgram(name: string, options: Options): Found {
  const target = loadTarget(options.target);
  const { program, options: simulation } = subjectOf(
    target,
    { ...resolveProgram(name, target), ...inputsOf(options) },
    options,
  );
  const { profile, samplings } = planSamples(program, simulation, { ...options, exact: true });
  const benchmarks = samplings.map(({ benchmark, phases, intervalLength, slices }) => ({
    benchmark,
    intervals: phases.length,
    intervalLength,
    points: slices.map(({ interval, weight }) => ({ interval, weight })),
  }));
  return [benchmarks, { [`${plainName(program.name)}.bb`]: vectorsText(profile.vectors) }];
}

function formatChosen({ benchmark, intervals, intervalLength, points }: Chosen): string {
  const length = intervalLength === null ? '' : ` of ${formatCount(intervalLength)} instructions`;
  const table = formatTable(
    ['interval', 'weight'],
    points.map(({ interval, weight }) => [interval, percent(weight)]),
  );
  return `${bold(benchmark)}: ${counted(points.length, 'point')} for ${counted(intervals, 'interval')}${length}\n\n${table}`;
}

async function simpoints(name: string, options: Options): Promise<void> {
  const [benchmarks, profile] =
    existsSync(name) && !isElfFile(name)
      ? await fromVectors(name, options)
      : fromProgram(name, options);
  const contents: Record<string, string> = Object.assign(
    profile,
    ...benchmarks.map(({ benchmark, points }) => pointFiles(plainName(benchmark), points)),
  );
  for (const [file, text] of Object.entries(contents))
    writeFileAtomically(join(options.out, file), text);
  const files = Object.keys(contents).map((file) => join(options.out, file));
  print(options, { benchmarks, files }, () =>
    [...benchmarks.map(formatChosen), wrap(`Wrote ${files.join(', ')}`)].join('\n\n'),
  );
}

export function define(command: Command): void {
  command
    .argument('<program>', "an ELF file, a bundled program, or SimPoint's basic-block vectors")
    .requiredOption('--out <folder>', 'where the .bb, .simpoints and .weights files go')
    .option('--target <target>', 'whose ISA and platform the program is for', 'out-of-order')
    .option('--max-instructions <n>', 'give up on the program after so many', wholeNumber(1));
  addInputOptions(addClusterOptions(command))
    .addHelpText(
      'after',
      examples(
        'simpoints long.elf --interval 1e6 --out points',
        'simpoints gcc.bb.gz --points 10 --out points',
      ),
    )
    .action(simpoints);
}
