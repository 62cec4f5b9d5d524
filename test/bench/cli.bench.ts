import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';
import { median, printTable, scratch, spread, timeCommand } from './timing.ts';

const REPEATS = 5;
const repeated = (count, ...args) => Array.from({ length: count }, () => timeCommand(...args));
const secondsOf = (runs) => runs.map(({ seconds }) => seconds);

const cpuOf = (runs) => runs.map(({ cpuSeconds }) => cpuSeconds);

function startUp() {
  const cached = ['run', 'xiangshan', '--set', 'engine=fast'];
  timeCommand(...cached);
  const rows = [['--help'], cached].map((args) => {
    const runs = repeated(REPEATS, ...args);
    return [args.join(' '), spread(secondsOf(runs), 3), spread(cpuOf(runs), 3)];
  });
  printTable(['command, with all results cached', 'seconds', 'CPU seconds'], rows);
}

/** A program of about so many instructions, which walks an array with a varying stride. */
function writeLoop(name, instructions) {
  const source = `
    .globl _start
  _start: li s0, ${instructions / 8}
    la s1, array
    li s2, 0x3fff8
  1:addi t0, t0, 1048
    and t1, t0, s2
    add t1, t1, s1
    ld t2, 0(t1)
    mul t3, t2, t0
    sd t3, 0(t1)
    addi s0, s0, -1
    bnez s0, 1b
    li a0, 0
    li a7, 93
    ecall
    .bss
  array: .zero 0x40000`;
  const image = assemble(source, { isa: 'rv64im', text: 0x1_0000, data: 0x10_0000 });
  writeFileSync(join(scratch, `${name}.elf`), writeElf(image));
  return `${name}.elf`;
}

function runLength() {
  const rows = [[], ['--trace']].flatMap((flags) =>
    [1e6, 1e7].map((instructions) => {
      const program = writeLoop('loop', instructions);
      const runs = repeated(3, 'run', 'xiangshan', program, '--no-cache', '--jobs', '1', ...flags);
      return [
        `${instructions / 1e6} M instructions ${flags}`,
        spread(secondsOf(runs)),
        (instructions / 1e6 / median(cpuOf(runs))).toFixed(2),
        Math.max(...runs.map(({ megabytes }) => megabytes)).toFixed(0),
      ];
    }),
  );
  printTable(['one worker', 'seconds', 'M instructions per CPU second', 'peak MB'], rows);
}

function workers() {
  const programs = Array.from({ length: 4 }, (_, index) => writeLoop(`loop${index}`, 8e6));
  const [one, two] = ['1', '2'].map((jobs) =>
    secondsOf(repeated(3, 'run', 'xiangshan', ...programs, '--no-cache', '--jobs', jobs)),
  );
  printTable(
    ['4 programs of 8 M instructions', 'seconds', 'speed-up'],
    [
      ['one worker', spread(one), '1.00'],
      ['two workers', spread(two), (median(one) / median(two)).toFixed(2)],
    ],
  );
}

startUp();
runLength();
workers();
