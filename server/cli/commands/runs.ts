import type { Command } from 'commander';
import { sumBy } from '../../../analysis/compare/statistics.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { pruneCache } from '../../store/cache-folder.ts';
import { listRuns, removeRuns, renameRun } from '../../store/runs.ts';
import { isTraceTable } from '../../store/schema.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print, warn } from '../output.ts';
import { formatTable } from '../table.ts';
import { formatCount, formatFixed } from '../text.ts';

const MEGABYTE = 1e6;

function list(options: CommonOptions): void {
  const { runs, damaged } = listRuns(options.workspace);
  const listed = runs.map(({ name, manifest: { kind, source, created, benchmarks, parts } }) => ({
    run: name,
    kind,
    source,
    created,
    benchmarks,
    traced: parts.some(({ table }) => isTraceTable(table)),
    bytes: sumBy(parts, (part) => part.bytes),
  }));
  const rows = listed.map(({ run, created, benchmarks, traced, bytes, source }) => [
    run,
    created.slice(0, 16).replace('T', ' '),
    formatCount(benchmarks),
    traced ? 'yes' : 'no',
    formatFixed(bytes / MEGABYTE, 2),
    source,
  ]);
  const problems = damaged.map(({ name, problem }) => ({ run: name, problem }));
  print(options, { runs: listed, damaged: problems }, () =>
    rows.length === 0
      ? `The workspace ${options.workspace} has no runs.`
      : formatTable(['run', 'created (UTC)', 'benchmarks', 'traced', 'MB', 'from'], rows),
  );
  for (const { problem } of damaged) warn(problem);
}

function rename(name: string, newName: string, options: CommonOptions): void {
  renameRun(options.workspace, name, newName);
  print(options, { run: newName, was: name }, () => `The run ${name} is now ${newName}.`);
}

async function remove(names: string[], options: CommonOptions): Promise<void> {
  await removeRuns(options.workspace, names);
  const inherited = listRuns(options.workspace).runs.filter(({ name }) => names.includes(name));
  print(options, { removed: names }, () =>
    [
      `Removed ${counted(names.length, 'run')}.`,
      ...inherited.map(({ name }) => `The name ${name} goes back to the run that had it before.`),
    ].join('\n'),
  );
}

async function prune(options: CommonOptions & { olderThan?: number }): Promise<void> {
  const removed = await pruneCache(options.workspace, options.olderThan ?? 0);
  const freed = `${formatFixed(removed.bytes / MEGABYTE, 2)} MB`;
  print(options, removed, () => `Removed ${counted(removed.results, 'cached result')}: ${freed}.`);
}

export function define(command: Command): void {
  command.addHelpText('after', examples('runs', 'runs rename in-order-1 baseline'));
  command
    .command('list', { isDefault: true })
    .description('list the runs, the newest first')
    .addHelpText('after', examples('runs list --json'))
    .action(list);
  command
    .command('rename <run> <name>')
    .description('give a run another name')
    .addHelpText('after', examples('runs rename in-order-1 baseline'))
    .action(rename);
  command
    .command('remove <runs...>')
    .description('delete runs')
    .addHelpText('after', examples('runs remove model@1 model@2'))
    .action(remove);
  command
    .command('prune')
    .description('empty the cache of results; runs are not touched')
    .option('--older-than <days>', 'only results unused for so long', wholeNumber(0))
    .addHelpText('after', examples('runs prune --older-than 30'))
    .action(prune);
}
