import type { Command } from 'commander';
import { hex } from '../../../analysis/vocabulary/bits.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import type { Platform } from '../../../simulator/machine/platform.ts';
import { PRESETS } from '../../../simulator/parameters/presets.ts';
import { applies, entryOf, PARAMETER_KEYS } from '../../../simulator/parameters/schema.ts';
import { targetFileSchema } from '../../targets/json-schema.ts';
import { loadTarget } from '../../targets/load.ts';
import { settingsOf, type Target } from '../../targets/target.ts';
import { type CommonOptions, collect, examples } from '../options.ts';
import { print } from '../output.ts';
import { formatTable } from '../table.ts';
import { bold, wrap } from '../text.ts';

interface Options extends CommonOptions {
  set?: string[];
  schema?: boolean;
}

function listPresets(options: Options): void {
  const presets = Object.entries(PRESETS).map(([name, { isa, description }]) => {
    return { name, isa, description };
  });
  const rows = presets.map(({ name, isa, description }) => [name, isa, description]);
  print(options, { presets }, () => formatTable(['preset', 'ISA', ''], rows, { wrapLast: true }));
}

function describePlatform({ kind, text, data, console, exit, cycle, instret }: Platform): string {
  const addresses = Object.entries({ text, data, console, exit }).flatMap(([name, address]) =>
    address === null ? [] : `${name} at ${hex(address)}`,
  );
  return `Platform: ${kind}; ${addresses.join(', ')}; counters ${cycle} and ${instret}.`;
}

function formatSettings(target: Target): string {
  if (target.kind === 'recording') return `It holds ${counted(target.results.size, 'program')}.`;
  if (target.kind === 'external') {
    const knobs = Object.entries(target.knobs).map(([name, { value }]) => `{${name}} is ${value}`);
    return [`Command: ${JSON.stringify(target.command)}`, ...knobs].join('\n');
  }
  const rows = PARAMETER_KEYS.filter((key) => applies(key, target.parameters)).map((key) => [
    key,
    String(target.parameters[key]),
    entryOf(key).help,
  ]);
  return formatTable(['parameter', 'value', 'meaning'], rows, { wrapLast: true });
}

function describe(target: Target, options: Options): void {
  const { name, kind, isa, platform } = target;
  print(options, { name, kind, isa, platform, parameters: settingsOf(target) }, () =>
    [
      `${bold(name)}: ${isa}`,
      wrap(describePlatform(platform), '  '),
      '',
      formatSettings(target),
    ].join('\n'),
  );
}

function targets(name: string | undefined, options: Options): void {
  if (options.schema) print({ json: true }, targetFileSchema(), () => '');
  else if (name === undefined) listPresets(options);
  else describe(loadTarget(name, options.set), options);
}

export function define(command: Command): void {
  command
    .argument('[target]', 'a preset, a target file or a recording to check and describe')
    .option('--set <key=value>', 'change a parameter or knob first; may be repeated', collect)
    .option('--schema', 'print the JSON Schema of target files')
    .addHelpText('after', examples('targets', 'targets my-model.yaml'))
    .action(targets);
}
