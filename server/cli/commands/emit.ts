import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { IMAGE_FORMATS, type ImageFormat, imageOf } from '../../executors/external.ts';
import { writeFileAtomically } from '../../files/write.ts';
import { loadTarget } from '../../targets/load.ts';
import type { Runnable } from '../../targets/programs.ts';
import { programsOf } from '../execution.ts';
import { type CommonOptions, collect, examples } from '../options.ts';
import { print } from '../output.ts';
import { formatTable } from '../table.ts';

interface Options extends CommonOptions {
  out?: string;
  format: ImageFormat[];
  set?: string[];
  list?: boolean;
}

const EXECUTABLE = 0o777;

function list(programs: Runnable[], options: Options): void {
  const listed = programs.map(({ name, benchmarks = [] }) => ({ program: name, benchmarks }));
  const rows = listed.map(({ program, benchmarks }) => [program, benchmarks.join(' ')]);
  print(options, { programs: listed }, () => formatTable(['program', 'benchmarks'], rows));
}

function emit(targetName: string, names: string[], options: Options): void {
  const { out } = options;
  const target = loadTarget(targetName, options.set);
  const programs = programsOf(names, target);
  if (options.list) {
    list(programs, options);
    return;
  }
  if (out === undefined) throw new InputError('Give --out DIR, or --list to see the programs.');
  const hex = target.kind === 'external' ? target.hex : undefined;
  const emitted = programs.map(({ name, benchmarks = [], build }) => {
    const files = options.format.map((format) => {
      const path = join(out, `${name}.${format}`);
      const image = imageOf(format, { name, elf: build() }, hex);
      writeFileAtomically(path, image, {
        mode: format === 'elf' ? EXECUTABLE : undefined,
        durable: false,
      });
      return path;
    });
    return { program: name, benchmarks, files };
  });
  print(options, { programs: emitted }, () =>
    [
      `Wrote ${counted(emitted.length, 'program')} to ${out}.`,
      'Run each, save what it prints, and give those logs to `plumbline import`.',
    ].join('\n'),
  );
}

export function define(command: Command): void {
  command
    .argument('<target>', 'a preset or a target file, for its ISA and platform')
    .argument('[programs...]', 'suites or bundled programs (default: default)')
    .option('--out <dir>', 'the folder to write to')
    .addOption(
      new Option('--format <formats...>', 'ELF files, flat binaries or $readmemh images')
        .choices(IMAGE_FORMATS)
        .default(['elf'], 'elf'),
    )
    .option('--set <key=value>', 'such as isa=rv32im or platform=htif; may be repeated', collect)
    .option('--list', 'only name the programs and their benchmarks')
    .addHelpText('after', examples('emit board.yaml probes --out images --format elf hex'))
    .action(emit);
}
