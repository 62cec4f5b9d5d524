import type { Command } from 'commander';
import { storeOutcomes } from '../../executors/store-outcomes.ts';
import { reportOf } from '../../store/report.ts';
import { checkRunName } from '../../store/runs.ts';
import { type Runnable, readBinaryFile } from '../../targets/programs.ts';
import {
  addExecutionOptions,
  type ExecutionOptions,
  execute,
  programsOf,
  targetOf,
} from '../execution.ts';
import { collect, examples } from '../options.ts';
import { print, warn } from '../output.ts';
import { formatRun } from '../run-table.ts';

interface Options extends ExecutionOptions {
  name?: string;
  trace?: boolean;
  arg?: string[];
  stdin?: string;
  file?: string[];
}

function inputsOf({ arg, stdin, file }: Options): Partial<Runnable> {
  return {
    args: arg,
    stdin: stdin === undefined ? undefined : readBinaryFile(stdin),
    files: file && Object.fromEntries(file.map((path) => [path, readBinaryFile(path)])),
  };
}

async function run(targetName: string, names: string[], options: Options): Promise<void> {
  if (options.name !== undefined) checkRunName(options.name);
  const target = targetOf(targetName, options);
  const inputs = inputsOf(options);
  const canTrace =
    target.kind === 'builtin' || (target.kind === 'external' && target.trace.length > 0);
  if (options.trace && !canTrace) warn(`${target.name} names no trace file, so there is no trace.`);
  const jobs = programsOf(names, target).map((program) => {
    return { target, program: { ...program, ...inputs } };
  });
  const outcomes = await execute(options, jobs, { trace: options.trace });
  const stored = await storeOutcomes(options.workspace, options.name, target, outcomes);
  const report = stored && reportOf(stored);
  const failures = outcomes.flatMap(({ program, failure }) =>
    failure ? { program, failure } : [],
  );
  if (report) print(options, { ...report, failures }, () => formatRun(report));
  else if (options.json) print(options, { error: 'No program gave a result.', failures }, () => '');
}

export function define(command: Command): void {
  command
    .argument('<target>', 'a preset, a target file or a recording')
    .argument('[programs...]', 'ELF files, folders, suites or bundled programs (default: default)')
    .option('--name <run>', 'what to call the run')
    .option('--trace', "keep each instruction's stage times, and each miss");
  addExecutionOptions(command)
    .option('--arg <text>', 'an argument for the programs; may be repeated', collect)
    .option('--stdin <file>', 'their standard input')
    .option('--file <path>', 'a file that they may read; may be repeated', collect)
    .addHelpText(
      'after',
      examples(
        'run xiangshan workloads --name model --set l1d.mshrs=8',
        'run my-rtl.yaml build/*.elf --name rtl',
      ),
    )
    .action(run);
}
