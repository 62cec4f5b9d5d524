import type { Command } from 'commander';
import { addressText, changeOf, percent } from '../../../analysis/review/format.ts';
import {
  type PredictedBenchmark,
  type Prediction,
  type PredictOptions,
  predictRun,
} from '../../what-if/predict.ts';
import { type CommonOptions, collect, examples } from '../options.ts';
import { print } from '../output.ts';
import { formatTable } from '../table.ts';
import { bold, formatCount, formatError, formatFixed, wrap } from '../text.ts';

const LINES_SHOWN = 10;

function formatPath({ cycles, instructions, criticalPath }: PredictedBenchmark): string {
  const share = (part: { cycles: number }): string => percent(part.cycles / Number(cycles));
  const parts = criticalPath.parts.map((part) => [
    part.cause,
    formatFixed(part.cycles / Number(instructions)),
    share(part),
  ]);
  const lines = criticalPath.lines
    .filter((line) => line.cycles > 0)
    .slice(0, LINES_SHOWN)
    .map((line) => [
      addressText(line.pc),
      line.text,
      formatCount(line.executions),
      share(line),
      line.parts[0].cause,
    ]);
  return [
    formatTable(['on the critical path', 'CPI', 'share'], parts),
    formatTable(['pc', 'instruction', 'executions', 'share', 'mostly'], lines),
  ].join('\n\n');
}

function formatPrediction({ run, changes, benchmarks }: Prediction, isChecked?: boolean): string {
  const settings = Object.entries(changes).map((pair) => pair.join('='));
  const rows = benchmarks.map(
    ({ benchmark, tracedCycles, cycles, cpi, simulatedCycles, criticalPath }) => [
      benchmark,
      ...[tracedCycles, cycles].map(formatCount),
      formatError(changeOf(tracedCycles, cycles)),
      formatFixed(cpi),
      ...(isChecked
        ? [formatCount(simulatedCycles), formatError(changeOf(simulatedCycles, cycles))]
        : [criticalPath.parts[0]?.cause]),
    ],
  );
  const titles = [
    'benchmark',
    'traced',
    'predicted',
    'change',
    'CPI',
    ...(isChecked ? ['simulated', 'error'] : ['most of the critical path']),
  ];
  return [
    wrap(
      `Cycles of ${bold(run)} ${settings.length > 0 ? `with ${settings.join(', ')}` : 'as it ran'}`,
    ),
    formatTable(titles, rows),
    benchmarks.length === 1
      ? formatPath(benchmarks[0])
      : "--benchmark NAME shows one benchmark's critical path.",
  ].join('\n\n');
}

export function define(command: Command): void {
  command
    .argument('<run>', 'a run of a built-in engine with --trace')
    .option('--set <key=value>', 'another latency; may be repeated', collect)
    .option('--benchmark <name>', 'only this one, with its critical path')
    .option('--check', 'also simulate, and show the error')
    .addHelpText(
      'after',
      examples(
        'predict model --benchmark spmv',
        'predict model --set l1d.latency=2 --set memory.latency=80',
      ),
    )
    .action(async (run: string, options: CommonOptions & PredictOptions) => {
      const prediction = await predictRun(options.workspace, run, options);
      print(options, prediction, () => formatPrediction(prediction, options.check));
    });
}
