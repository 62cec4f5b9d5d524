import { type Command, InvalidArgumentError, Option } from 'commander';
import { counted, listOf } from '../../../analysis/vocabulary/wording.ts';
import { type Coverage, coverageOf } from '../../importers/coverage.ts';
import { FORMATS } from '../../importers/formats.ts';
import { type ImportedRun, type ImportRunOptions, importRun } from '../../importers/import-run.ts';
import { NUMBERINGS } from '../../importers/simpoint/slices.ts';
import { reportOf } from '../../store/report.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { EXIT, fail, inform, print, warn } from '../output.ts';
import { withProgress } from '../progress.ts';
import { formatRun } from '../run-table.ts';
import { formatCount, wrap } from '../text.ts';

interface Options extends CommonOptions, Omit<ImportRunOptions, 'decimal'> {
  map?: string;
  decimal?: keyof typeof DECIMAL_MARKS;
}

const DECIMAL_MARKS = { point: '.', comma: ',' } as const;

function condition(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, column, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (!column) throw new InvalidArgumentError('Give COLUMN=VALUE.');
  return { ...earlier, [column]: value };
}

function describeCoverage({ formats, benchmarks }: ImportedRun, coverage: Coverage): string[] {
  const { counters, mapped, unmapped, analyses } = coverage;
  const files = Object.entries(formats).map(([format, number]) =>
    counted(number, `${format} file`),
  );
  const allowed = analyses
    .filter((entry) => entry.benchmarks > 0)
    .map(({ analysis, benchmarks: number }) =>
      number < benchmarks.length ? `${analysis} (${number} of ${benchmarks.length})` : analysis,
    );
  const lacking = analyses
    .filter((entry) => entry.benchmarks === 0)
    .map(({ analysis, needs }) => `${analysis} (needs ${needs})`);
  const kept = unmapped.length > 0 ? `, kept under their own names: ${listOf(unmapped, 3)}` : '';
  return [
    `Read:     ${files.join(', ')}`,
    `Mapped:   ${counted(counters.length, 'counter')} of the vocabulary` +
      (mapped.length > 0 ? `, from ${formatCount(mapped.length)} raw` : ''),
    `Unmapped: ${formatCount(unmapped.length)}${kept}`,
    `Allows:   ${allowed.join(', ') || 'the counter diff'}`,
    ...(lacking.length > 0 ? [`Lacks:    ${lacking.join(', ')}`] : []),
  ].map((line) => wrap(line, ' '.repeat(10)));
}

async function importPaths(paths: string[], options: Options): Promise<void> {
  const { workspace, json, map, decimal, ...rest } = options;
  const settings = { ...rest, mapping: map, decimal: decimal && DECIMAL_MARKS[decimal] };
  const imported = await withProgress('Importing', (onProgress) =>
    importRun(workspace, paths, { ...settings, onProgress }),
  );
  const { run, benchmarks, parameters, notes, warnings, failures, formats, weighted } = imported;
  for (const warning of warnings) warn(warning);
  for (const failure of failures) fail(EXIT.badInput, failure);
  if (!run) return print({ json }, { error: failures.join('\n') }, () => 'Nothing was stored.');

  const report = reportOf({ name: run.name, parameters, benchmarks });
  const coverage = coverageOf(run, benchmarks, imported.mapped);
  if (json) for (const note of notes) inform(note);
  print({ json }, { ...report, formats, ...coverage, weighted, notes, warnings, failures }, () =>
    [
      formatRun(report),
      notes.map((note) => wrap(note, '  ')).join('\n'),
      describeCoverage(imported, coverage).join('\n'),
    ]
      .filter(Boolean)
      .join('\n\n'),
  );
}

export function define(command: Command): void {
  const formats = FORMATS.map(({ name }) => name).join(', ');
  command
    .argument('<paths...>', 'files or folders of results; they may be gzip, zstd or xz')
    .option('--name <run>', 'the name of the run')
    .option('--dump <n>', 'only this dump of each file, from 1', wholeNumber(1))
    .option('--core <n>', 'this core, in place of the one that committed most', wholeNumber(0))
    .option('--pattern <pattern>', 'names benchmarks from paths: "{benchmark}_*/stats.txt"')
    .option('--map <file>', 'a YAML file of formulas that map your own counters')
    .option('--where <column=value>', 'only these rows of a table; may be repeated', condition)
    .option('--format <name>', `skips detection: ${formats}`)
    .option('--encoding <name>', 'the code page of files that are not Unicode')
    .addOption(
      new Option('--decimal <mark>', 'the decimal mark, where a file leaves it open').choices(
        Object.keys(DECIMAL_MARKS),
      ),
    )
    .addOption(
      new Option('--slices-by <number>', "what the number in a SimPoint slice's name is").choices(
        NUMBERINGS,
      ),
    )
    .addHelpText(
      'after',
      examples('import results/ --name gem5', 'import m5out/stats.txt --dump 2'),
    )
    .action(importPaths);
}
