import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeChampSimTrace } from '../../server/exporters/champsim.ts';
import { scratch } from './timing.ts';

const MCA_INSTRUCTIONS = 1_000_000;
/** With cold caches and predictors it would simulate more cycles, and so be slower. */
const CHAMPSIM_WARM_UP = 200_000;
/** ChampSim reads a little past its last instruction. */
const READ_AHEAD = 10_000;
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

export function timeQemu(elf, turns, instructions) {
  const seconds = (count) => cpuSecondsOf('qemu-riscv64', elf, String(count));
  return rate(instructions, seconds(turns), seconds(0));
}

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

/** Exports what a machine executes next. Returns a function that times ChampSim on that. */
export async function champSimTimer(binary, name, machine, instructions) {
  const trace = join(scratch, `${name}.champsimtrace.gz`);
  const end = machine.instret + CHAMPSIM_WARM_UP + instructions + READ_AHEAD;
  await writeChampSimTrace(machine, trace, end);
  const seconds = (count) =>
    cpuSecondsOf(
      binary,
      `--warmup-instructions=${CHAMPSIM_WARM_UP}`,
      `--simulation-instructions=${count}`,
      trace,
    );
  const startUp = seconds(1);
  return () => rate(instructions, seconds(instructions), startUp);
}
