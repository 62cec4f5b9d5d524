import { type Mapping, sumOfKnown } from '../mapping.ts';

/** The cycles that rename spent in a state. From v25.1 they are one vector, counted per thread. */
const state = (counter: string, element: string): string =>
  `first(cpu.rename.${counter}, cpu.rename.status::${element} / threads, 0)`;

/**
 * The best CPI stack that stock O3 allows. Its stall counters overlap, but the states of its rename
 * stage divide the cycles, so the lost slots are shared out in proportion to those. `width` is the
 * narrowest of fetch, issue and commit. It follows the entries of `GEM5_SECTIONS`.
 */
export const ESTIMATED_STACK: Mapping = {
  all: 'width * cycles',
  'slots.retiring': `min(all, first({cpu.commitStats#.numOps}, cpu.committedOps::total,
    cpu.committedOps, instructions))`,
  'slots.badSpeculation.flushed':
    'min(all - slots.retiring, max(0, cpu.rename.renamedInsts - slots.retiring))',
  lost: 'all - slots.retiring - slots.badSpeculation.flushed',

  // Cycles by the state of rename. One in which it worked counts by the share that it left unused.
  threads: 'max(1, {cpu.rename.status::*} / max(1, cycles))',
  running: state('runCycles', 'Running'),
  unblocking: state('unblockCycles', 'Unblocking'),
  squashing: state('squashCycles', 'Squashing'),
  serializing: state('serializeStallCycles', 'SerializeStall'),
  unused: 'max(0, 1 - cpu.rename.renamedInsts / max(1, width * (running + unblocking)))',
  blocked: `${state('blockCycles', 'Blocked')} + unused * unblocking`,
  starved: `${state('idleCycles', 'Idle')} + unused * running`,
  // The whole core sleeps while it waits for a miss, of either side.
  asleep: 'first(cpu.idleCycles, 0)',
  fetchWait: 'first(l1i.missCycles, 0)',
  loadWait: 'first(dcache.ReadReq.missLatency, dcache.ReadReq_miss_latency, 0) / ticksPerCycle',
  asleepForFetch: 'asleep * fetchWait / max(1, fetchWait + loadWait)',
  slotsPerCycle: 'lost / max(1, squashing + serializing + blocked + starved + asleep)',

  // With gem5's default delays, rename is fed again three cycles after a squash.
  refilling: 'min(starved, 3 * squashing)',
  front: 'starved - refilling + asleepForFetch',
  fetchMissing: 'min(front, fetchWait)',
  fetchTranslating: 'min(front - fetchMissing, first(cpu.fetch.tlbCycles, 0))',
  resteering: 'min(front - fetchMissing - fetchTranslating, 2 * first(branch.decodeRedirects, 0))',
  'slots.badSpeculation.recovery': 'slotsPerCycle * squashing',
  'slots.badSpeculation.redirect': 'slotsPerCycle * refilling',
  'slots.frontend.latency.icache': 'slotsPerCycle * fetchMissing',
  'slots.frontend.latency.itlb': 'slotsPerCycle * fetchTranslating',
  'slots.frontend.latency.resteer': 'slotsPerCycle * resteering',
  'slots.frontend.bandwidth':
    'slotsPerCycle * (front - fetchMissing - fetchTranslating - resteering)',

  // Memory gets the stalled cycles in which nothing committed, up to the time that loads waited.
  back: 'blocked + asleep - asleepForFetch',
  memoryBound: 'min(back, loadWait, noCommitCycles + asleep)',
  beyondL1: 'max(1, first(dcache.demandMshrMissLatency, 0))',
  beyondL2: 'min(beyondL1, l2cache.demandMissLatency::data)',
  beyondL3: 'min(beyondL2, l3cache.demandMissLatency::data)',
  slotsPerTick: 'slotsPerCycle * memoryBound / beyondL1',
  'slots.backend.memory.l2': 'slotsPerTick * (beyondL1 - beyondL2)',
  'slots.backend.memory.l3': 'slotsPerTick * (beyondL2 - beyondL3)',
  'slots.backend.memory.dram': 'slotsPerTick * first(beyondL3, beyondL2, beyondL1)',
  'slots.backend.core.serialization': 'slotsPerCycle * serializing',
  'slots.backend.core': 'slotsPerCycle * (back - memoryBound)',

  // gem5 counts how often each queue filled, not for how long, so the stalls are shared by that.
  robFull: 'first(cpu.rename.ROBFullEvents, 0)',
  issueQueueFull: 'sum(0, cpu.rename.IQFullEvents, cpu.iew.iqFullEvents, cpu.iew.iewIQFullEvents)',
  loadQueueFull: 'first(cpu.rename.LQFullEvents, cpu.rename.LSQFullEvents, 0)',
  storeQueueFull: 'first(cpu.rename.SQFullEvents, 0)',
  registersFull: 'first(cpu.rename.fullRegistersEvents, 0)',
  'dispatch.stalls': 'robFull + issueQueueFull + loadQueueFull + storeQueueFull + registersFull',
  'dispatch.stallCycles': 'back + serializing',
  cyclesPerStall: 'back / max(1, dispatch.stalls)',
  'dispatch.robFullCycles': 'cyclesPerStall * robFull',
  'dispatch.issueQueueFullCycles': 'cyclesPerStall * issueQueueFull',
  'dispatch.loadQueueFullCycles': 'cyclesPerStall * loadQueueFull',
  'dispatch.storeQueueFullCycles': 'cyclesPerStall * storeQueueFull',
  'dispatch.registersFullCycles': 'cyclesPerStall * registersFull',
};

/** XS-GEM5 gives each dispatch slot one reason. */
const DISPATCH_REASONS = {
  'badSpeculation.recovery': ['CommitSquash', 'SquashStall', '*Recovery'],
  'badSpeculation.redirect': ['BpStall', 'InstMisPred'],
  'frontend.latency.icache': ['IcacheStall'],
  'frontend.latency.itlb': ['ITlbStall'],
  'frontend.bandwidth.fragments': ['FetchFragStall', 'FragStall', 'OtherFragStall'],
  frontend: ['OtherFetchStall', 'FetchBufferInvalid', 'FTQBubble'],
  'backend.core': ['ScalarLongExecute', 'VectorLongExecute', 'LongExecute', '*ReadyButNotIssued'],
  'backend.core.dependences': ['InstNotReady'],
  'backend.core.rob': ['ROBFull'],
  'backend.core.registers': ['RegFull'],
  'backend.core.issueQueue': ['*DQBandwidth'],
  'backend.core.serialization': ['SerializeStall', 'Atomic', 'IntStall', 'TrapStall'],
  'backend.core.restart': ['ResumeUnblock'],
  'backend.memory.l1': ['LoadL1Bound'],
  'backend.memory.l2': ['LoadL2Bound'],
  'backend.memory.l3': ['LoadL3Bound'],
  'backend.memory.dram': ['LoadMemBound'],
  'backend.memory.dtlb': ['DTlbStall'],
  'backend.memory.stores': ['Store*Bound'],
  'backend.memory.ordering': ['MemSquashed'],
  'backend.memory': ['MemNotReady', 'MemCommitRateLimit', 'OtherMemStall'],
};

const reasons = (...names: string[]): string =>
  sumOfKnown(names.map((name) => `cpu.iew.dispatchStallReason::${name}`));

export const XS_GEM5_STACK: Mapping = {
  dispatched: reasons('NoStall'),
  'slots.retiring': 'min(dispatched, first(cpu.committedOps, instructions))',
  'slots.badSpeculation.flushed': `sum(dispatched - slots.retiring, ${reasons('InstSquashed')})`,
  ...Object.fromEntries(
    Object.entries(DISPATCH_REASONS).map(([path, names]) => [`slots.${path}`, reasons(...names)]),
  ),
  // Whatever reasons remain, those of later versions included.
  'slots.backend': `${reasons('*')} - first(${reasons('total')}, 0) -
    ${reasons('NoStall', 'InstSquashed', ...Object.values(DISPATCH_REASONS).flat())}`,
};
