import { type Command, Option } from 'commander';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { exportChampSim } from '../../calibration/exports/champsim.ts';
import { exportGem5 } from '../../calibration/exports/gem5.ts';
import { writeFileAtomically } from '../../files/write.ts';
import { loadTarget } from '../../targets/load.ts';
import { type CommonOptions, collect, examples } from '../options.ts';
import { print } from '../output.ts';
import { bold, wrap } from '../text.ts';

const EXPORTS = { gem5: exportGem5, champsim: exportChampSim };

interface Options extends CommonOptions {
  to: keyof typeof EXPORTS;
  out: string;
  set?: string[];
}

function convert(name: string, options: Options): void {
  const target = loadTarget(name, options.set);
  if (target.kind !== 'builtin') {
    throw new InputError(
      `${name} has no parameters to convert. Make a model of it with \`plumbline calibrate\`.`,
    );
  }
  const { text, omissions } = EXPORTS[options.to](target.parameters, target.isa);
  writeFileAtomically(options.out, text);
  print(options, { out: options.out, omissions }, () =>
    [
      bold(`Wrote ${options.out}. Not expressed, or only roughly:`),
      ...omissions.map((omission) => wrap(`- ${omission}`, '  ')),
    ].join('\n'),
  );
}

export function define(command: Command): void {
  command
    .argument('<model>', 'a preset, or a target file for a built-in engine')
    .addOption(
      new Option('--to <simulator>', 'which simulator')
        .choices(Object.keys(EXPORTS))
        .makeOptionMandatory(),
    )
    .requiredOption('--out <file>', 'the configuration to write')
    .option('--set <key=value>', 'change a parameter of the model; may be repeated', collect)
    .addHelpText(
      'after',
      examples(
        'convert model.yaml --to gem5 --out core.py',
        'convert xiangshan --to champsim --out core.json',
      ),
    )
    .action(convert);
}
