import type { Command } from 'commander';
import type { Runnable } from '../targets/programs.ts';
import type { Target } from '../targets/target.ts';
import type { RunJobs } from '../what-if/variants.ts';
import { addExecutionOptions, type ExecutionOptions, execute, programsOf } from './execution.ts';
import { addInputOptions, type InputOptions, inputsOf } from './program-inputs.ts';
import { addSampleOptions, type SampleOptions, samplingOf } from './sample-options.ts';

export interface StudyOptions extends ExecutionOptions, InputOptions, SampleOptions {
  name?: string;
}

/** The arguments and options of a command that runs programs on variants of one core. */
export function addStudyOptions(command: Command): Command {
  command
    .argument('<target>', 'a preset, or a target file for a built-in engine')
    .argument(
      '[programs...]',
      'ELF files, folders, suites or bundled programs (default: workloads)',
    )
    .option('--name <name>', 'what the page calls the result');
  return addSampleOptions(addInputOptions(addExecutionOptions(command)));
}

export async function studyProgramsOf(
  names: string[],
  target: Target,
  options: StudyOptions,
): Promise<Runnable[]> {
  const given = { ...inputsOf(options), sample: await samplingOf(options) };
  return programsOf(names.length > 0 ? names : ['workloads'], target).map((program) => ({
    ...program,
    ...given,
  }));
}

export const runnerOf =
  (options: StudyOptions): RunJobs =>
  (jobs) =>
    execute(options, jobs, { brief: true });
