import { type Command, Option } from 'commander';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { exportRun } from '../../exporters/export-run.ts';
import { exportChampSim, exportKanata } from '../../exporters/export-traces.ts';
import { TABLE_FORMATS } from '../../exporters/layout.ts';
import { findRun } from '../../store/runs.ts';
import { loadTarget } from '../../targets/load.ts';
import { programsOf } from '../execution.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';

const FORMATS = [...TABLE_FORMATS, 'kanata', 'champsim'] as const;

interface Options extends CommonOptions {
  out: string;
  format: (typeof FORMATS)[number];
  anonymous?: boolean;
  target: string;
  maxInstructions: number;
}

function write(name: string, options: Options): Promise<string[]> {
  const { workspace, out, format, anonymous } = options;
  if (format === 'champsim') {
    const target = loadTarget(options.target);
    return exportChampSim(programsOf([name], target), target, out, options.maxInstructions);
  }
  const run = findRun(workspace, name);
  return format === 'kanata' ? exportKanata(run, out) : exportRun(run, out, { format, anonymous });
}

async function exportFiles(name: string, options: Options): Promise<void> {
  const { out, format } = options;
  const files = await write(name, options);
  const text = (): string => `Wrote ${counted(files.length, 'file')} to ${out}.`;
  print(options, { run: name, out, format, files }, text);
}

export function define(command: Command): void {
  command
    .argument('<run>', 'the name of a run; for champsim, an ELF file, a suite or a bundled program')
    .requiredOption('--out <dir>', 'the folder to write to')
    .addOption(
      new Option('--format <name>', 'tables that `import` reads back, or traces for other tools')
        .choices(FORMATS)
        .default('parquet'),
    )
    .option('--anonymous', 'leave out the target and its parameters')
    .option('--target <target>', 'for champsim: gives the ISA and platform', 'xiangshan')
    .option(
      '--max-instructions <n>',
      'for champsim: where a trace stops',
      wholeNumber(1),
      100_000_000,
    )
    .addHelpText(
      'after',
      examples(
        'export rtl --out tables --format csv',
        'export model --out logs --format kanata',
        'export my-program.elf --out traces --format champsim',
      ),
    )
    .action(exportFiles);
}
