// The speed of each engine on one thread, beside qemu, llvm-mca and, with `--champsim PATH`, ChampSim.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { PACKAGE_ROOT } from '../../server/package.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { Machine } from '../../simulator/machine/machine.ts';
import { NAMED_PLATFORMS } from '../../simulator/machine/platform.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { resolveParameters } from '../../simulator/parameters/resolve.ts';
import { simulate } from '../../simulator/simulate.ts';
import { isInstalled, timeChampSim, timeLlvmMca, timeQemu } from './peers.ts';
import { median, printTable, scratch, spread, timeCommand } from './timing.ts';

const COMPILER = 'riscv64-linux-gnu-gcc';
const PROGRAMS = ['sort', 'interpreter', 'hash', 'sparse', 'bodies', 'stencil'];
/** Turns of a program's kernel, each of about a million instructions. */
const TURNS = { functional: 300, fast: 12, detailed: 5, traced: 2 };
const RATIOS = [
  ['functional', 'qemu'],
  ['fast', 'llvm-mca'],
  ['detailed', 'llvm-mca'],
  ['fast', 'ChampSim'],
  ['detailed', 'ChampSim'],
  ['traced', 'ChampSim'],
];

const { values: flags } = parseArgs({
  options: { champsim: { type: 'string' }, repeats: { type: 'string', default: '3' } },
  strict: false,
});
let traceStartUp = null;
const platform = NAMED_PLATFORMS.linux;
const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

function build(name) {
  const elf = join(scratch, `${name}.elf`);
  execFileSync(COMPILER, [
    '-O2',
    '-static',
    join(PACKAGE_ROOT, 'test/bench/programs', `${name}.c`),
    '-lm',
    '-o',
    elf,
  ]);
  return { name, elf, program: readElf(readFileSync(elf), name) };
}

/** With all counters on. The time includes that of the threads that compile and collect garbage. */
function timeEngine({ name, program }, engine, turns) {
  const parameters = resolveParameters(PRESETS.xiangshan.parameters, { engine });
  const before = process.cpuUsage();
  const [result] = simulate(program, {
    name,
    parameters,
    platform,
    args: [String(turns)],
  }).benchmarks;
  const { user, system } = process.cpuUsage(before);
  return { ...result, mips: result.instructions / (user + system) };
}

/** The whole command, up to the trace in the store, less what it takes for next to no program. */
function timeTraced({ elf }) {
  const traced = (program, ...args) => {
    const { stdout, cpuSeconds } = timeCommand(
      'run',
      'xiangshan',
      program,
      ...args,
      '--trace',
      '--no-cache',
      '--json',
    );
    return [JSON.parse(stdout).benchmarks[0].instructions, cpuSeconds];
  };
  traceStartUp ??= traced(programs[0].elf, '--arg', '0')[1];
  const [instructions, seconds] = traced(elf, '--arg', String(TURNS.traced));
  return instructions / (seconds - traceStartUp) / 1e6;
}

/** Millions of instructions a second, by simulator. */
async function measure(built) {
  const [functional, fast, detailed] = ['functional', 'fast', 'detailed'].map((engine) =>
    timeEngine(built, engine, TURNS[engine]),
  );
  const rates = {
    functional: functional.mips,
    fast: fast.mips,
    detailed: detailed.mips,
    traced: timeTraced(built),
  };
  if (isInstalled('qemu-riscv64'))
    rates.qemu = timeQemu(built.elf, TURNS.functional, functional.instructions);
  if (isInstalled('llvm-mca')) rates['llvm-mca'] = timeLlvmMca(fast.profile);
  if (flags.champsim) {
    const machine = new Machine(built.program, {
      platform,
      args: [String(TURNS.fast)],
      onConsole() {},
    });
    machine.run(Math.floor(fast.instructions / 2));
    rates.ChampSim = await timeChampSim(flags.champsim, machine);
  }
  return rates;
}

if (!isInstalled(COMPILER)) {
  console.log(`Skipped: the programs are built with ${COMPILER}, which is not on PATH.`);
  process.exit(0);
}
const programs = PROGRAMS.map(build);
// A worker runs many programs, so the engines are timed once V8 has compiled them.
for (const built of programs)
  for (const engine of ['fast', 'detailed']) timeEngine(built, engine, 1);

/** By repeat, and then by program. */
const repeats = [];
for (let left = Number(flags.repeats); left > 0; left--) {
  const rates = [];
  for (const built of programs) {
    console.error(`${built.name}, repeat ${repeats.length + 1} of ${flags.repeats}`);
    rates.push(await measure(built));
  }
  repeats.push(rates);
}

const simulators = Object.keys(repeats[0][0]);
const overPrograms = (figure) => repeats.map((rates) => geometricMean(rates.map(figure)));
printTable(
  ['ratio of speeds', 'geometric mean (least to most of the repeats)'],
  RATIOS.filter(([, peer]) => simulators.includes(peer)).map(([engine, peer]) => [
    `${engine} ÷ ${peer}`,
    spread(overPrograms((rates) => rates[engine] / rates[peer])),
  ]),
);
printTable(
  ['M instructions/s', ...PROGRAMS, 'mean'],
  simulators.map((simulator) => [
    simulator,
    ...[
      ...PROGRAMS.map((_, index) => repeats.map((rates) => rates[index][simulator])),
      overPrograms((rates) => rates[simulator]),
    ].map((figures) => median(figures).toPrecision(median(figures) < 1000 ? 3 : 4)),
  ]),
);
