import { accessesAndMisses, type Mapping, sumOfKnown } from '../mapping.ts';

const first = (...events: string[]): string => `first(${events.map((event) => `{${event}}`)})`;

/** A cache by perf's generic events, or else by those of Arm and Intel. */
function cache(level: string, generic: string, accesses: string[], misses: string[]): Mapping {
  const genericSum = (...suffixes: string[]): string =>
    sumOfKnown(suffixes.map((suffix) => `${generic}-${suffix}`));
  return accessesAndMisses(
    level,
    `first(${genericSum('loads', 'stores')}, ${first(...accesses)})`,
    `first(${genericSum('load-misses', 'store-misses')}, ${first(...misses)})`,
  );
}

/**
 * Level 1 of the top-down method: from Intel's slot events, its older formulas, or Arm's events.
 */
const TOP_DOWN: Mapping = {
  // With both hyperthreads at work, a thread has half of the core's cycles.
  coreCycles: `first(cycles / 2 * (1 + CPU_CLK_UNHALTED.ONE_THREAD_ACTIVE / CPU_CLK_UNHALTED.REF_XCLK),
    CPU_CLK_UNHALTED.THREAD_ANY / 2, cycles)`,
  retired: first(
    'topdown-retiring',
    'topdown-slots-retired',
    'UOPS_RETIRED.RETIRE_SLOTS',
    'op_retired',
  ),
  wasted: `first({topdown-bad-spec}, {topdown-slots-issued} - retired + {topdown-recovery-bubbles},
    UOPS_ISSUED.ANY - retired + 4 * first(INT_MISC.RECOVERY_CYCLES, INT_MISC.RECOVERY_CYCLES_ANY / 2),
    op_spec - retired)`,
  starved: first(
    'topdown-fe-bound',
    'topdown-fetch-bubbles',
    'IDQ_UOPS_NOT_DELIVERED.CORE',
    'stall_slot_frontend',
  ),
  blocked: `first({topdown-be-bound}, stall_slot_backend,
    first({topdown-total-slots}, 4 * coreCycles) - retired - wasted - starved)`,
  // A stack needs all four parts.
  isWhole: 'min(1, retired + wasted + starved + blocked)',
  'slots.retiring': 'retired * isWhole',
  'slots.badSpeculation': 'wasted * isWhole',
  'slots.frontend.latency': 'min(starved, {topdown-fetch-lat}) * isWhole',
  'slots.frontend.bandwidth': 'starved - slots.frontend.latency',
  'slots.frontend':
    '(starved - first(slots.frontend.latency + slots.frontend.bandwidth, 0)) * isWhole',
  'slots.backend.memory': 'min(blocked, {topdown-mem-bound}) * isWhole',
  'slots.backend.core': 'blocked - slots.backend.memory',
  'slots.backend': '(blocked - first(slots.backend.memory + slots.backend.core, 0)) * isWhole',
};

/** Over event names without their PMU and modifiers. */
export const PERF_MAPPING: Mapping = {
  cycles: first(
    'cycles',
    'cpu-cycles',
    'cpu_cycles',
    'CPU_CLK_UNHALTED.THREAD',
    'CPU_CLK_UNHALTED.THREAD_P',
    'CPU_CLK_UNHALTED.CORE',
    'ls_not_halted_cyc',
  ),
  instructions: first(
    'instructions',
    'INST_RETIRED.ANY',
    'INST_RETIRED.ANY_P',
    'inst_retired',
    'ex_ret_instr',
  ),
  ...TOP_DOWN,
  'branch.committed': first(
    'branches',
    'branch-instructions',
    'BR_INST_RETIRED.ALL_BRANCHES',
    'br_retired',
    'ex_ret_brn',
    'branch-loads',
  ),
  'branch.mispredicts': first(
    'br_mis_pred_retired',
    'branch-misses',
    'BR_MISP_RETIRED.ALL_BRANCHES',
    'ex_ret_brn_misp',
    'branch-load-misses',
  ),
  'dispatch.stallCycles': first('stalled-cycles-backend', 'stall_backend', 'RESOURCE_STALLS.ANY'),
  'lsu.violations': first('MACHINE_CLEARS.MEMORY_ORDERING'),
  ...cache('l1i', 'L1-icache', ['l1i_cache'], ['l1i_cache_refill']),
  ...cache('l1d', 'L1-dcache', ['l1d_cache'], ['l1d_cache_refill', 'L1D.REPLACEMENT']),
  'l1d.loadMisses': first('L1-dcache-load-misses', 'MEM_LOAD_RETIRED.L1_MISS'),
  'l1d.storeMisses': first('L1-dcache-store-misses'),
  ...cache(
    'l2',
    'L2',
    ['l2d_cache', 'L2_RQSTS.ALL_DEMAND_REFERENCES', 'L2_RQSTS.REFERENCES'],
    ['l2d_cache_refill', 'L2_RQSTS.ALL_DEMAND_MISS', 'L2_RQSTS.MISS'],
  ),
  'l2.occupancy': first('L1D_PEND_MISS.PENDING'),
  'l2.busyCycles': first('L1D_PEND_MISS.PENDING_CYCLES'),
  ...cache('l3', 'LLC', ['l3d_cache', 'll_cache_rd'], ['l3d_cache_refill', 'll_cache_miss_rd']),
  ...cache('dtlb', 'dTLB', ['l1d_tlb'], ['l1d_tlb_refill']),
  // Intel's iTLB-loads counts hits in the second level, not translations.
  'itlb.misses': first('iTLB-load-misses', 'l1i_tlb_refill'),
};
