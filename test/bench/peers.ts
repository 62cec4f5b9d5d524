import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeChampSimTrace } from '../../server/exporters/champsim.ts';
import { scratch } from './timing.ts';

const MCA_INSTRUCTIONS = 500_000;
const CHAMPSIM_INSTRUCTIONS = 200_000;
const LONGEST_LOOP = 120;

export const isInstalled = (command) => !spawnSync(command, ['--version']).error;

/** The processor time of a command, as the shell's `times` reports it. */
function cpuSecondsOf(command, ...args) {
  const report = execFileSync(
    'bash',
    ['-c', '"$@" >/dev/null && times', 'bash', command, ...args],
    { encoding: 'utf8', stdio: 'pipe' },
  );
  const [, , ...children] = report.matchAll(/(\d+)m([\d.,]+)s/g);
  return children.reduce(
    (sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds.replace(',', '.')),
    0,
  );
}

/** Millions of instructions a second, leaving out what a run of next to no length takes. */
const rate = (instructions, whole, startUp) => instructions / (whole - startUp) / 1e6;

export const timeQemu = (elf, turns, instructions) =>
  rate(instructions, cpuSecondsOf('qemu-riscv64', elf, String(turns)), 0);

/** The instructions that ran at least a quarter as often as the most frequent one, as one loop. */
function hottestLoop({ executions, text }) {
  const most = Math.max(...executions);
  return text
    .filter((_, row) => executions[row] >= most / 4)
    .slice(0, LONGEST_LOOP)
    .map((line) => line.replace(/^((?:c\.)?[bj]\w* .*)0x\w+$/, '$1again').replace(/, rne$/, ''));
}

export function timeLlvmMca(profile) {
  const lines = hottestLoop(profile);
  const file = join(scratch, 'loop.s');
  writeFileSync(file, `again:\n${lines.join('\n')}\n`);
  const turns = Math.ceil(MCA_INSTRUCTIONS / lines.length);
  const seconds = (iterations) =>
    cpuSecondsOf(
      'llvm-mca',
      '-mtriple=riscv64',
      '-mcpu=sifive-u74',
      `-iterations=${iterations}`,
      '-o=/dev/null',
      file,
    );
  return rate(turns * lines.length, seconds(turns), seconds(1));
}

/** ChampSim reads our trace of what a machine executes next. */
export async function timeChampSim(binary, machine) {
  const trace = join(scratch, 'program.champsimtrace.gz');
  await writeChampSimTrace(machine, trace, machine.instret + 2 * CHAMPSIM_INSTRUCTIONS);
  const seconds = (count) =>
    cpuSecondsOf(binary, '--warmup-instructions=0', `--simulation-instructions=${count}`, trace);
  return rate(CHAMPSIM_INSTRUCTIONS, seconds(CHAMPSIM_INSTRUCTIONS), seconds(1));
}
