import { type Command, Option } from 'commander';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { calibrateTarget } from '../../calibration/calibrate.ts';
import { type CalibrationSettings, DEFAULT_SECONDS } from '../../calibration/settings.ts';
import { listRuns } from '../../store/runs.ts';
import type { Target } from '../../targets/target.ts';
import { describeErrors, formatCalibration } from '../calibration-report.ts';
import {
  addExecutionOptions,
  type ExecutionOptions,
  jobOptionsOf,
  reportOutcomes,
  targetOf,
} from '../execution.ts';
import { interruptibly } from '../interrupt.ts';
import { collect, examples, positiveNumber, wholeNumber } from '../options.ts';
import { EXIT, fail, inform, print, warn } from '../output.ts';
import { withProgress } from '../progress.ts';

type Options = ExecutionOptions & CalibrationSettings;

function referenceOf(name: string, options: Options): Target {
  try {
    return targetOf(name, options);
  } catch (error) {
    if (!listRuns(options.workspace).runs.some((run) => run.name === name)) throw error;
    throw new InputError(
      `"${name}" is a run, which does not state its platform. Name the target that the programs were made for, and add --from ${name}.`,
    );
  }
}

async function calibrate(name: string, options: Options): Promise<void> {
  const reference = referenceOf(name, options);
  const report = await interruptibly((signal) =>
    calibrateTarget(reference, options, {
      jobs: { ...jobOptionsOf(options), signal },
      watch: withProgress,
      onOutcomes: reportOutcomes,
      onStage: (stage) => inform(`After ${stage.name}: ${describeErrors(stage)}.`),
      warn,
    }),
  );
  print(options, report, () => formatCalibration(report));
  if (!report.diagnosis)
    fail(EXIT.interrupted, `Interrupted. ${report.out} holds the best model so far.`);
}

export function define(command: Command): void {
  addExecutionOptions(command)
    .argument('<target>', 'the reference: a target file, a recording or a preset')
    .requiredOption('--out <file>', 'the target file to write')
    .option('--name <name>', "of the calibration and its runs (default: the file's)")
    .option('--quick', 'use the quick suite')
    .option('--repeat <n>', 'runs of each program on a noisy reference', wholeNumber(1, 1000))
    .option('--train <programs...>', 'ELF files or folders to fit too')
    .option(
      '--validate <programs...>',
      'ELF files or folders to judge by, which the fit never sees',
    )
    .option('--from <run>', "take the reference's results from a run; may be repeated", collect)
    .option('--pin <key=value>', 'hold a parameter at a value; may be repeated', collect)
    .option(
      '--bound <key=range>',
      'keep one within LOW..HIGH or among A,B,C; may be repeated',
      collect,
    )
    .option('--candidate <target>', 'a model to start from, or an external simulator with knobs')
    .addOption(
      new Option('--engine <engine>', 'the engine to fit (default: detailed)').choices([
        'detailed',
        'fast',
      ]),
    )
    .option('--seed <n>', 'of the order of the search', wholeNumber(0, 2 ** 31 - 1), 1)
    .option(
      '--time <seconds>',
      'the longest that the search may take',
      positiveNumber,
      DEFAULT_SECONDS,
    )
    .option(
      '--evaluations <n>',
      'end it after about so many runs of a program, repeatably',
      wholeNumber(0),
    )
    .addHelpText(
      'after',
      examples(
        'calibrate my-rtl.yaml --out model.yaml',
        'calibrate board.yaml --from board-logs --pin l1d.size=32KiB --out model.yaml',
        'calibrate my-rtl.yaml --candidate my-gem5.yaml --time 7200 --out tuned-gem5.yaml',
      ),
    )
    .action(calibrate);
}
