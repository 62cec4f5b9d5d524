// The speed of each engine on one thread, beside qemu, llvm-mca and, with `--champsim PATH`, ChampSim.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { runJobs } from '../../server/executors/run-jobs.ts';
import { storeOutcomes } from '../../server/executors/store-outcomes.ts';
import { PACKAGE_ROOT } from '../../server/package.ts';
import { withScratch } from '../../server/store/scratch.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { resolvePrograms } from '../../server/targets/programs.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { Machine } from '../../simulator/machine/machine.ts';
import { NAMED_PLATFORMS } from '../../simulator/machine/platform.ts';
import { champSimTimer, isInstalled, timeLlvmMca, timeQemu } from './peers.ts';
import { median, printTable, scratch, spread } from './timing.ts';

const COMPILER = 'riscv64-linux-gnu-gcc';
/** With the instructions that ChampSim is timed on, which take it a second or two. */
const PROGRAMS = {
  sort: 300_000,
  interpreter: 300_000,
  hash: 40_000,
  sparse: 80_000,
  bodies: 500_000,
  stencil: 250_000,
};
/** Turns of a program's kernel, each of about a million instructions. */
const TURNS = { functional: 200, fast: 16, detailed: 6, traced: 1 };
/** By then every program is in its kernel. */
const CHAMPSIM_START = 10_000_000;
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
const workspace = join(scratch, 'workspace');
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
  return elf;
}

/**
 * Runs a program as `plumbline run` does, with all counters on, and stores its trace if it has one.
 * The time is that of every thread: V8's compiler and DuckDB's too.
 */
async function timeEngine(elf, kind, turns) {
  const trace = kind === 'traced';
  const target = loadTarget('xiangshan', [`engine=${trace ? 'detailed' : kind}`]);
  const program = { ...resolvePrograms([elf], target).programs[0], args: [String(turns)] };
  const before = process.cpuUsage();
  const [result] = await withScratch(workspace, async (holder) => {
    const options = {
      workspace,
      workers: 1,
      cache: 'refresh',
      trace,
      holder: trace ? holder : undefined,
    };
    const outcomes = await runJobs([{ target, program }], options);
    if (outcomes[0].failure !== null) throw new Error(outcomes[0].failure);
    if (trace) await storeOutcomes(workspace, undefined, target, outcomes);
    return outcomes[0].benchmarks;
  });
  const { user, system } = process.cpuUsage(before);
  return { ...result, mips: result.instructions / (user + system) };
}

/** Builds a program, and runs it once: a worker runs many, so V8 has compiled the engines by then. */
async function prepare(name) {
  const elf = build(name);
  for (const kind of ['fast', 'detailed']) await timeEngine(elf, kind, 1);
  if (!flags.champsim) return { name, elf };
  const options = {
    platform: NAMED_PLATFORMS.linux,
    args: [String(TURNS.functional)],
    onConsole() {},
  };
  const machine = new Machine(readElf(readFileSync(elf), name), options);
  machine.run(CHAMPSIM_START);
  return {
    name,
    elf,
    timeChampSim: await champSimTimer(flags.champsim, name, machine, PROGRAMS[name]),
  };
}

/** Millions of instructions a second, by simulator. */
async function measure({ elf, timeChampSim }) {
  const results = {};
  const rates = {};
  for (const [kind, turns] of Object.entries(TURNS)) {
    results[kind] = await timeEngine(elf, kind, turns);
    rates[kind] = results[kind].mips;
  }
  if (isInstalled('qemu-riscv64')) {
    rates.qemu = timeQemu(elf, TURNS.functional, results.functional.instructions);
  }
  if (isInstalled('llvm-mca')) rates['llvm-mca'] = timeLlvmMca(results.fast.profile);
  if (timeChampSim) rates.ChampSim = timeChampSim();
  return rates;
}

if (!isInstalled(COMPILER)) {
  console.log(`Skipped: the programs are built with ${COMPILER}, which is not on PATH.`);
  process.exit(0);
}
const names = Object.keys(PROGRAMS);
const programs = [];
for (const name of names) programs.push(await prepare(name));
await timeEngine(programs[0].elf, 'traced', 1);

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
  ['M instructions/s', ...names, 'mean'],
  simulators.map((simulator) => [
    simulator,
    ...[
      ...names.map((_, index) => repeats.map((rates) => rates[index][simulator])),
      overPrograms((rates) => rates[simulator]),
    ].map((figures) => median(figures).toPrecision(median(figures) < 1000 ? 3 : 4)),
  ]),
);
