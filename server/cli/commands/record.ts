import type { Command } from 'commander';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { withDetails } from '../../executors/held.ts';
import { statusOf } from '../../files/status.ts';
import { writeFileAtomically } from '../../files/write.ts';
import { loadTarget } from '../../targets/load.ts';
import { formatRecording } from '../../targets/recording.ts';
import {
  addExecutionOptions,
  type ExecutionOptions,
  execute,
  programsOf,
  targetOf,
} from '../execution.ts';
import { examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';

interface Options extends ExecutionOptions {
  out: string;
  repeat: number;
}

/** A slip in `--out` must not cost a target file or a program. */
function checkReplaceable(path: string): void {
  const status = statusOf(path);
  try {
    if (!status?.size || loadTarget(path).kind === 'recording') return;
  } catch {
    // It is no target of any kind.
  }
  throw new InputError(`${path} exists and is no recording. Remove it, or give another --out.`);
}

async function record(targetName: string, names: string[], options: Options): Promise<void> {
  const { out, repeat } = options;
  const target = targetOf(targetName, options);
  checkReplaceable(out);
  const jobs = programsOf(names.length > 0 ? names : ['default', 'quick'], target).flatMap(
    (program) =>
      Array.from({ length: repeat }, (_, repetition) => ({ target, program, repetition })),
  );
  const outcomes = await execute(options, jobs);
  const done = outcomes.filter(({ failure }) => failure === null);
  const isKept = done.length > 0 && outcomes.every(({ state }) => state !== 'interrupted');
  if (isKept) writeFileAtomically(out, formatRecording(target, done.map(withDetails)));
  const programs = isKept ? new Set(done.map(({ sha256 }) => sha256)).size : 0;
  print(options, { recording: isKept ? out : null, programs }, () =>
    isKept ? `Recorded ${counted(programs, 'program')} in ${out}.` : 'No recording was written.',
  );
}

export function define(command: Command): void {
  command
    .argument('<target>', 'a preset or a target file')
    .argument('[programs...]', 'as for run (default: the suites default and quick)')
    .requiredOption('--out <file>', 'the recording, which other commands take as a target')
    .option('--repeat <n>', 'runs of each program, for a noisy board', wholeNumber(1, 1000), 1);
  addExecutionOptions(command)
    .addHelpText('after', examples('record my-rtl.yaml --out my-rtl.jsonl'))
    .action(record);
}
