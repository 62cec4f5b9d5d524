import { InputError } from '../../analysis/vocabulary/errors.ts';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';
import type { Core, GeneratedProgram } from '../program.ts';
import { type ProgramSource, programText } from './harness.ts';

function buildElf(core: Core, name: string, source: ProgramSource): Uint8Array {
  const { isa, platform } = core;
  const image = assemble(programText(core, source), {
    isa,
    text: platform.text,
    data: platform.data,
  });
  for (const { executable, size } of image.segments) {
    const limit = executable ? 'textSize' : 'dataSize';
    if (size > platform[limit]) {
      throw new InputError(
        `${name} needs ${size} bytes, but the platform's ${limit} is ${platform[limit]}. Raise it if the target has the memory.`,
      );
    }
  }
  return writeElf(image);
}

/** A program that is written and assembled when it is first needed. */
export function buildProgram(
  core: Core,
  description: Omit<GeneratedProgram, 'build'>,
  source: () => ProgramSource,
): GeneratedProgram {
  let elf: Uint8Array | undefined;
  return { ...description, build: () => (elf ??= buildElf(core, description.name, source())) };
}
