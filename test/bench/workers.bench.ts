// A worker's peak memory against the length of its run, and two workers against one.
// `--only memory` and `--only speed-up` take one of the two. `--millions N` sets the length of the
// programs that the workers share.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { CLI_FILE } from '../../server/package.ts';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';
import { printTable, scratch, spread, timeCalls, timeCommand } from './timing.ts';

/** Options of `run`, and the millions of instructions of a short run. A long one has ten times as many. */
const KINDS = [
  ['detailed', [], 3],
  ['fast', ['--set', 'engine=fast'], 10],
  ['traced', ['--trace'], 1],
];

const { values: flags } = parseArgs({
  options: {
    repeats: { type: 'string', default: '3' },
    only: { type: 'string' },
    millions: { type: 'string', default: '25' },
  },
  strict: false,
});
const PARALLEL = { programs: 4, millions: Number(flags.millions) };

/** A program that walks an array, with a load that misses the L1D and a store in each turn. */
function writeLoop(name, millions) {
  const source = `
    .globl _start
  _start: li s0, ${(millions * 1e6) / 8}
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

const command = (jobs, args) => ['run', 'xiangshan', ...args, '--no-cache', '--jobs', `${jobs}`];
const run = (jobs, ...args) => timeCommand(...command(jobs, args));

function memory() {
  const rows = KINDS.flatMap(([kind, options, short]) =>
    [short, 10 * short].map((millions) => {
      const { megabytes, cpuSeconds } = run(1, writeLoop('loop', millions), ...options);
      return [kind, String(millions), megabytes.toFixed(0), cpuSeconds.toFixed(1)];
    }),
  );
  printTable(['one worker', 'M instructions', 'peak MB of the process', 'CPU seconds'], rows);
}

/** The control: commands that share nothing but the machine, with one worker and half the work each. */
async function timeTwoCommands(programs) {
  const halves = [0, 1].map((half) => programs.filter((_, index) => index % 2 === half));
  const start = (half) =>
    promisify(execFile)(process.execPath, [CLI_FILE, ...command(1, half)], { cwd: scratch });
  const [seconds] = await timeCalls(1, () => Promise.all(halves.map(start)));
  return { seconds };
}

async function speedUp() {
  const programs = Array.from({ length: PARALLEL.programs }, (_, index) =>
    writeLoop(`loop${index}`, PARALLEL.millions),
  );
  const repeats = [];
  for (let left = Number(flags.repeats); left > 0; left--) {
    repeats.push([run(1, ...programs), run(2, ...programs), await timeTwoCommands(programs)]);
  }
  const overRepeats = (figure) => spread(repeats.map(figure));
  printTable(
    [
      `${PARALLEL.programs} × ${PARALLEL.millions} M instructions`,
      'seconds',
      'speed-up',
      'CPU seconds',
    ],
    ['one worker', 'two workers', 'two commands'].map((way, at) => [
      way,
      overRepeats((ways) => ways[at].seconds),
      overRepeats((ways) => ways[0].seconds / ways[at].seconds),
      repeats[0][at].cpuSeconds ? overRepeats((ways) => ways[at].cpuSeconds) : '',
    ]),
  );
}

if (flags.only !== 'speed-up') memory();
if (flags.only !== 'memory') await speedUp();
