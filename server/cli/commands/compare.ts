import { type Command, InvalidArgumentError } from 'commander';
import type { Comparison } from '../../../analysis/compare/types.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { counted, listOf } from '../../../analysis/vocabulary/wording.ts';
import { compareRuns, explainRuns } from '../../analyses/compare.ts';
import { type CommonOptions, examples } from '../options.ts';
import { EXIT, fail, print, warn } from '../output.ts';
import { formatError } from '../text.ts';
import { formatErrors, formatParameters, formatSlices, formatStacks } from '../views/comparison.ts';
import { formatExplanation } from '../views/explanation.ts';

interface Options extends CommonOptions {
  maxError?: number;
  benchmark?: string;
  suite?: boolean;
  tree?: string;
  all?: boolean;
}

function percentage(text: string): number {
  const value = /^\s*[\d.]/.test(text) ? Number(text.replace(/%\s*$/, '')) : Number.NaN;
  if (Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give a percentage of 0 or more, such as 5 or 2.5.');
}

function warnOfUnpaired(comparison: Comparison): void {
  for (const side of SIDES) {
    const names = comparison.unpaired[side];
    if (names.length === 0) continue;
    warn(
      `Left out of "${comparison[side]}", for want of a partner or a CPI: ${counted(names.length, 'benchmark')} (${listOf(names, 6)}).`,
    );
  }
}

/** An error of exactly the limit passes, whatever floating point makes of it. */
const ROUNDING = 1e-9;

async function compare(reference: string, candidate: string, options: Options): Promise<void> {
  const { workspace, maxError, tree: treeFile } = options;
  const comparison = await compareRuns(workspace, reference, candidate, { treeFile });
  const [worst] = comparison.benchmarks;
  const benchmark = options.suite ? undefined : (options.benchmark ?? worst.benchmark);
  const explanation = await explainRuns(workspace, reference, candidate, { benchmark, treeFile });
  warnOfUnpaired(comparison);
  print(options, { ...comparison, explanation }, () =>
    [
      formatErrors(comparison),
      formatSlices(comparison),
      formatStacks(comparison),
      ...formatExplanation(explanation, Boolean(options.all)),
      formatParameters(comparison.parameters),
    ]
      .filter(Boolean)
      .join('\n\n'),
  );
  if (maxError !== undefined && 100 * comparison.maxAbsError > maxError + ROUNDING) {
    fail(
      EXIT.gateFailed,
      `${worst.benchmark} is off by ${formatError(worst.error)}, and --max-error allows ${maxError}%.`,
    );
  }
}

export function define(command: Command): void {
  command
    .argument('<reference>', 'the run to believe')
    .argument('<candidate>', 'the run to judge')
    .option('--max-error <percent>', 'exit with 1 if any benchmark is further off', percentage)
    .option('--benchmark <name>', 'explain this benchmark (default: the worst)')
    .option('--suite', 'explain the mean of all benchmarks instead')
    .option('--tree <file>', "your own metrics and nodes (default: the workspace's tree.yaml)")
    .option('--all', 'print the whole tree, and every counter that differs')
    .addHelpText(
      'after',
      examples('compare rtl model --max-error 5', 'compare rtl model --benchmark sieve --all'),
    )
    .action(compare);
}
