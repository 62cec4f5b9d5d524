import { join } from 'node:path';
import type { Command } from 'commander';
import { percent } from '../../../analysis/review/format.ts';
import { plainName } from '../../../analysis/sampling/slices.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { writeFileAtomically } from '../../files/write.ts';
import { bareMetalPlatform } from '../../sampling/checkpoint.ts';
import { makeCheckpoints, overheadWarnings, subjectOf } from '../../sampling/checkpoints.ts';
import { planSamples } from '../../sampling/plan.ts';
import { pointFiles } from '../../sampling/simpoint-files.ts';
import { loadTarget } from '../../targets/load.ts';
import { resolveProgram } from '../../targets/programs.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print, warn } from '../output.ts';
import {
  addSliceOptions,
  MODEL_OPTION,
  type SampleOptions,
  sliceOptionsOf,
} from '../sample-options.ts';
import { saveSamplings } from '../sampled.ts';
import { formatTable } from '../table.ts';
import { formatCount } from '../text.ts';

interface Options extends CommonOptions, SampleOptions {
  out: string;
  maxInstructions?: number;
}

async function checkpoint(targetName: string, name: string, options: Options): Promise<void> {
  const target = loadTarget(targetName);
  const sampling = await sliceOptionsOf(options);
  const subject = subjectOf(target, resolveProgram(name, target), options);
  bareMetalPlatform(subject.program, target.platform);
  const made = makeCheckpoints(
    subject,
    planSamples(subject.program, subject.options, sampling),
    sampling,
  );
  const checkpoints = made.flatMap(({ sampling: { benchmark, slices }, checkpoints: own }) => {
    for (const [file, text] of Object.entries(pointFiles(plainName(benchmark), slices)))
      writeFileAtomically(join(options.out, file), text);
    return own.map(({ slice: { name: stem, weight, start, end, warmUp }, elf, overhead }) => {
      const file = join(options.out, `${stem}.elf`);
      writeFileAtomically(file, elf);
      return {
        file,
        benchmark,
        weight,
        firstInstruction: start,
        instructions: end - start,
        warmUp,
        overhead,
      };
    });
  });
  for (const warning of made.flatMap(overheadWarnings)) warn(warning);
  saveSamplings(
    options.workspace,
    options.out,
    made.map(({ sampling }) => sampling),
  );
  const rows = checkpoints.map((row) => [
    row.file,
    percent(row.weight),
    ...[row.firstInstruction, row.instructions, row.warmUp].map(formatCount),
    percent(row.overhead),
  ]);
  const table = formatTable(
    ['file', 'weight', 'starts at', 'instructions', 'warm-up', 'overhead'],
    rows,
  );
  print(
    options,
    { checkpoints },
    () => `Wrote ${counted(checkpoints.length, 'checkpoint')}\n\n${table}`,
  );
}

export function define(command: Command): void {
  command
    .argument('<target>', 'the preset or target file that will run them')
    .argument('<program>', 'a bare-metal ELF file or a bundled program')
    .requiredOption('--out <folder>', 'where the ELF files go')
    .option('--max-instructions <n>', 'give up on the program after so many', wholeNumber(1));
  addSliceOptions(command)
    .option(...MODEL_OPTION)
    .addHelpText(
      'after',
      examples('checkpoint my-rtl.yaml long.elf --out checkpoints --model model.yaml'),
    )
    .action(checkpoint);
}
