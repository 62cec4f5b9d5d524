import { type Command, Option } from 'commander';
import { exportRun } from '../../exporters/export-run.ts';
import { TABLE_FORMATS, type TableFormat } from '../../exporters/layout.ts';
import { findRun } from '../../store/runs.ts';
import { type CommonOptions, examples } from '../options.ts';
import { print } from '../output.ts';
import { counted } from '../text.ts';

interface Options extends CommonOptions {
  out: string;
  format: TableFormat;
  anonymous?: boolean;
}

async function exportFiles(name: string, options: Options): Promise<void> {
  const { workspace, out, format } = options;
  const files = await exportRun(findRun(workspace, name), out, options);
  print(
    options,
    { run: name, out, format, files },
    () => `Wrote ${counted(files.length, 'file')} to ${out}.`,
  );
}

export function define(command: Command): void {
  command
    .argument('<run>', 'the name of a run')
    .requiredOption('--out <dir>', 'the folder to write to')
    .addOption(
      new Option('--format <name>', 'of the tables').choices(TABLE_FORMATS).default('parquet'),
    )
    .option('--anonymous', 'leave out the target and its parameters')
    .addHelpText('after', examples('export rtl --out rtl-tables --format csv'))
    .action(exportFiles);
}
