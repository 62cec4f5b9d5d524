import type { Command } from 'commander';
import type { Sweep } from '../../../analysis/vocabulary/what-if.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { effectOf } from '../../../analysis/what-if/designs.ts';
import { saveDocument } from '../../store/documents.ts';
import { MAX_DESIGNS, type SweepSettings, sweep } from '../../what-if/sweep.ts';
import { asBuiltin } from '../../what-if/variants.ts';
import { targetOf } from '../execution.ts';
import { collect, examples, wholeNumber } from '../options.ts';
import { print, warn } from '../output.ts';
import { addStudyOptions, runnerOf, type StudyOptions, studyProgramsOf } from '../studies.ts';
import { formatTable } from '../table.ts';
import { bold, formatCount, formatFixed } from '../text.ts';

const BITS_IN_KIB = 8192;

function formatSweep({ target, keys, designs }: Sweep): string {
  const front = designs.filter(({ isPareto }) => isPareto);
  const rows = front.map(({ cpi, storageBits, settings }) => [
    formatFixed(cpi),
    formatCount(Math.round(storageBits / BITS_IN_KIB)),
    keys.map((key) => `${key}=${settings[key]}`).join(' '),
  ]);
  const effects = keys.map((key) => [
    key,
    effectOf(designs, key)
      .map(({ value, cpi }) => `${value}:${formatFixed(cpi)}`)
      .join(' '),
  ]);
  return [
    `The Pareto front of ${bold(target)}: ${front.length} of ${counted(designs.length, 'design')}`,
    formatTable(['CPI', 'storage, KiB', 'design'], rows, { wrapLast: true }),
    formatTable(['parameter', 'mean CPI at each value'], effects, { wrapLast: true }),
  ].join('\n\n');
}

export function define(command: Command): void {
  command
    .requiredOption(
      '--vary <key=values>',
      'such as 32,64 or 2..6 or 16KiB..128KiB:x2, or a key alone for its usual values; may be repeated',
      collect,
    )
    .option(
      '--samples <n>',
      'run so many designs of the grid, and not all',
      wholeNumber(1, MAX_DESIGNS),
    )
    .option('--seed <n>', 'of that choice (default: 1)', wholeNumber(0, 2 ** 31 - 1));
  addStudyOptions(command)
    .addHelpText(
      'after',
      examples(
        'sweep out-of-order --vary core.robSize=32..256:x2 --vary l1d.size=16KiB,32KiB,64KiB',
        'sweep model.yaml --vary l1d.size --vary l1d.mshrs --vary branch.entries --samples 50',
      ),
    )
    .action(async (name: string, programs: string[], options: StudyOptions & SweepSettings) => {
      const target = asBuiltin(targetOf(name, options), 'sweep');
      const result = await sweep(
        target,
        await studyProgramsOf(programs, target, options),
        options,
        { run: runnerOf(options), warn },
      );
      if (!result) return;
      saveDocument(
        options.workspace,
        'sweeps',
        options.name ?? `${name}: ${result.keys.join(', ')}`,
        result,
      );
      print(options, result, () => formatSweep(result));
    });
}
