import { accessesAndMisses, type Mapping } from '../mapping.ts';

/** gem5's operation classes, by our class of unit. Its IntAlu includes branches. */
const OPERATION_CLASSES = {
  mul: ['IntMult'],
  div: ['IntDiv'],
  fadd: ['FloatAdd', 'SimdFloatAdd'],
  fmul: ['FloatMult', 'FloatMultAcc', 'SimdFloatMult', 'SimdFloatMultAcc'],
  fdiv: ['FloatDiv', 'FloatSqrt', 'SimdFloatDiv', 'SimdFloatSqrt'],
  fmisc: ['FloatCmp', 'FloatCvt', 'FloatMisc', 'SimdFloatCmp', 'SimdFloatCvt', 'SimdFloatMisc'],
  load: ['MemRead', 'FloatMemRead'],
  store: ['MemWrite', 'FloatMemWrite'],
  alu: ['IntAlu'],
};

/** The sum of these elements of a vector, under the first of its names that the dump has. */
function elements(vectors: string[], names: string[]): string {
  const sums = vectors.map((vector) => names.map((name) => `{cpu.${vector}::${name}}`).join());
  return `first(${sums.map((terms) => `sum(${terms})`).join()})`;
}

function units(): Mapping {
  const committed = [
    'commit.committedInstType#',
    'commitStats#.committedInstType',
    'commit.op_class#',
    'committedInstType#',
    'op_class#',
    'exec_context.thread#.statExecutedInstType',
  ];
  return Object.fromEntries(
    Object.entries(OPERATION_CLASSES).flatMap(([unit, classes]) => [
      [`units.${unit}.instructions`, elements(committed, classes)],
      // Each cycle in which a ready instruction found its units busy.
      [`units.${unit}.waitCycles`, elements(['statFuBusy', 'iq.fu_full'], classes)],
    ]),
  );
}

/** An access that joins a miss in flight is a miss to gem5, and a merge here. */
function cache(level: string, role: string): Mapping {
  return {
    ...accessesAndMisses(
      level,
      `first(${role}.demandAccesses, ruby.${role}.m_demand_accesses, ruby.${role}.demand_accesses)`,
      `first(${role}.demandMshrMisses, ruby.${role}.m_demand_misses, ruby.${role}.demand_misses)`,
    ),
    [`${level}.merges`]: `${role}.demandMshrHits`,
    [`${level}.missCycles`]: `${role}.demandMshrMissLatency / ticksPerCycle`,
    [`${level}.writebacks`]: `${role}.writebacks::total`,
    [`${level}.mshrWaitCycles`]: `${role}.blockedCycles::no_mshrs`,
    [`${level}.portWaitCycles`]: `${role}.blockedCycles::no_targets`,
    [`${level}.prefetches`]: `first(${role}.HardPFReq.mshrMisses::total,
      ${role}.HardPFReq_mshr_misses::total, 0 * ${role}.demandAccesses)`,
    [`${level}.prefetchHits`]: `first(${role}.prefetcher.pfUseful, 0 / (1 - min(1, ${level}.prefetches)))`,
  };
}

/** The names depend on the ISA. A TLB that is never asked, as in syscall emulation, is not known. */
function tlb(level: string, names: string[]): Mapping {
  const counter = (suffixes: string[][]): string =>
    `first(${names.flatMap((name) => suffixes.map((kinds) => `sum(${kinds.map((kind) => `cpu.${name}.${kind}`)})`))})`;
  const kinds = (what: string): string[][] => [
    [what],
    [`rd${what}`, `wr${what}`, `ex${what}`],
    [`data_${what}`, `fetch_${what}`],
  ];
  const isUsed = `${level}Asked / ${level}Asked`;
  return {
    [`${level}Asked`]: counter(kinds('Accesses')),
    ...accessesAndMisses(
      level,
      `${level}Asked * (${isUsed})`,
      `${counter(kinds('Misses'))} * (${isUsed})`,
    ),
  };
}

const mispredicted = (...kinds: string[]): string => elements(['branchPred.mispredicted#'], kinds);

/** Over the names of `viewOf`. Letter case and underscores do not matter, so old names match too. */
export const GEM5_MAPPING: Mapping = {
  cycles: 'cpu.numCycles',
  // O3's own `numInsts` counted wrong paths in v21 and v22, where `committedInsts` comes first.
  instructions: `first(cpu.committedInsts::total, cpu.committedInsts, {cpu.commitStats#.numInsts},
    {cpu.exec_context.thread#.numInsts}, cpu.numInsts, {cpu.thread#.numInsts}, 0)`,

  'branch.committed': `first({cpu.branchPred.committed#::total}, cpu.commit.branches::total,
    cpu.commit.branches, {cpu.commitStats#.committedControl::IsControl}, cpu.Branches,
    {cpu.exec_context.thread#.numBranches})`,
  'branch.conditional': `first({cpu.commitStats#.committedControl::IsCondControl},
    ${elements(['branchPred.committed#'], ['DirectCond', 'IndirectCond'])}, cpu.branchPred.condNum)`,
  'branch.mispredicts': `first(${mispredicted('total')}, cpu.commit.branchMispredicts,
    cpu.branchPred.condIncorrect)`,
  'branch.directionMispredicts': `first(${mispredicted('DirectCond', 'IndirectCond')},
    cpu.branchPred.condMiss)`,
  'branch.indirectMispredicts': `first(
    ${mispredicted('CallDirect', 'CallIndirect', 'DirectUncond', 'IndirectUncond')},
    cpu.branchPred.indirectMispredicted, cpu.branchPredindirectMispredicted)`,
  'branch.returnMispredicts': `first(${mispredicted('Return')}, cpu.branchPred.RASIncorrect,
    cpu.branchPred.returnMiss)`,
  'branch.btbMisses': `first({cpu.branchPred.mispredictDueToBTBMiss#::total},
    cpu.branchPred.BTBMispredicted)`,
  'branch.decodeRedirects': 'cpu.decode.branchMispred',
  'recovery.walked': 'cpu.commit.commitSquashedInsts',
  'recovery.cycles': 'cpu.rename.squashCycles',

  'fetch.instructions': 'first(cpu.fetch.insts, {cpu.fetchStats#.numInsts} + 0 * cpu.fetch.cycles)',
  'fetch.blocks': 'cpu.fetch.cacheLines',
  'fetch.cycles': 'cpu.fetch.cycles',
  'fetch.stallCycles': `sum(first(cpu.fetch.icacheStallCycles, {cpu.fetchStats#.icacheStallCycles}),
    cpu.fetch.tlbCycles, cpu.fetch.icacheWaitRetryStallCycles)`,
  'dispatch.instructions': 'first(cpu.iew.dispatchedInsts, cpu.iew.iewDispatchedInsts)',

  ...units(),
  'lsu.forwards': 'first({cpu.lsq#.forwLoads}, {cpu.iew.lsq.thread#.forwLoads})',
  'lsu.violations': 'cpu.iew.memOrderViolationEvents',
  'lsu.waits': 'first({cpu.MemDepUnit#.conflictingLoads}, {cpu.memDep#.conflictingLoads})',
  'units.load.cycles': 'cpu.lsq0.loadToUse::mean * cpu.lsq0.loadToUse::samples',

  ...cache('l1i', 'icache'),
  ...cache('l1d', 'dcache'),
  ...cache('l2', 'l2cache'),
  ...cache('l3', 'l3cache'),
  'l1d.loadMisses': 'first(dcache.ReadReq.mshrMisses, dcache.ReadReq_mshr_misses)',
  'l1d.storeMisses': 'first(dcache.WriteReq.mshrMisses, dcache.WriteReq_mshr_misses)',
  'l2.instructionAccesses': 'l2cache.demandAccesses::inst',
  'l2.instructionMisses': 'l2cache.demandMshrMisses::inst',
  'l3.instructionAccesses': 'l3cache.demandAccesses::inst',
  'l3.instructionMisses': 'l3cache.demandMshrMisses::inst',

  // Memory serves the misses of the last level, and their latency is its own as the core sees it.
  'memory.accesses': 'first(l3.misses, l2.misses, l1d.misses + l1i.misses, dram.numReads)',
  'memory.instructionAccesses': 'first(l3.instructionMisses, l2.instructionMisses, l1i.misses)',
  'memory.cycles': 'first(l3.missCycles, l2.missCycles, l1d.missCycles + l1i.missCycles)',
  'memory.prefetches': 'max(0, dram.numReads::total - memory.accesses)',
  'memory.writes': 'first(dram.numWrites::total, dram.writeReqs)',

  ...tlb('itlb', ['mmu.itb', 'itb']),
  ...tlb('dtlb', ['mmu.dtb', 'dtb']),
  ...tlb('l2tlb', ['mmu.l2_shared']),
};

/** For each of our histograms, the names that its distribution has had. */
export const GEM5_HISTOGRAMS = {
  'issue.perCycle': ['cpu.numIssuedDist', 'cpu.iq.issued_per_cycle'],
  'commit.perCycle': ['cpu.commit.numCommittedDist', 'cpu.commit.committed_per_cycle'],
  'dispatch.perCycle': ['cpu.iew.dispDist'],
  'fetch.blockSize': ['cpu.fetch.nisnDist', 'cpu.fetch.rateDist'],
};
