import { accessesAndMisses, type Mapping, sumOfKnown } from '../mapping.ts';

/** The reasons for a dispatch slot, under the top-level groups of XiangShan's own script. */
const TOP_DOWN = {
  'badSpeculation.recovery': ['*RecoveryStall', 'LoadVioReplayStall'],
  'badSpeculation.redirect': [
    'FtqUpdateBubble',
    'ControlRedirectBubble',
    'TAGEMissBubble',
    'SCMissBubble',
    'ITTAGEMissBubble',
    'RASMissBubble',
    'BTBMissBubble',
    'MemVioRedirectBubble',
  ],
  'frontend.latency.icache': ['ICacheMissBubble'],
  'frontend.latency.itlb': ['ITLBMissBubble'],
  'frontend.bandwidth.taken': ['OverrideBubble'],
  'frontend.bandwidth.fragments': ['FetchFragBubble'],
  frontend: ['FtqFullStall'],
  'backend.core.div': ['DivStall'],
  'backend.core.dependences': ['IntNotReadyStall', 'FPNotReadyStall'],
  'backend.core.registers': ['*FlStall'],
  'backend.core.serialization': ['AtomicStall', 'OtherRedirectBubble'],
  'backend.core': ['OtherCoreStall'],
  'backend.memory.l1': ['LoadL1Stall'],
  'backend.memory.l2': ['LoadL2Stall'],
  'backend.memory.l3': ['LoadL3Stall'],
  'backend.memory.dram': ['LoadMemStall'],
  'backend.memory.dtlb': ['LoadTLBStall'],
  'backend.memory.stores': ['StoreStall'],
  'backend.memory': ['MemNotReadyStall', 'LoadMSHRReplayStall'],
};

/** The ROB's names for each class of unit, in the generations since 2022. */
const UNIT_NAMES = {
  alu: ['alu'],
  branch: ['jmp', 'brh'],
  mul: ['mul'],
  div: ['div'],
  fadd: ['falu'],
  fmul: ['fmac'],
  fdiv: ['fdiv_fsqrt'],
  fmisc: ['fmisc', 'fcvt', 'int_to_float'],
  load: ['load', 'ldu'],
  store: ['store', 'stu'],
};

const reasons = (names: string[]): string => sumOfKnown(names.map((name) => `dispatch.${name}`));

function units(): Mapping {
  return Object.fromEntries(
    Object.entries(UNIT_NAMES).flatMap(([unit, names]) => {
      const counter = (suffix: string): string =>
        sumOfKnown(names.map((name) => `rob.${name}_${suffix}`));
      return [
        [`units.${unit}.instructions`, counter('instr_cnt')],
        [`units.${unit}.cycles`, counter('latency_execute')],
      ];
    }),
  );
}

/** By source of request where the cache counts that, and otherwise all requests from above. */
function outerCache(level: string): Mapping {
  const bySource = (source: string, outcome: string): string =>
    `{${level}cache.E2_${level}AReqSource_${source}_${outcome}}`;
  const requests = `${level}cache.selfdir_A_req`;
  return {
    ...accessesAndMisses(
      level,
      `first(${bySource('CPU*', 'Total')}, ${requests})`,
      `first(${bySource('CPU*', 'Miss')}, ${requests} - ${level}cache.selfdir_A_hit)`,
    ),
    [`${level}.instructionAccesses`]: bySource('CPUInst', 'Total'),
    [`${level}.instructionMisses`]: bySource('CPUInst', 'Miss'),
  };
}

const dataTlbs = (counter: string): string =>
  sumOfKnown([`dtlb_ld_tlb_ld.${counter}#`, `dtlb_st_tlb_st.${counter}#`]);

/** Over `<module>.<counter>`, summed over the module's instances. */
export const XIANGSHAN_MAPPING: Mapping = {
  cycles: 'rob.clock_cycle',
  instructions: 'rob.commitInstr',

  // `NoStall` counts wrong paths too.
  'slots.retiring': 'min(dispatch.NoStall, instructions)',
  'slots.badSpeculation.flushed':
    'dispatch.NoStall - slots.retiring + first(dispatch.FlushedInsts, 0)',
  ...Object.fromEntries(
    Object.entries(TOP_DOWN).map(([path, names]) => [`slots.${path}`, reasons(names)]),
  ),

  'branch.committed': 'first(ftq.BpInstr, ftq.commit_branch_num, rob.commitInstrBranch)',
  'branch.conditional': 'ftq.BpBInstr',
  'branch.mispredicts': 'first(ftq.BpWrong, ftq.commit_branch_mispredicts, rob.br_mis_pred)',
  'branch.directionMispredicts':
    'first(ftq.BpBWrong, ftq.commit_branch_mispredicts_type_conditional)',
  'branch.returnMispredicts': 'ftq.BpRWrong',
  'branch.indirectMispredicts': 'ftq.BpJWrong + ftq.BpIWrong - ftq.BpRWrong',
  'branch.decodeRedirects': 'ftq.predecodeRedirect',
  'recovery.walked': 'rob.walkInstr',
  'recovery.cycles': 'first(rob.walkCycleTotal, rob.walkCycle)',

  'fetch.blocks': 'ifu.ifu_req',
  'fetch.stallCycles': `first(mainPipe.icache_bubble_s2_miss,
    mainPipe.stallCycles_fetch_icacheMain_missUnit)`,
  'dispatch.instructions': 'first(dispatch.in_fire_count, dispatch.in)',
  'dispatch.stallCycles': 'rename.stall_cycle_dispatch',
  'dispatch.robFullCycles': 'dispatch.stall_cycle_rob',
  'dispatch.issueQueueFullCycles': 'first(dispatch.stall_cycle_iq, {dispatch.stall_cycle_*_dq})',
  'dispatch.registersFullCycles': `sum(rename.stall_cycle_int, rename.stall_cycle_fp,
    rename.stall_cycle_vec)`,

  ...units(),
  'lsu.forwards': 'first(LoadUnit.s2_full_forward, load_s2.full_forward)',
  'lsu.violations': 'first(loadQueueRAW.stld_rollback, loadQueue.rollback)',
  'lsu.waits': 'dispatch.storeset_load_wait',
  'lsu.mergedStores': 'sbuffer.sbuffer_merge',

  ...accessesAndMisses(
    'l1i',
    'first({ifu.ifu_req_cacheline_#}, frontend.fetchedCacheLines)',
    'first({missUnit.entryReq#}, missUnit.enqFetchReq)',
  ),
  'l1i.missCycles': '{missUnit.entryPenalty#}',
  ...accessesAndMisses(
    'l1d',
    `first(LoadUnit.s2_in_fire_first_issue, load_s2.in_fire_first_issue) +
      first(sbuffer.dcache_req_fire, 0)`,
    'missQueue.miss_req_allocate - first(missQueue.miss_req_prefetch_allocate, 0)',
  ),
  'l1d.merges': 'missQueue.miss_req_merge_load',
  'l1d.loadMisses': 'missQueue.miss_req_load_allocate',
  'l1d.storeMisses': 'missQueue.miss_req_store_allocate',
  'l1d.prefetches': 'missQueue.miss_req_prefetch_allocate',
  'l1d.writebacks': 'wb.wb_req',
  // An entry of the miss queue is in use from a miss until its refill.
  'l1d.missCycles': 'missQueue.utilization * l1d.misses / missQueue.miss_req_allocate',
  'l2.occupancy': 'l1d.missCycles',
  'l2.busyCycles': 'cycles - missQueue.empty',
  ...outerCache('l2'),
  ...outerCache('l3'),

  ...accessesAndMisses('dtlb', dataTlbs('first_access'), dataTlbs('first_miss')),
  ...accessesAndMisses('itlb', '{itlb.access#}', '{itlb.miss#}'),
};
