import type { Command } from 'commander';
import { diagnoseRuns } from '../../analyses/diagnose.ts';
import { type CommonOptions, examples } from '../options.ts';
import { print } from '../output.ts';
import { formatDiagnosis } from '../views/diagnosis.ts';

async function diagnose(
  reference: string,
  candidate: string,
  options: CommonOptions,
): Promise<void> {
  const diagnosis = await diagnoseRuns(options.workspace, reference, candidate);
  print(options, diagnosis, () => formatDiagnosis(diagnosis));
}

export function define(command: Command): void {
  command
    .argument('<reference>', 'the run to believe')
    .argument('<candidate>', 'the run to judge')
    .addHelpText('after', examples('diagnose rtl model'))
    .action(diagnose);
}
