import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';
import { median, printTable, scratch, spread, timeCalls, timeCommand } from './timing.ts';

const REPEATS = 5;
const repeated = (count, ...args) => Array.from({ length: count }, () => timeCommand(...args));
const secondsOf = (runs) => runs.map(({ seconds }) => seconds);

async function startUp() {
  const bare = await timeCalls(REPEATS, () => spawnSync(process.execPath, ['-e', '']));
  const cached = (suite) => {
    timeCommand('run', 'xiangshan', suite);
    return secondsOf(repeated(REPEATS, 'run', 'xiangshan', suite));
  };
  const rows = [
    ['node with nothing to do', bare],
    ['--help', secondsOf(repeated(REPEATS, '--help'))],
    ['run xiangshan workloads, cached', cached('workloads')],
    ['run xiangshan default, cached', cached('default')],
  ];
  printTable(
    ['command', 'seconds', 'against node'],
    rows.map(([title, times]) => [
      title,
      spread(times, 3),
      (median(times) / median(bare)).toFixed(1),
    ]),
  );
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
    [2e6, 2e7].map((instructions) => {
      const program = writeLoop('loop', instructions);
      const runs = repeated(3, 'run', 'xiangshan', program, '--no-cache', '--jobs', '1', ...flags);
      return [
        `${instructions / 1e6} M instructions ${flags}`,
        spread(secondsOf(runs)),
        (instructions / 1e6 / median(runs.map(({ cpuSeconds }) => cpuSeconds))).toFixed(2),
        Math.max(...runs.map(({ megabytes }) => megabytes)).toFixed(0),
      ];
    }),
  );
  printTable(['one worker', 'seconds', 'M instructions per CPU second', 'peak MB'], rows);
}

function workers() {
  const programs = Array.from({ length: 8 }, (_, index) => writeLoop(`loop${index}`, 8e6));
  const [one, two] = ['1', '2'].map((jobs) =>
    secondsOf(repeated(3, 'run', 'xiangshan', ...programs, '--no-cache', '--jobs', jobs)),
  );
  printTable(
    ['8 programs of 8 M instructions', 'seconds', 'speed-up'],
    [
      ['one worker', spread(one), '1.00'],
      ['two workers', spread(two), (median(one) / median(two)).toFixed(2)],
    ],
  );
}

await startUp();
runLength();
workers();
