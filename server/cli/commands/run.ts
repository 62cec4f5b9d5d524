import type { Command } from 'commander';
import { storeOutcomes } from '../../executors/store-outcomes.ts';
import { reportOf } from '../../store/report.ts';
import { checkRunName } from '../../store/runs.ts';
import {
  addExecutionOptions,
  checkedPrograms,
  type ExecutionOptions,
  execute,
  targetOf,
} from '../execution.ts';
import { examples } from '../options.ts';
import { print, warn } from '../output.ts';
import { addInputOptions, type InputOptions, inputsOf } from '../program-inputs.ts';
import { formatRun } from '../run-table.ts';
import {
  addSampleOptions,
  MODEL_OPTION,
  type SampleOptions,
  samplingOf,
} from '../sample-options.ts';

interface Options extends ExecutionOptions, InputOptions, SampleOptions {
  name?: string;
  trace?: boolean;
}

async function run(targetName: string, names: string[], options: Options): Promise<void> {
  if (options.name !== undefined) checkRunName(options.name);
  const target = targetOf(targetName, options);
  const inputs = inputsOf(options);
  const canTrace =
    target.kind === 'builtin' || (target.kind === 'external' && target.trace.length > 0);
  if (options.trace && !canTrace) warn(`${target.name} names no trace file, so there is no trace.`);
  const { programs, problems } = checkedPrograms(names, target);
  const jobs = programs.map((program) => ({ target, program: { ...program, ...inputs } }));
  const sampling = await samplingOf(options);
  const sampled = sampling && (await import('../sampled.ts'));
  const outcomes = await (sampled
    ? sampled.executeSampled(options, jobs, sampling)
    : execute(options, jobs, { trace: options.trace }));
  const stored = await storeOutcomes(options.workspace, options.name, target, outcomes);
  if (stored) {
    sampled?.saveSamplings(
      options.workspace,
      stored.name,
      outcomes.flatMap(({ samplings }) => samplings ?? []),
    );
  }
  if (stored && options.trace && target.kind === 'builtin') {
    const { keepPrograms } = await import('../../what-if/check.ts');
    keepPrograms(options.workspace, stored, jobs, outcomes);
  }
  const report = stored && reportOf(stored);
  const failures = [
    ...problems.map((failure) => ({ program: null, failure })),
    ...outcomes.flatMap(({ program, failure }) => (failure ? { program, failure } : [])),
  ];
  if (report) print(options, { ...report, failures }, () => formatRun(report));
  else if (options.json) print(options, { error: 'No program gave a result.', failures }, () => '');
}

export function define(command: Command): void {
  command
    .argument('<target>', 'a preset, a target file or a recording')
    .argument('[programs...]', 'ELF files, folders, suites or bundled programs (default: default)')
    .option('--name <run>', 'what to call the run')
    .option('--trace', "keep each instruction's stage times, and each miss");
  addSampleOptions(addInputOptions(addExecutionOptions(command)))
    .option(...MODEL_OPTION)
    .addHelpText(
      'after',
      examples(
        'run xiangshan workloads --name model --set l1d.mshrs=8',
        'run my-rtl.yaml build/*.elf --name rtl',
      ),
    )
    .action(run);
}
