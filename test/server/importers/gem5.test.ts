import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sumSlots } from '../../../analysis/vocabulary/stack.ts';
import { gem5Core, gem5Dump, lines } from './examples.ts';
import { benchmarkIn, folderOf, importContent, importPaths, refusalOf } from './support.ts';

const under = (path, statistics) =>
  Object.fromEntries(Object.entries(statistics).map(([name, value]) => [`${path}.${name}`, value]));

test('of cumulative dumps the last is taken, and reset ones are added up', async () => {
  const dump = (cycles, finalCycle) =>
    gem5Dump(
      { ...gem5Core(cycles, cycles / 2), 'system.cpu.ipc': cycles / 1000 },
      500 * cycles,
      500 * finalCycle,
    );
  const text = dump(100, 100) + dump(300, 300) + dump(40, 340) + dump(40, 340);
  const whole = await benchmarkIn(text);
  expect(whole).toMatchObject({
    cycles: 340,
    instructions: 170,
    counters: { 'system.clk_domain.clock': 500 },
  });
  expect(whole.counters['system.cpu.ipc']).toBeUndefined();
  expect(whole.segments.map(({ cycles }) => cycles)).toEqual([100, 300, 40, 40]);
  expect((await importContent(text)).notes).toEqual([
    expect.stringContaining('dumps 2 and 4 of 4'),
  ]);
  expect(await benchmarkIn(text, { dump: 1 })).toMatchObject({ cycles: 100 });
  expect(await refusalOf(text, { dump: 5 })).toMatch(/4 complete dumps/);
});

test('a CPU that only fast-forwards loses to the one that is timed, however much it ran', async () => {
  const text = gem5Dump({
    ...gem5Core(9000, 9000),
    ...gem5Core(150, 100, 'system.switch_cpus'),
    'system.cpu.dcache.demandAccesses::cpu.data': 3000,
    'system.cpu.dcache.demandAccesses::switch_cpus.data': 30,
  });
  expect(await benchmarkIn(text)).toMatchObject({ cycles: 150, counters: { 'l1d.accesses': 30 } });
  expect(await benchmarkIn(text, { core: 0 })).toMatchObject({ cycles: 9000 });
  expect(await refusalOf(text, { core: 2 })).toMatch(/no core 2; its cores are 0 and 1/);
});

test("misses leave out merges and prefetches, and their latency is in the core's cycles", async () => {
  const { counters } = await benchmarkIn(
    gem5Dump({
      ...gem5Core(4000, 1000),
      'system.cpu_clk_domain.clock': 250,
      ...under('system.l2', {
        'demand_accesses::.cpu.data': 40,
        'demand_accesses::.cpu.inst': 10,
        'demand_accesses::.cpu.dcache.prefetcher': 500,
        'demand_misses::.cpu.data': 12,
        'demand_mshr_hits::.cpu.data': 2,
        'demand_mshr_miss_latency::.cpu.data': 250_000,
      }),
    }),
  );
  expect(counters).toMatchObject({
    'l2.accesses': 50,
    'l2.misses': 10,
    'l2.merges': 2,
    'l2.missCycles': 1000,
  });
  expect(counters['l3.misses']).toBeUndefined();
});

test('caches with names of their own are placed by their traffic', async () => {
  const caches = { 'system.far': 10, 'system.near': 300 };
  const statistics = Object.entries(caches).map(([path, n]) => [
    `${path}.demandAccesses::cpu.data`,
    n,
  ]);
  const { counters } = await benchmarkIn(
    gem5Dump({ ...gem5Core(10, 10), ...Object.fromEntries(statistics) }),
  );
  expect(counters).toMatchObject({ 'l1d.accesses': 300, 'l2.accesses': 10 });
});

test("a core has its own Ruby L1 and all banks of the L2, and a vector's elements are kept", async () => {
  const ruby = (path, n) =>
    under(`system.ruby.${path}`, { m_demand_accesses: 10 * n, m_demand_misses: n });
  const { counters } = await benchmarkIn(
    gem5Dump({
      ...gem5Core(50, 10, 'system.cpu0'),
      ...gem5Core(50, 20, 'system.cpu1'),
      ...ruby('l1_cntrl0.L1Dcache', 5),
      ...ruby('l1_cntrl1.L1Dcache', 7),
      ...ruby('l2_cntrl0.L2cache', 1),
      ...ruby('l2_cntrl1.L2cache', 2),
      'system.ruby.loads': '|   4  40.00%  40.00% |   6  60.00% 100.00%',
      'system.ruby.rate': 'nan',
    }),
  );
  expect(counters).toMatchObject({ 'l1d.misses': 7, 'l2.misses': 3, 'system.ruby.loads::1': 6 });
  expect(counters['system.ruby.rate']).toBeUndefined();
});

test("O3's estimated stack has width × cycles slots, and gives blocked cycles to the back end", async () => {
  const statistics = {
    'commit.numCommittedDist::0': 500,
    'commit.numCommittedDist::1': 0,
    'commit.numCommittedDist::2': 500,
    'rename.renamedInsts': 1000,
    'rename.runCycles': 500,
    'rename.blockCycles': 400,
    'rename.idleCycles': 100,
    'rename.ROBFullEvents': 3,
    'rename.LQFullEvents': 1,
  };
  const result = await benchmarkIn(
    gem5Dump({ ...gem5Core(1000, 1000), ...under('system.cpu', statistics) }),
  );
  const slots = ['', 'retiring', 'frontend', 'backend'].map((path) =>
    sumSlots(result.counters).get(path),
  );
  expect(slots).toEqual([2000, 1000, 200, 800]);
  expect(result).toMatchObject({
    stackIsEstimate: true,
    counters: { 'dispatch.robFullCycles': 300 },
  });
});

test("XS-GEM5's dispatch reasons are an exact stack, and its first dump is the warm-up", async () => {
  const reasons = {
    NoStall: 1100,
    IcacheStall: 300,
    LoadL2Bound: 400,
    ControlRecovery: 30,
    MemVioRecovery: 20,
    NewReason: 150,
    total: 2000,
  };
  const vector = Object.entries(reasons).map(([name, n]) => [
    `system.cpu.iew.dispatchStallReason::${name}`,
    n,
  ]);
  const dump = (cycles, end) =>
    gem5Dump({ ...gem5Core(cycles, 1000), ...Object.fromEntries(vector) }, 500 * cycles, end);
  const result = await benchmarkIn(dump(900, 450_000) + dump(500, 700_000));
  expect(result.stackIsEstimate).toBeUndefined();
  expect(result).toMatchObject({
    cycles: 500,
    counters: {
      'slots.retiring': 1000,
      'slots.badSpeculation.flushed': 100,
      'slots.frontend.latency.icache': 300,
      'slots.backend.memory.l2': 400,
      'slots.badSpeculation.recovery': 50,
      'slots.backend': 150,
    },
  });
});

test('config.ini and config.json give the same parameters, and what differs stays with its benchmark', async () => {
  const stats = gem5Dump(gem5Core(10, 10));
  const cpu = { path: 'system.cpu', type: 'O3CPU', numROBEntries: 64, smt: false, tracer: null };
  const folder = folderOf({
    'a/stats.txt': stats,
    'a/config.ini': lines(
      '[system.cpu]',
      'type=O3CPU',
      'children=x',
      'numROBEntries=192',
      'smt=false',
      'tracer=Null',
    ),
    'b/stats.txt': stats,
    'b/config.json': JSON.stringify({ system: { cpu: [cpu] } }),
  });
  const { parameters, benchmarks } = await importPaths([join(folder, 'a'), join(folder, 'b')]);
  expect(parameters).toEqual({
    'system.cpu.type': 'O3CPU',
    'system.cpu.smt': false,
    'system.cpu.tracer': 'Null',
  });
  expect(benchmarks.map((result) => result.parameters['system.cpu.numROBEntries'])).toEqual([
    192, 64,
  ]);
});
