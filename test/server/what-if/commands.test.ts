import { beforeAll, expect, test } from 'vitest';
import { sandbox } from '../../support/cli.ts';
import { countdown, linuxProgram } from '../../support/programs.ts';

const box = sandbox();
const TURNS = 2000;
const multiplies = box.write(
  'multiplies.elf',
  linuxProgram(`li t0, ${TURNS}\n 1: mul t1, t1, t1\n addi t0, t0, -1\n bnez t0, 1b\n li a0, 0`),
);
const misses = box.write(
  'misses.elf',
  linuxProgram(
    `la t1, buffer\n li t0, 500\n 1: ld t2, 0(t1)\n addi t1, t1, 64\n addi t0, t0, -1\n bnez t0, 1b\n li a0, 0\n .bss\n buffer: .zero 32768\n .text`,
  ),
);
const NO_PREFETCH = ['--set', 'l1d.prefetcher=none', '--jobs', '1'];
let traced = [];

beforeAll(async () => {
  ({ benchmarks: traced } = await box.json(
    'run',
    'out-of-order',
    multiplies,
    misses,
    '--trace',
    '--name',
    'model',
    ...NO_PREFETCH,
  ));
});

test('with no change, predict gives the cycles of the run', async () => {
  const { run, benchmarks } = await box.json('predict', 'model');
  expect(run).toBe('model');
  expect(benchmarks.map(({ cycles, instructions }) => [cycles, instructions])).toEqual(
    traced.map(({ cycles, instructions }) => [cycles, instructions]),
  );
  expect(benchmarks.map(({ criticalPath }) => criticalPath.parts[0].cause)).toEqual([
    'multiply latency',
    'memory latency',
  ]);
});

test('a prediction agrees with arithmetic, and with the check by simulation', async () => {
  const { benchmarks } = await box.json(
    'predict',
    'model',
    '--set',
    'units.mul.latency=8',
    '--set',
    'memory.latency=240',
    '--check',
  );
  expect(benchmarks[0].cycles / (traced[0].cycles + 5 * TURNS + 120)).toBeCloseTo(1, 1);
  for (const { cycles, simulatedCycles, tracedCycles } of benchmarks) {
    expect(simulatedCycles).toBeGreaterThan(1.5 * tracedCycles);
    expect(cycles / simulatedCycles).toBeCloseTo(1, 1);
  }
});

test('a bundled program is checked too, and with no change takes the cycles that it did', async () => {
  await box.json('run', 'in-order', 'cholesky', '--trace', '--name', 'bundled');
  const [{ simulatedCycles, tracedCycles }] = (await box.json('predict', 'bundled', '--check'))
    .benchmarks;
  expect(simulatedCycles).toBe(tracedCycles);
});

test('an exported run predicts the same once imported, but cannot be checked', async () => {
  await box.json('export', 'model', '--out', 'exported');
  await box.json('import', 'exported', '--name', 'copy');
  const cyclesOf = async (run) =>
    (await box.json('predict', run, '--set', 'memory.latency=40')).benchmarks.map(
      ({ cycles }) => cycles,
    );
  expect(await cyclesOf('copy')).toEqual(await cyclesOf('model'));
  expect(await box.cli('predict', 'copy', '--check')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/does not hold the programs/),
  });
});

test('predict refuses what a trace cannot tell, and a run without one', async () => {
  await box.json('run', 'in-order', box.write('short.elf', countdown(5)), '--name', 'plain');
  expect(await box.cli('predict', 'plain')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--trace/),
  });
  expect(await box.cli('predict', 'model', '--set', 'core.robSize=8')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/core.robSize/),
  });
});

test('a perfect L1D is what a program of misses gains most from, and an absent L3 is not tried', async () => {
  const { parts } = await box.json('bottlenecks', 'out-of-order', misses, ...NO_PREFETCH);
  const gains = Object.fromEntries(parts.map(({ part, gain }) => [part, gain]));
  expect(gains.L1D).toBeGreaterThan(0.8);
  expect(gains['memory disambiguation']).toBe(0);
  expect(gains).not.toHaveProperty('L3');
  expect(parts[0].part).toBe('all of these');
});

test('a sweep puts on the front the storage that buys speed, and no other', async () => {
  const { designs } = await box.json(
    'sweep',
    'out-of-order',
    misses,
    '--vary',
    'l1d.mshrs=1..4:x2',
    '--vary',
    'branch.rasEntries=8,16',
    ...NO_PREFETCH,
  );
  expect(designs).toHaveLength(6);
  const front = designs.filter(({ isPareto }) => isPareto);
  expect(front.map(({ settings }) => Object.values(settings))).toEqual([
    [1, 8],
    [2, 8],
    [4, 8],
  ]);
  expect(front[0].cpi / front[2].cpi).toBeCloseTo(4, 0);
});

test.each([
  [['l1d.mshr=1'], /Did you mean "l1d.mshrs"/],
  [['l1d.mshrs=8..2'], /no rising range/],
  [['l1d.mshrs=1', 'l1d.mshrs=2'], /varied twice/],
  [['core.robSize=1..2000', 'l1d.mshrs=1..1000'], /--samples/],
])('a sweep over %j is refused', async (axes, message) => {
  const { status, stderr } = await box.cli(
    'sweep',
    'in-order',
    misses,
    ...axes.flatMap((axis) => ['--vary', axis]),
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
