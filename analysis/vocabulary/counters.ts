import { SLOT_CAUSES } from './stack.ts';

export type CounterUnit = 'events' | 'instructions' | 'cycles' | 'slots' | 'entry-cycles';
export type CounterEntry = readonly [unit: CounterUnit, meaning: string];

type Prefixed<Prefix extends string, Entries> = {
  [Name in keyof Entries & string as `${Prefix}.${Name}`]: CounterEntry;
};

/** The same entries under each prefix. */
function under<Prefix extends string, Entries extends Record<string, CounterEntry>>(
  prefixes: readonly Prefix[],
  entries: Entries,
): Prefixed<Prefix, Entries> {
  const pairs = prefixes.flatMap((prefix) =>
    Object.entries(entries).map(([name, entry]) => [`${prefix}.${name}`, entry]),
  );
  return Object.fromEntries(pairs);
}

/** The classes of functional unit. */
export const UNITS = [
  'alu',
  'branch',
  'mul',
  'div',
  'fadd',
  'fmul',
  'fdiv',
  'fmisc',
  'load',
  'store',
] as const;
export type UnitName = (typeof UNITS)[number];

export const CACHES = ['l1i', 'l1d', 'l2', 'l3'] as const;
export type CacheName = (typeof CACHES)[number];

const slotEntries = Object.fromEntries(
  Object.entries(SLOT_CAUSES).map(([path, meaning]) => [path, ['slots', meaning] as CounterEntry]),
) as Record<keyof typeof SLOT_CAUSES, CounterEntry>;

/**
 * Every counter that analysis understands. All of them add up over time. Cache, TLB, fetch and
 * dispatch counters include wrong paths; the others count the committed path.
 */
export const COUNTERS = {
  ...under(['slots'], slotEntries),
  ...under(['branch'], {
    committed: ['instructions', 'branches and jumps'],
    conditional: ['instructions', 'conditional branches'],
    taken: ['instructions', 'taken branches and jumps'],
    mispredicts: ['events', 'branches and jumps that redirected fetch when they executed'],
    directionMispredicts: ['events', 'mispredictions of a conditional branch'],
    indirectMispredicts: ['events', 'mispredictions of a jump, other than a return'],
    returnMispredicts: ['events', 'mispredictions of a return'],
    btbMisses: ['events', 'taken branches and jumps that the BTB did not hold'],
    decodeRedirects: ['events', 'redirects of fetch at decode'],
    resolveCycles: ['cycles', 'from dispatch to resolution, summed over mispredictions'],
  }),
  ...under(['recovery'], {
    walked: ['instructions', 'ROB entries to undo after mispredictions'],
    cycles: ['cycles', 'restoring rename state after mispredictions; overlaps the bubble'],
    bubbleCycles: ['cycles', 'refilling the front end after mispredictions; overlaps recovery'],
  }),
  ...under(['fetch'], {
    instructions: ['instructions', 'fetched'],
    blocks: ['events', 'fetch blocks read from the instruction cache'],
    cycles: ['cycles', 'in which the instruction cache supplied a block'],
    predictedBlocks: ['events', 'fetch blocks that the predictor supplied'],
    predictCycles: ['cycles', 'in which the predictor supplied a block or was in a taken bubble'],
    stallCycles: ['cycles', 'in which fetch waited for the instruction cache or its TLB'],
  }),
  ...under(['dispatch'], {
    instructions: ['instructions', 'dispatched'],
    stallCycles: ['cycles', 'in which the back end refused an instruction'],
    stalls: ['events', 'runs of stalled cycles'],
    robFullCycles: ['cycles', 'stalled on a full ROB'],
    issueQueueFullCycles: ['cycles', 'stalled on a full issue queue'],
    loadQueueFullCycles: ['cycles', 'stalled on a full load queue'],
    storeQueueFullCycles: ['cycles', 'stalled on a full store queue'],
    registersFullCycles: ['cycles', 'stalled for want of a physical register'],
  }),
  ...under(
    UNITS.map((unit) => `units.${unit}` as const),
    {
      instructions: ['instructions', 'committed from this class of unit'],
      cycles: ['cycles', 'from issue to result, summed'],
      operandCycles: ['cycles', 'from dispatch until the operands were ready, summed'],
      waitCycles: ['cycles', 'from ready operands to issue, summed'],
    },
  ),
  'issue.replays': ['events', 'instructions that issued again, having been woken too early'],
  ...under(['lsu'], {
    forwards: ['events', 'loads that took their data from a store'],
    violations: ['events', 'flushes because a load passed a store or could not take its data'],
    waits: ['events', 'loads that waited for an older store'],
    falseWaits: ['events', 'such loads that shared no byte with an older store'],
    waitCycles: ['cycles', 'that loads waited for older stores, summed'],
    mergedStores: ['events', 'stores that merged with the one before in the store buffer'],
  }),
  ...under(CACHES, {
    accesses: ['events', 'demand accesses: hits plus misses'],
    hits: ['events', 'demand accesses that started no fill, merges included'],
    misses: ['events', 'demand accesses that started a fill'],
    merges: ['events', 'demand accesses that joined a fill in flight'],
    hitCycles: ['cycles', 'latency of the hits that did not merge, summed'],
    missCycles: ['cycles', 'latency of the misses, from reaching this level to the data, summed'],
    refetches: ['events', 'misses to a line that its set had just evicted'],
    writebacks: ['events', 'lines or words written to the next level'],
    mshrWaitCycles: ['cycles', 'that misses waited for an MSHR, summed'],
    portWaitCycles: [
      'cycles',
      'that accesses waited for a port, a bank or a blocked cache, summed',
    ],
    fillWaitCycles: ['cycles', 'that misses spent on fill bandwidth, summed'],
    prefetches: ['events', 'fills that a prefetcher started'],
    prefetchHits: ['events', 'prefetched lines that a demand access then used'],
    latePrefetches: ['events', 'prefetch hits that waited for the line'],
  }),
  ...under(['l1d'], {
    loadMisses: ['events', 'misses of loads'],
    storeMisses: ['events', 'misses of stores'],
  }),
  ...under(['l2', 'l3'], {
    instructionAccesses: ['events', 'demand accesses for instruction fetch'],
    instructionMisses: ['events', 'demand misses for instruction fetch'],
  }),
  ...under(['memory'], {
    accesses: ['events', 'demand reads'],
    instructionAccesses: ['events', 'demand reads for instruction fetch'],
    prefetches: ['events', 'reads for prefetchers'],
    writes: ['events', 'writes'],
    cycles: ['cycles', 'latency of the demand reads, queueing included, summed'],
    waitCycles: ['cycles', 'that demand reads waited for a bank or the channel, summed'],
  }),
  ...under([...CACHES, 'memory'], {
    occupancy: [
      'entry-cycles',
      'demand requests in flight to this level, summed over cycles: loads at the L1D, and data below it',
    ],
    busyCycles: ['cycles', 'with a demand request in flight to this level'],
  }),
  ...under(['itlb', 'dtlb', 'l2tlb'], {
    accesses: ['events', 'translations: hits plus misses'],
    hits: ['events', 'translations that it held'],
    misses: ['events', 'translations that it lacked'],
    missCycles: ['cycles', 'latency of the misses, summed'],
  }),
  ...under(['walk'], {
    reads: ['events', 'page-table entries that the page-walk cache lacked'],
    memoryReads: ['events', 'page-table entries that came from memory'],
  }),
} as const satisfies Record<string, CounterEntry>;

export type CounterName = keyof typeof COUNTERS;
export const COUNTER_NAMES = Object.keys(COUNTERS) as CounterName[];

/** Element n of a histogram counts the cycles in which the quantity was n. */
export const HISTOGRAMS = {
  'mlp.l1d': 'loads in flight, in cycles when dispatch is stalled and there is one',
  'mlp.l2': 'demand data requests in flight to the L2, likewise',
  'mlp.l3': 'demand data requests in flight to the L3, likewise',
  'mlp.memory': 'demand data requests in flight to memory, likewise',
  'dispatch.perCycle': 'instructions dispatched',
  'issue.perCycle': 'instructions issued',
  ...(Object.fromEntries(
    UNITS.map((unit) => [`issue.${unit}PerCycle`, `instructions issued to the ${unit} units`]),
  ) as Record<`issue.${UnitName}PerCycle`, string>),
  'commit.perCycle': 'instructions committed',
  'rob.occupancy': 'ROB entries in use',
  'issueQueue.occupancy': 'issue queue entries in use',
  'loadQueue.occupancy': 'load queue entries in use',
  'storeQueue.occupancy': 'store queue entries in use',
  'fetch.blockSize': 'instructions in a fetch block (this one counts blocks, not cycles)',
} as const;

export type HistogramName = keyof typeof HISTOGRAMS;
