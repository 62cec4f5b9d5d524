import { expect, test } from 'vitest';
import { EXAMPLES, lines } from './examples.ts';
import { benchmarkIn } from './support.ts';

test.each(['champsim', 'champsim-json'])(
  '%s counts demand misses that start a fill',
  async (format) => {
    expect((await benchmarkIn(EXAMPLES[format])).counters).toMatchObject({
      'branch.mispredicts': 7,
      'branch.directionMispredicts': 6,
      'l1d.accesses': 400,
      'l1d.misses': 25,
      'l1d.merges': 15,
      'l1d.missCycles': 1000,
      'l1d.prefetches': 20,
      'memory.writes': 5,
      'cpu0->cpu0_L1D TOTAL MISS': 60,
    });
  },
);

test('in the old layout, a cache line belongs to the core that was printed before it', async () => {
  const core = (n, instructions) => [
    `CPU ${n} cumulative IPC: 1 instructions: ${instructions} cycles: 900`,
    `LLC LOAD      ACCESS:         50  HIT:         ${40 - n}  MISS:         ${10 + n}`,
  ];
  const text = lines(
    'Total Simulation Statistics (not including warmup)',
    core(0, 5000),
    core(1, 4000),
    'Region of Interest Statistics',
    core(0, 100),
    core(1, 101),
    'DRAM Statistics',
  );
  expect(await benchmarkIn(text)).toMatchObject({
    instructions: 101,
    counters: { 'l3.misses': 11 },
  });
});

test("Pythia's layout of one counter a line is read too", async () => {
  const counters = [
    'instructions 1000',
    'cycles 1200',
    'branch_MPKI 7',
    'L2C_loads 40',
    'L2C_load_miss 9',
    'L2C_RFOs 10',
    'L2C_RFO_miss 1',
  ];
  const text = lines(
    '*** ChampSim Multicore Out-of-Order Simulator ***',
    '[ROI Statistics]',
    counters.map((counter) => `Core_0_${counter}`),
    'Channel_0_WQ_full 0',
  );
  expect(await benchmarkIn(text)).toMatchObject({
    cycles: 1200,
    counters: { 'branch.mispredicts': 7, 'l2.accesses': 50, 'l2.misses': 10 },
  });
});
