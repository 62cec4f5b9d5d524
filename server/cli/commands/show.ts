import type { Command } from 'commander';
import { InputError, suggestion } from '../../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../../analysis/vocabulary/run.ts';
import { loadRun, SUMMARY } from '../../store/load-run.ts';
import type { StoredRun } from '../../store/manifest.ts';
import { reportOf } from '../../store/report.ts';
import { findRun } from '../../store/runs.ts';
import { type CommonOptions, examples } from '../options.ts';
import { print } from '../output.ts';
import { formatRun } from '../run-table.ts';
import { formatTable } from '../table.ts';
import { bold, formatCount, formatFixed, wrap } from '../text.ts';

interface Options extends CommonOptions {
  parameters?: boolean;
}

function formatCounters({ benchmark, counters, instructions }: BenchmarkResult): string {
  const rows = Object.entries(counters).map(([name, value]) => [
    name,
    Number.isInteger(value) ? formatCount(value) : Number(value.toPrecision(6)),
    formatFixed(instructions ? (1000 * value) / instructions : null, 2),
  ]);
  if (rows.length === 0) return `${bold(benchmark)} has no counters.`;
  return formatTable([`counter of ${benchmark}`, 'value', 'per 1,000 instructions'], rows);
}

async function checkBenchmarks(stored: StoredRun, names: string[]): Promise<void> {
  const known = (await loadRun(stored, SUMMARY)).benchmarks.map(({ benchmark }) => benchmark);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `The run "${stored.name}" has no benchmark "${unknown}".${suggestion(unknown, known)}`,
  );
}

async function show(name: string, benchmarks: string[], options: Options): Promise<void> {
  const stored = findRun(options.workspace, name);
  const { source, created, notes = [] } = stored.manifest;
  const isChosen = benchmarks.length > 0;
  if (isChosen) await checkBenchmarks(stored, benchmarks);
  const run = await loadRun(stored, {
    ...SUMMARY,
    benchmarks: isChosen ? benchmarks : undefined,
    rawCounters: isChosen || Boolean(options.json),
    segments: Boolean(options.json),
  });
  const report = reportOf(run);
  const parameters = Object.entries(run.parameters ?? {}).map(([key, value]) => [key, `${value}`]);
  print(options, { ...report, source, created, notes, parameters: run.parameters }, () =>
    [
      formatRun(report),
      ...(isChosen ? run.benchmarks.map(formatCounters) : []),
      ...(options.parameters ? [formatTable(['parameter', 'value'], parameters)] : []),
      [`From ${source}.`, ...notes].map((note) => wrap(note)).join('\n'),
    ].join('\n\n'),
  );
}

export function define(command: Command): void {
  command
    .argument('<run>', 'the name of a run')
    .argument('[benchmarks...]', 'only these, with all their counters')
    .option('--parameters', "list the run's parameters too")
    .addHelpText('after', examples('show rtl', 'show model sieve'))
    .action(show);
}
