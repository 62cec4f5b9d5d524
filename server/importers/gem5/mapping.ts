import { accessesAndMisses, type Mapping, type Section, sumOfKnown } from '../mapping.ts';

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
  const sums = vectors.map((vector) => sumOfKnown(names.map((name) => `cpu.${vector}::${name}`)));
  return `first(${sums})`;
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
function cache(level: string, role: string): Section[] {
  const ruby = (what: string): string =>
    `first(ruby.${role}.m_demand_${what}, ruby.${role}.demand_${what}, 0)`;
  const classic = {
    [`${role}.fills`]: `${role}.demandMisses - ${role}.demandMshrHits`,
    ...accessesAndMisses(level, `${role}.demandAccesses`, `${role}.fills`),
    [`${level}.merges`]: `${role}.demandMshrHits`,
    [`${level}.missCycles`]: `${role}.demandMshrMissLatency / ticksPerCycle`,
    [`${level}.writebacks`]: `first(${role}.writebacks::total, 0)`,
    [`${level}.mshrWaitCycles`]: `${role}.blockedCycles::no_mshrs`,
    [`${level}.portWaitCycles`]: `${role}.blockedCycles::no_targets`,
    [`${level}.prefetches`]: `first(${role}.HardPFReq.mshrMisses::total,
      ${role}.HardPFReq_mshr_misses::total, 0)`,
    // Versions before 21.1 do not count them.
    [`${level}.prefetchHits`]: `${role}.prefetcher.pfUseful`,
  };
  const hasNoPrefetcher = `1 - min(1, first({${role}.HardPFReq*::total}, 0))`;
  return [
    [ruby('accesses'), accessesAndMisses(level, ruby('accesses'), ruby('misses'))],
    [`${role}.demandAccesses`, classic],
    [`${role}.demandAccesses * (${hasNoPrefetcher})`, { [`${level}.prefetchHits`]: '0' }],
  ];
}

/**
 * The names depend on the ISA. A TLB that is never asked, as in syscall emulation, is not known.
 */
function tlb(level: string, objects: string[]): Section {
  const counter = (what: string): string => {
    const spellings = [[''], ['rd', 'wr', 'ex'], ['data_', 'fetch_']];
    const sums = objects.flatMap((object) =>
      spellings.map((kinds) => sumOfKnown(kinds.map((kind) => `cpu.${object}.${kind}${what}`))),
    );
    return `first(${sums})`;
  };
  return [counter('Accesses'), accessesAndMisses(level, counter('Accesses'), counter('Misses'))];
}

const mispredicted = (...kinds: string[]): string => elements(['branchPred.mispredicted#'], kinds);

const CORE: Mapping = {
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
    cpu.branchPred.predTakenBTBMiss)`,
  'branch.decodeRedirects': 'cpu.decode.branchMispred',
  'recovery.walked': 'cpu.commit.commitSquashedInsts',
  'recovery.cycles': 'first(cpu.rename.squashCycles, cpu.rename.status::Squashing)',

  'fetch.instructions':
    'first(cpu.fetch.insts, cpu.fetch.nisnDist::mean * cpu.fetch.nisnDist::samples)',
  'fetch.blocks': 'cpu.fetch.cacheLines',
  'fetch.cycles': 'first(cpu.fetch.cycles, cpu.fetch.status::running)',
  'fetch.stallCycles': `sum(first(cpu.fetch.icacheStallCycles, {cpu.fetchStats#.icacheStallCycles}),
    cpu.fetch.tlbCycles, cpu.fetch.icacheWaitRetryStallCycles)`,
  'dispatch.instructions':
    'first(cpu.iew.dispatchedInsts, cpu.iew.dispatchedInsts::total, cpu.iew.iewDispatchedInsts)',

  ...units(),
  'lsu.forwards': 'first({cpu.lsq#.forwLoads}, {cpu.iew.lsq.thread#.forwLoads})',
  'lsu.violations': 'cpu.iew.memOrderViolationEvents',
  'lsu.waits': 'first({cpu.MemDepUnit#.conflictingLoads}, {cpu.memDep#.conflictingLoads})',
  'units.load.cycles': 'cpu.lsq0.loadToUse::mean * cpu.lsq0.loadToUse::samples',
};

const MEMORY: Mapping = {
  'l1d.loadMisses': 'first(dcache.ReadReq.mshrMisses, dcache.ReadReq_mshr_misses)',
  'l1d.storeMisses': 'first(dcache.WriteReq.mshrMisses, dcache.WriteReq_mshr_misses)',
  'l2.instructionAccesses': 'l2cache.demandAccesses::inst',
  'l2.instructionMisses': 'l2cache.demandMisses::inst - l2cache.demandMshrHits::inst',
  'l3.instructionAccesses': 'l3cache.demandAccesses::inst',
  'l3.instructionMisses': 'l3cache.demandMisses::inst - l3cache.demandMshrHits::inst',

  // Memory serves the misses of the last level, and their latency is its own as the core sees it.
  'memory.accesses': 'first(l3.misses, l2.misses, l1d.misses + l1i.misses, dram.numReads::total)',
  'memory.instructionAccesses': 'first(l3.instructionMisses, l2.instructionMisses, l1i.misses)',
  'memory.cycles': 'first(l3.missCycles, l2.missCycles, l1d.missCycles + l1i.missCycles)',
  'memory.prefetches': 'max(0, dram.numReads::total - memory.accesses)',
  'memory.writes': 'first(dram.numWrites::total, dram.writeReqs)',
};

/**
 * Over the names of `viewOf`. Letter case and underscores do not matter, so old names match too.
 */
export const GEM5_SECTIONS: Section[] = [
  ['1', CORE],
  ...cache('l1i', 'icache'),
  ...cache('l1d', 'dcache'),
  ...cache('l2', 'l2cache'),
  ...cache('l3', 'l3cache'),
  ['1', MEMORY],
  tlb('itlb', ['mmu.itb', 'itb']),
  tlb('dtlb', ['mmu.dtb', 'dtb']),
  tlb('l2tlb', ['mmu.l2_shared']),
];

/** For each of our histograms, the names that its distribution has had. */
export const GEM5_HISTOGRAMS = {
  'issue.perCycle': ['cpu.numIssuedDist', 'cpu.iq.issued_per_cycle'],
  'commit.perCycle': ['cpu.commit.numCommittedDist', 'cpu.commit.committed_per_cycle'],
  'dispatch.perCycle': ['cpu.iew.dispDist'],
  'fetch.blockSize': ['cpu.fetch.nisnDist', 'cpu.fetch.rateDist'],
};
