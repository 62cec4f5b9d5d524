import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';

export const VALIDATION = resolve(import.meta.dirname, '../../microbenchmarks/validation');

/** What the RTL of `rsd` or `biriscv` printed for each of the twelve programs. */
export function measuredOn(core) {
  const lines = readFileSync(join(VALIDATION, core, 'measured.csv'), 'utf8')
    .trim()
    .split('\n');
  return lines.slice(1).map((line) => {
    const [benchmark, cycles, instructions, checksum] = line.split(',');
    return { benchmark, cycles: Number(cycles), instructions: Number(instructions), checksum };
  });
}

/** A `linux` program that starts at 0x10000 and, after these lines, exits with the status in a0. */
export function linuxProgram(lines) {
  const source = `.globl _start\n_start:\n${lines}\n li a7, 93\n ecall`;
  return writeElf(assemble(source, { isa: 'rv64im', text: 0x1_0000, data: 0x10_0000 }));
}

/** It commits 2 × turns + 4 instructions, for fewer than 2,048 turns. */
export const countdown = (turns) =>
  linuxProgram(`li t0, ${turns}\n 1: addi t0, t0, -1\n bnez t0, 1b\n li a0, 0`);

/** A target whose simulator is a shell script. It gets the ELF file as $1 and its name as $2. */
export function scriptTarget(box, script, yaml = '') {
  box.write('sim/run.sh', `#!/bin/sh\n${script}\n`, 0o755);
  return box.write('sim/target.yaml', `command: [./run.sh, "{elf}", "{name}"]\n${yaml}\n`);
}

/** Writes a short program under each name, and returns their paths. */
export const programsNamed = (box, ...names) =>
  names.map((name) => box.write(`${name}.elf`, countdown(10)));
