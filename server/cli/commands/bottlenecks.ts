import type { Command } from 'commander';
import { percent } from '../../../analysis/review/format.ts';
import type { Bottlenecks } from '../../../analysis/vocabulary/what-if.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { saveDocument } from '../../store/documents.ts';
import { findBottlenecks } from '../../what-if/bottlenecks.ts';
import { asBuiltin } from '../../what-if/variants.ts';
import { targetOf } from '../execution.ts';
import { examples } from '../options.ts';
import { print } from '../output.ts';
import { addStudyOptions, runnerOf, type StudyOptions, studyProgramsOf } from '../studies.ts';
import { formatTable } from '../table.ts';
import { bold, formatFixed } from '../text.ts';

function formatBottlenecks({ target, cpi, benchmarks, parts }: Bottlenecks): string {
  const names = Object.keys(benchmarks);
  const rows = parts.map((part) => {
    const gainOf = (name: string): number => 1 - part.benchmarks[name] / benchmarks[name];
    const [most] = names.toSorted((a, b) => gainOf(b) - gainOf(a));
    const best = gainOf(most) > 0 ? [most, percent(gainOf(most))] : [null, null];
    return [part.part, formatFixed(part.cpi), percent(part.gain), ...best];
  });
  const table = formatTable(['perfect', 'CPI', 'cycles saved', 'most in', 'saved there'], rows);
  return `${bold(target)} has a CPI of ${formatFixed(cpi)} over ${counted(names.length, 'benchmark')}\n\n${table}`;
}

export function define(command: Command): void {
  addStudyOptions(command)
    .addHelpText(
      'after',
      examples('bottlenecks xiangshan', 'bottlenecks model.yaml long.elf --sample'),
    )
    .action(async (name: string, programs: string[], options: StudyOptions) => {
      const target = asBuiltin(targetOf(name, options), 'bottlenecks');
      const found = await findBottlenecks(
        target,
        await studyProgramsOf(programs, target, options),
        runnerOf(options),
      );
      if (!found) return;
      saveDocument(options.workspace, 'bottlenecks', options.name ?? name, found);
      print(options, found, () => formatBottlenecks(found));
    });
}
