import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { assemble } from '../../../simulator/isa/assembler/assemble.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { writeElf } from '../../../simulator/machine/elf-writer.ts';
import { Step } from '../../../simulator/machine/executed.ts';
import { Machine } from '../../../simulator/machine/machine.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';

export const EVERYTHING = 'gc_zba_zbb_zbs_zicbom_zicond';
export const LINUX_EXIT = 'li a7, 93\n ecall';

export function elfOf(source, { xlen = 64, platform = NAMED_PLATFORMS.linux } = {}) {
  const { text, data } = platform;
  return writeElf(assemble(source, { isa: `rv${xlen}${EVERYTHING}`, text, data }));
}

/** A machine about to run an ELF file or assembly. `output` gathers what it prints. */
export function machineFor(program, options = {}) {
  const output = [];
  const elf = typeof program === 'string' ? elfOf(program, options) : program;
  const machine = new Machine(readElf(elf, 'test.elf'), {
    platform: NAMED_PLATFORMS.linux,
    onConsole: (byte) => output.push(byte),
    ...options,
  });
  return { machine, output };
}

/** Runs to the end at one cycle an instruction. */
export function runToEnd(program, options = {}) {
  const { machine, output } = machineFor(program, options);
  let outcome = machine.run(1e8);
  while (outcome === Step.NeedsCycle) {
    outcome = machine.completeAt(machine.instret) || machine.run(1e8);
  }
  if (outcome !== Step.Exited) throw new Error('The program did not end.');
  const bytes = Buffer.from(output);
  return { machine, bytes, text: bytes.toString(), exitCode: machine.exitCode };
}

/** A folder that lasts as long as the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'plumbline-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs one of GNU's bare-metal RISC-V tools in a folder. */
export const gnu = (cwd, tool, ...args) =>
  execFileSync(`riscv64-unknown-elf-${tool}`, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });

export function underQemu(elf, { xlen = 64, args = [], input = '', cwd = scratchFolder() } = {}) {
  writeFileSync(join(cwd, 'program'), elf, { mode: 0o755 });
  return spawnSync(`qemu-riscv${xlen}`, ['program', ...args], { cwd, input, maxBuffer: 2 ** 28 });
}

/** Steps to the end, so that nothing is translated. */
export function interpreted(program) {
  const { machine, output } = machineFor(program);
  while (machine.step() === Step.Done);
  return { machine, bytes: Buffer.from(output) };
}
