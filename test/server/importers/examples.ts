/* Small files in each format, laid out as their producers print them. */

export const lines = (...texts) => `${texts.flat().join('\n')}\n`;

/** A dump of gem5's statistics that counts `ticks` up to `finalTick`. */
export function gem5Dump(statistics, ticks = 1_000_000, finalTick = ticks) {
  const all = { simTicks: ticks, finalTick, 'system.clk_domain.clock': 500, ...statistics };
  return lines(
    '',
    '---------- Begin Simulation Statistics ----------',
    Object.entries(all).map(
      ([name, value]) => `${name.padEnd(60)} ${value}   # What it counts (Count)`,
    ),
    '',
    '---------- End Simulation Statistics   ----------',
  );
}

export const gem5Core = (cycles, instructions, path = 'system.cpu') => ({
  [`${path}.numCycles`]: cycles,
  [`${path}.commitStats0.numInsts`]: instructions,
});

/** A dump of XiangShan's counters, which are given as `module: counter`. */
export function perfDump(time, counters, tile = 'core_with_l2') {
  const prefix = `[PERF ][time=${String(time).padStart(20)}] SimTop.l_soc.${tile}.core.backend.inner.ctrlBlock`;
  return lines(
    Object.entries(counters).map(
      ([name, value]) => `${prefix}.${name}, ${String(value).padStart(20)}`,
    ),
  );
}

export const robCounters = (cycles, instructions) => ({
  'rob: clock_cycle': cycles,
  'rob: commitInstr': instructions,
});

/** An O3PipeView record. The times are cycles of 500 ticks, from fetch to retire. */
export function pipeViewRecord(number, pc, text, times, microPc = 0) {
  const [fetch, ...later] = times.map((cycle) => cycle * 500);
  const stages = ['decode', 'rename', 'dispatch', 'issue', 'complete', 'retire'];
  return lines(
    `O3PipeView:fetch:${fetch}:0x${pc.toString(16).padStart(8, '0')}:${microPc}:${number}:${text}`,
    stages.map(
      (stage, i) => `O3PipeView:${stage}:${later[i] ?? 0}${stage === 'retire' ? ':store:0' : ''}`,
    ),
  );
}

export const kanataLog = (...commands) =>
  lines(
    'Kanata\t0004',
    commands.flat().map((command) => command.replaceAll('|', '\t')),
  );

/** Each has 1,200 cycles and 1,000 instructions in its first benchmark, but for the traces. */
export const EXAMPLES = {
  csv: lines(
    'benchmark,cycles,instructions,checksum,seconds',
    'sieve,1200,1000,0000beef,0.25',
    'fft,2500,2000,12ab,1.5',
  ),
  json: `${JSON.stringify([{ benchmark: 'sieve', cycles: 1200, instructions: 1000, counters: { 'l1d.misses': 3 } }], null, 1)}\n`,
  pairs: lines('Cycles = 1200', 'Instructions: 1000', 'dcache misses  3'),
  bench: lines(
    'booting',
    '@bench sieve cycles=1200 instructions=1000 checksum=0000beef l1d.misses=3',
  ),
  gem5: gem5Dump({
    ...gem5Core(1200, 1000),
    'system.cpu.cpi': '1.200000',
    'system.cpu.dcache.demandAccesses::cpu.data': 300,
    'system.cpu.dcache.demandMisses::cpu.data': 30,
    'system.cpu.commit.numCommittedDist::0': 200,
    'system.cpu.commit.numCommittedDist::1': 1000,
    'system.cpu.rename.renamedInsts': 1100,
    'system.cpu.rename.runCycles': 1100,
    'system.cpu.rename.idleCycles': 100,
  }),
  xiangshan: perfDump(1199, {
    ...robCounters(1200, 1000),
    'dispatch: NoStall': 1100,
    'dispatch: DivStall': 6100,
  }),
  champsim: lines(
    '*** ChampSim Multicore Out-of-Order Simulator ***',
    'Warmup complete CPU 0 instructions: 100 cycles: 30 cumulative IPC: 3.333 (Simulation time: 00 hr 00 min 01 sec)',
    'Region of Interest Statistics',
    'CPU 0 cumulative IPC: 0.8333 instructions: 1000 cycles: 1200',
    'CPU 0 Branch Prediction Accuracy: 95% MPKI: 7 Average ROB Occupancy at Mispredict: 14.11',
    'BRANCH_CONDITIONAL: 6',
    'cpu0->cpu0_L1D TOTAL        ACCESS:        420 HIT:        360 MISS:         60 MSHR_MERGE:         15',
    'cpu0->cpu0_L1D LOAD         ACCESS:        300 HIT:        270 MISS:         30 MSHR_MERGE:         10',
    'cpu0->cpu0_L1D PREFETCH     ACCESS:         20 HIT:          0 MISS:         20 MSHR_MERGE:          0',
    'cpu0->cpu0_L1D WRITE        ACCESS:        100 HIT:         90 MISS:         10 MSHR_MERGE:          5',
    'cpu0->cpu0_L1D AVERAGE MISS LATENCY: 40 cycles',
    'cpu0->LLC AVERAGE MISS LATENCY: - cycles',
    'DRAM Statistics',
    'Channel 0 WQ ROW_BUFFER_HIT:          2',
    '  ROW_BUFFER_MISS:          3',
  ),
  'champsim-json': `${JSON.stringify([
    {
      name: 'Simulation',
      roi: {
        DRAM: [{ 'WQ ROW_BUFFER_HIT': 2, 'WQ ROW_BUFFER_MISS': 3 }],
        cores: [
          {
            cycles: 1200,
            instructions: 1000,
            mispredict: { BRANCH_CONDITIONAL: 6, BRANCH_RETURN: 1 },
          },
        ],
        cpu0_L1D: {
          LOAD: { hit: [270], miss: [30], mshr_merge: [10] },
          PREFETCH: { hit: [0], miss: [20], mshr_merge: [0] },
          WRITE: { hit: [90], miss: [10], mshr_merge: [5] },
          'miss latency': 40,
        },
      },
    },
  ])}\n`,
  sniper: lines(
    '                        | Core 0     | Core 1',
    '  Instructions          |          0 |   1000',
    '  Cycles                |       1200 |   1200',
    '  Time (ns)             |        600 |    600',
    'Cache Summary           |            |       ',
    '  Cache L1-D            |            |       ',
    '    num cache accesses  |          0 |    300',
    '    num cache misses    |          0 |     30',
    '    miss rate           |       inf% | 10.00%',
    '  Cache L2              |            |       ',
    '    num cache accesses  |          0 |     30',
    '    num cache misses    |          0 |      4',
  ),
  simplescalar: lines(
    'sim-outorder: SimpleScalar/Alpha Tool Set version 3.0 of August, 2003.',
    '-ruu:size                  16 # size',
    '-cache:dl1       mine:128:32:4:l # configuration',
    'sim: ** simulation statistics **',
    'sim_num_insn               1000 # committed',
    'sim_cycle                  1200 # cycles',
    'bpred_2lev.misses             7 # misses',
    'mine.accesses          300.0000 # accesses',
    'mine.misses                  30 # misses',
    'mem.ptab_miss_rate       0.0001 # rate',
  ),
  perf: lines(
    " Performance counter stats for './sieve':",
    '',
    '              0.52 msec task-clock     #    0.900 CPUs utilized',
    '             1,200      cycles:u       #    2.308 GHz             (50.00%)',
    '             1,000      instructions:u #    0.83  insn per cycle',
    '     <not counted>      branch-misses:u                           (0.00%)',
    '',
    '       0.000577000 seconds time elapsed',
  ),
  kanata: kanataLog(
    ['C=|10', 'I|0|0|0', 'L|0|0|00001000: lw a0, 0(a1)', 'S|0|0|F', 'I|1|1|0', 'S|1|0|F'],
    ['C|1', 'S|0|0|Dc', 'R|1|0|1', 'C|1', 'S|0|0|Is', 'L|0|1|tag\\nD$-miss', 'C|20', 'S|0|0|Is'],
    ['C|2', 'S|0|0|Wb', 'C|1', 'R|0|0|0'],
  ),
  o3pipeview:
    pipeViewRecord(2, 0x1004, 'add a1, a0, a0', [10, 11, 12, 14, 60, 61, 63]) +
    pipeViewRecord(1, 0x1000, 'ld a0, 0(a1)', [10, 11, 12, 14, 15, 16, 62]),
  bbv: lines('T:1:600 :2:100 ', 'T:2:300 '),
};

export const LOADS = lines(
  'sequence,pc,issue,response',
  '7,0x80000010,130,230',
  '3,0x80000004,20,120',
);
