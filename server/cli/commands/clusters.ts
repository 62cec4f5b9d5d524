import type { Command } from 'commander';
import { DEFAULT_ANOMALIES, worstAtEachPc } from '../../../analysis/clusters/report.ts';
import type { Anomaly, ClusterReport } from '../../../analysis/clusters/types.ts';
import { percent } from '../../../analysis/compare/words.ts';
import { type ClustersOfRunOptions, clustersOfRun } from '../../analyses/clusters.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';
import { formatTable } from '../table.ts';
import { bold, formatCount, formatFixed, wrap } from '../text.ts';

type Options = CommonOptions & ClustersOfRunOptions;

const MOST_ROWS = 10;
const WINDOW_SOURCES = { given: 'given', robSize: 'ROB size', inferred: 'inferred' };

const rangeOf = ({ firstInstruction, lastInstruction }: Anomaly): string =>
  `${formatCount(firstInstruction)} to ${formatCount(lastInstruction)}`;

function headline({ anomalies: [worst], matched }: ClusterReport): string {
  const share = matched === null ? '' : ` ${percent(matched)} of the clusters matched.`;
  if (!worst) return `No cluster is anomalous.${share}`;
  return `Open instructions ${rangeOf(worst)} of ${worst.benchmark}: MLP is ${worst.mlp} instead of ${worst.expectedMlp} (${worst.reason}).${share}`;
}

function formatAnomalies(anomalies: Anomaly[]): string {
  const rows = worstAtEachPc(anomalies)
    .slice(0, MOST_ROWS)
    .map((anomaly) => [
      anomaly.benchmark,
      anomaly.pc,
      rangeOf(anomaly),
      anomaly.mlp,
      anomaly.expectedMlp,
      formatCount(anomaly.occurrences),
    ]);
  return rows.length > 0
    ? formatTable(
        ['benchmark', 'head', 'instructions', 'MLP', 'expected', 'anomalies at this PC'],
        rows,
      )
    : '';
}

function formatBenchmarks({ benchmarks, matched }: ClusterReport): string {
  const titles = [
    'benchmark',
    'long loads',
    'clusters',
    'window',
    '',
    'mean MLP',
    ...(matched === null ? [] : ['in the reference']),
  ];
  const rows = benchmarks.map((row) => [
    row.benchmark,
    formatCount(row.loads),
    formatCount(row.clusters),
    row.window,
    WINDOW_SOURCES[row.windowSource],
    formatFixed(row.meanMlp, 2),
    formatFixed(row.referenceMeanMlp, 2),
  ]);
  return formatTable(titles, rows);
}

async function clusters(run: string, options: Options): Promise<void> {
  const report = await clustersOfRun(options.workspace, run, options);
  print(options, report, () =>
    [bold(wrap(headline(report))), formatAnomalies(report.anomalies), formatBenchmarks(report)]
      .filter(Boolean)
      .join('\n\n'),
  );
}

export function define(command: Command): void {
  command
    .argument('<run>', 'a run with load timings')
    .option('--against <reference>', 'match the clusters with those of this run')
    .option(
      '--window <instructions>',
      'how far a cluster reaches (default: the ROB size, or inferred)',
      wholeNumber(1),
    )
    .option('--benchmark <name>', 'only this benchmark')
    .option('--limit <count>', 'the most anomalies to report', wholeNumber(1), DEFAULT_ANOMALIES)
    .addHelpText('after', examples('clusters model --against rtl', 'clusters loads --window 256'))
    .action(clusters);
}
