/*
 * Sampled against full runs. It needs the RISC-V GCC, for Linux and for bare metal.
 *   --millions N   instructions in each of five programs on a built-in engine (520; 0 skips them)
 *   --target T     that engine's preset (out-of-order)
 *   --longest N    the longest fixed warm-up that the adaptive ones are compared with (4e6)
 *   --rtl FILE     an RV32IM external target with a console address, for the checkpoints
 *   --kept DIR     keeps the full runs for the next time; empty it when an engine changes
 */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { weightedCpi } from '../../analysis/vocabulary/sampling.ts';
import { PACKAGE_ROOT } from '../../server/package.ts';
import { simulateSampled } from '../../server/sampling/builtin.ts';
import { planSamples } from '../../server/sampling/plan.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { timeSlices, WARM_UPS } from '../../simulator/sampling/warm-up.ts';
import { simulate } from '../../simulator/simulate.ts';
import { printTable, scratch, timeCommand, withCpuSeconds } from './timing.ts';

const { values: flags } = parseArgs({
  strict: false,
  options: {
    millions: { type: 'string', default: '520' },
    target: { type: 'string', default: 'out-of-order' },
    longest: { type: 'string', default: '4e6' },
    rtl: { type: 'string' },
    kept: { type: 'string', default: scratch },
  },
});
const SOURCES = join(PACKAGE_ROOT, 'test/bench/programs');
/** Each program's phases in turn, with their shares of its instructions. */
const PROGRAMS = {
  compiler: 'interpreter 2 hash 1 sort 2 interpreter 1 hash 2 sort 1',
  solver: 'sparse 2 stencil 3 bodies 1 sparse 1 stencil 1 bodies 2',
  database: 'hash 2 sort 3 sparse 1 hash 1 interpreter 2',
  physics: 'bodies 3 sort 1 stencil 2 bodies 2 sort 1 hash 1',
  medley: 'sort 1 sparse 1 interpreter 1 stencil 1 hash 1 bodies 1 sparse 1 sort 1',
};
const KERNELS = ['bodies', 'hash', 'interpreter', 'sort', 'sparse', 'stencil'];

const sum = (values) => values.reduce((total, value) => total + value, 0);
const meanSize = (values) => sum(values.map(Math.abs)) / values.length;
const percent = (fraction) => `${(100 * fraction).toFixed(2)}%`;
const inMillions = (count) => (count / 1e6).toFixed(1);

function compilePhases() {
  const gcc = (...args) =>
    execFileSync('riscv64-linux-gnu-gcc', ['-O2', ...args], { cwd: scratch });
  for (const name of KERNELS) gcc('-c', `-Dmain=${name}_main`, join(SOURCES, `${name}.c`));
  gcc(
    '-static',
    join(SOURCES, 'phases.c'),
    ...KERNELS.map((name) => `${name}.o`),
    '-lm',
    '-o',
    'phases.elf',
  );
  return readElf(readFileSync(join(scratch, 'phases.elf')), 'phases');
}

/** The arguments that give each phase its share. */
function argumentsOf(phases, perRepeat) {
  const pairs = [...phases.matchAll(/(\w+) (\d+)/g)];
  const unit = (1e6 * flags.millions) / sum(pairs.map(([, , share]) => Number(share)));
  return pairs.flatMap(([, name, share]) => [
    name,
    String(Math.ceil((unit * share) / perRepeat[name])),
  ]);
}

function fullRun(program, options) {
  const file = join(flags.kept, `${flags.target}-${options.name}-${flags.millions}.json`);
  if (!existsSync(file)) {
    const [result, seconds] = withCpuSeconds(() => simulate(program, options).benchmarks[0]);
    mkdirSync(flags.kept, { recursive: true });
    writeFileSync(
      file,
      JSON.stringify({ cycles: result.cycles, instructions: result.instructions, seconds }),
    );
  }
  return JSON.parse(readFileSync(file, 'utf8'));
}

function onEngine() {
  const program = compilePhases();
  const { parameters, platform } = loadTarget(flags.target);
  const count = (...args) =>
    simulate(program, {
      name: 'count',
      parameters: { ...parameters, engine: 'functional' },
      platform,
      args,
    }).benchmarks[0].instructions;
  const perRepeat = Object.fromEntries(
    KERNELS.map((name) => [name, (count(name, '8') - count(name, '0')) / 8]),
  );
  const runs = Object.entries(PROGRAMS).map(([name, phases]) => {
    const options = { name, parameters, platform, args: argumentsOf(phases, perRepeat) };
    const full = fullRun(program, options);
    const [sampled, seconds] = withCpuSeconds(() => simulateSampled(program, options, {}));
    const error = sampled.benchmarks[0].cycles / full.cycles - 1;
    process.stderr.write(
      `${name}: ${percent(error)} in ${seconds.toFixed(1)} s against ${full.seconds.toFixed(1)} s\n`,
    );
    return { name, options, full, seconds, error, slices: sampled.samplings[0].slices };
  });
  printTable(
    ['program', 'instructions, M', 'full CPI', 'error', 'full, s', 'sampled, s', 'faster'],
    runs.map(({ name, full, error, seconds }) => [
      name,
      inMillions(full.instructions),
      (full.cycles / full.instructions).toFixed(3),
      percent(error),
      full.seconds.toFixed(1),
      seconds.toFixed(1),
      `${(full.seconds / seconds).toFixed(1)}×`,
    ]),
  );
  compareWarmUps(program, runs);
}

/** Each slice is timed after every length, and an error is against its CPI after the longest. */
function compareWarmUps(program, runs) {
  const lengths = WARM_UPS.filter((length) => length <= Number(flags.longest));
  const timed = runs.map(({ options, slices }) => {
    const { player } = planSamples(program, options, {});
    return lengths.map((length) =>
      timeSlices(player, { ...options, brief: true }, slices, [length]).map(({ slice }) => slice),
    );
  });
  const rowOf = (label, rungOf) => {
    const chosen = runs.map(({ slices }, run) =>
      slices.map((slice, index) => timed[run][rungOf(slice)][index]),
    );
    const sliceErrors = chosen.map((slices, run) =>
      sum(
        slices.map(
          ({ weight, cpi }, index) => weight * Math.abs(cpi / timed[run].at(-1)[index].cpi - 1),
        ),
      ),
    );
    const errors = chosen.map(
      (slices, run) =>
        weightedCpi(slices) / (runs[run].full.cycles / runs[run].full.instructions) - 1,
    );
    return [
      label,
      inMillions(sum(chosen.flat().map(({ warmUp }) => warmUp))),
      percent(meanSize(sliceErrors)),
      percent(meanSize(errors)),
    ];
  };
  printTable(
    ['warm-up', 'instructions, M', 'error of a slice', 'error of a program'],
    [
      rowOf(
        'adaptive',
        ({ warmUp }) => lengths.slice(0, -1).filter((length) => length < warmUp).length,
      ),
      ...lengths.map((length, rung) => rowOf(length, () => rung)),
    ],
  );
  const trials = runs.flatMap(({ slices }) => slices.flatMap((slice) => slice.trials));
  const tried = inMillions(sum(trials.map(({ warmUp }) => warmUp)));
  console.log(
    `Finding the adaptive lengths took ${trials.length} trials, with ${tried} M of warm-up.`,
  );
}

function onRtl() {
  const { platform } = loadTarget(flags.rtl);
  const hex = (address) => `0x${address.toString(16)}`;
  execFileSync(
    'riscv64-unknown-elf-gcc',
    [
      ...['-O2', '-march=rv32im_zicsr', '-mabi=ilp32', '-nostdlib', '-ffreestanding', '-mno-relax'],
      ...[
        `-DCONSOLE=${hex(platform.console)}`,
        `-DEXIT=${hex(platform.exit)}`,
        `-DCYCLE="${platform.cycle}"`,
      ],
      ...[
        `-Wl,-n,-Ttext=${hex(platform.text)},-Tdata=${hex(platform.data)}`,
        join(SOURCES, 'embedded.c'),
        '-o',
        'embedded.elf',
      ],
    ],
    { cwd: scratch },
  );
  const json = (...args) =>
    JSON.parse(timeCommand(...args, '--json', '--workspace', flags.kept).stdout);
  const [full, sampled] = [[], ['--sample']].map(
    (extra) => json('run', flags.rtl, 'embedded.elf', ...extra).benchmarks[0],
  );
  const { checkpoints } = json('checkpoint', flags.rtl, 'embedded.elf', '--out', 'checkpoints');
  const executed = sum(checkpoints.map(({ warmUp, instructions }) => warmUp + instructions));
  printTable(
    ['instructions, M', 'full CPI', 'checkpoints', 'their instructions, M', 'their CPI', 'error'],
    [
      [
        inMillions(full.instructions),
        full.cpi.toFixed(4),
        checkpoints.length,
        inMillions(executed),
        sampled.cpi.toFixed(4),
        percent(sampled.cpi / full.cpi - 1),
      ],
    ],
  );
}

if (flags.rtl) onRtl();
if (Number(flags.millions) > 0) onEngine();
