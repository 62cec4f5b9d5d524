import {
  bits,
  bytes,
  capacity,
  choice,
  cycles,
  entries,
  FIXED,
  flag,
  group,
  IN_ORDER,
  OUT_OF_ORDER,
  POWER_OF_TWO,
  perCycle,
  powers,
  span,
  unless,
  when,
} from './entry.ts';

const WIDTHS = [1, 2, 3, 4, 6, 8];
const QUEUES = [4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80];
const REGISTERS = [48, 56, 64, 80, 96, 128, 160, 192, 256, 320];

export const CORE = group('core', {
  issueOrder: choice(
    ['out-of-order', 'in-order'],
    'whether an instruction may issue before an older one',
  ),
  fetchWidth: perCycle(4, [1, 32], WIDTHS, 'instructions in a fetch block, at most'),
  fetchAlignment: bytes(
    0,
    [0, 256],
    [0, 8, 16, 32],
    'a fetch block ends at a multiple of this; 0: only at the end of a line',
    { ...POWER_OF_TWO, stage: 'parallelism' },
  ),
  fetchQueueSize: entries(
    4,
    [0, 64],
    [0, 1, 2, 4, 8],
    'fetch blocks that can wait for dispatch; 0: a stall freezes the whole front end',
  ),
  regroup: flag(true, 'whether instructions of different fetch blocks can dispatch together'),
  frontendDepth: cycles(
    5,
    [1, 64],
    span(1, 12),
    'from the start of a fetch to dispatch: the bubble after a redirect',
  ),
  dispatchWidth: perCycle(
    4,
    [1, 32],
    WIDTHS,
    'instructions renamed and dispatched; in an in-order core, issued',
  ),
  issueWidth: perCycle(8, [1, 64], [1, 2, 3, 4, 6, 8, 12], 'instructions issued', OUT_OF_ORDER),
  commitWidth: perCycle(4, [1, 32], WIDTHS, 'instructions committed'),
  issueDepth: cycles(1, [1, 16], span(1, 3), 'from dispatch to the earliest issue', OUT_OF_ORDER),
  resolveDepth: cycles(
    1,
    [0, 16],
    span(0, 4),
    'from the result of a mispredicted branch to the redirect',
  ),
  commitDepth: cycles(1, [0, 16], span(0, 6), 'from a result to the earliest commit', OUT_OF_ORDER),
  robSize: entries(
    128,
    [1, 2048],
    [16, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256],
    'instructions between dispatch and commit',
  ),
  issueQueueSize: entries(
    48,
    [1, 1024],
    [8, 12, 16, 20, 24, 32, 40, 48, 64, 96],
    'instructions between dispatch and issue',
    OUT_OF_ORDER,
  ),
  loadQueueSize: entries(32, [1, 512], QUEUES, 'loads between dispatch and commit'),
  storeQueueSize: entries(24, [1, 512], QUEUES, 'stores between dispatch and the store buffer'),
  intRegisters: entries(
    160,
    [33, 4096],
    REGISTERS,
    'physical integer registers, 32 of which hold committed state',
    OUT_OF_ORDER,
  ),
  floatRegisters: entries(
    160,
    [33, 4096],
    REGISTERS,
    'physical floating-point registers, likewise',
    OUT_OF_ORDER,
  ),
  recovery: choice(
    ['checkpoint', 'walk', 'commit'],
    'how rename state is restored: at once, by undoing the flushed ROB entries, or once the branch has committed',
    OUT_OF_ORDER,
  ),
  walkWidth: perCycle(4, [1, 64], [1, 2, 4, 6, 8], 'ROB entries undone', {
    applies: (p) => p['core.issueOrder'] === 'out-of-order' && p['core.recovery'] === 'walk',
  }),
  recoveryDelay: cycles(0, [0, 64], span(0, 4), 'before a walk begins', OUT_OF_ORDER),
  select: choice(
    ['oldest', 'position'],
    'which ready instruction issues first: the oldest, or that in the lowest entry',
    OUT_OF_ORDER,
  ),
  boundUnits: flag(
    false,
    'whether each issue queue entry feeds only one of the units of a class',
    OUT_OF_ORDER,
  ),
  issueQueueHold: cycles(
    0,
    [0, 16],
    span(0, 3),
    'for which an instruction keeps its issue queue entry after it has issued',
    OUT_OF_ORDER,
  ),
  replayQueueSize: entries(
    0,
    [0, 256],
    [0, 8, 12, 16, 20, 24, 32],
    'cycles of issue that can wait for a replay; above 0, users are woken before a miss or a division is known',
    OUT_OF_ORDER,
  ),
  replayDepth: cycles(
    5,
    [1, 64],
    span(3, 7),
    'from an issue that came too early to the first replay',
    { applies: (p) => p['core.issueOrder'] === 'out-of-order' && p['core.replayQueueSize'] !== 0 },
  ),
  restartBubble: cycles(0, [0, 16], [], 'lost each time that dispatch restarts after a stall'),
  falseDependence: choice(
    ['none', 'float', 'all'],
    'which instructions wait for the old value of their destination',
    FIXED,
  ),
  pairing: choice(
    ['any', 'branch-last', 'alu-second'],
    'what issues together: anything with a free unit, nothing after a branch, or only ALU instructions after the first',
    IN_ORDER,
  ),
  interlock: choice(
    ['operands', 'destination', 'fields'],
    'which pending results hold an instruction up: its operands, its destination too, or any that its register fields name, used or not',
    IN_ORDER,
  ),
  multiplyAfterMemory: flag(
    true,
    'whether a multiply or divide can lead the cycle after a load or store',
    IN_ORDER,
  ),
  lateAlu: cycles(
    0,
    [0, 16],
    span(0, 3),
    'by which a second stage of ALUs follows the first, and takes what would wait for operands; 0: none',
    IN_ORDER,
  ),
  stallOn: choice(
    ['use', 'miss'],
    'whether a load miss stops its first user or the whole pipeline',
    IN_ORDER,
  ),
  deadlockCycles: cycles(
    1_000_000,
    [1, 2 ** 30],
    [],
    'without a commit, after which the run ends with a dump of the queues',
  ),
  systemLatency: cycles(2, [1, 256], span(1, 6), 'of a CSR access or a fence, which runs alone'),
});

const DYNAMIC = unless('branch.predictor', 'static');

export const BRANCH = group('branch', {
  predictor: choice(
    ['tage', 'gshare', 'bimodal', 'static'],
    'the direction predictor; tage is TAGE-SC',
  ),
  staticRule: choice(
    ['backward', 'never', 'always'],
    'which branches are predicted taken',
    when('branch.predictor', 'static'),
  ),
  entries: capacity(4096, [1, 2 ** 20], powers(32, 16384), 'direction counters, over all tables', {
    ...DYNAMIC,
    ...POWER_OF_TWO,
  }),
  historyBits: bits(
    12,
    [1, 30],
    span(2, 14),
    'of global history',
    when('branch.predictor', 'gshare'),
  ),
  tageHistoryBits: bits(
    128,
    [8, 1000],
    [32, 64, 128, 256],
    'of the longest history',
    when('branch.predictor', 'tage'),
  ),
  training: choice(
    ['predict', 'execute'],
    'when counters learn: at once, or from the value that was read, as branches of either path execute',
    when('branch.predictor', 'gshare', 'bimodal'),
  ),
  historyRepair: flag(true, 'whether a flush leaves nothing of the wrong path in the history', {
    applies: (p) => p['branch.predictor'] === 'gshare' && p['branch.training'] === 'execute',
  }),
  btbEntries: capacity(
    1024,
    [0, 2 ** 20],
    [0, ...powers(8, 4096)],
    'targets of taken branches and jumps',
  ),
  btbWays: capacity(
    4,
    [0, 64],
    [1, 2, 4, 0],
    'ways of the BTB; 0: fully associative',
    unless('branch.btbEntries', 0),
  ),
  btbReplacement: choice(['lru', 'random'], 'the victim in the BTB', {
    ...unless('branch.btbEntries', 0),
    stage: 'missRate',
  }),
  rasAtDecode: flag(
    false,
    'whether only decode has the return stack, and fetch follows the BTB',
    unless('branch.decodeRedirect', 'none'),
  ),
  rasRepair: flag(
    true,
    'whether a flush undoes what the wrong path did to the return stack',
    unless('branch.rasEntries', 0),
  ),
  rasEntries: capacity(16, [0, 1024], [0, ...powers(2, 32)], 'return addresses'),
  indirectEntries: capacity(
    0,
    [0, 2 ** 16],
    [0, 512],
    'entries of the ITTAGE predictor; 0: the BTB predicts indirect jumps',
    POWER_OF_TWO,
  ),
  decodeRedirect: choice(
    ['all', 'jumps', 'none'],
    'what decode can redirect after a BTB miss: direct jumps, returns and branches, only the first two, or nothing',
  ),
  decodeBubble: cycles(
    2,
    [0, 32],
    span(0, 5),
    'lost by a redirect at decode',
    unless('branch.decodeRedirect', 'none'),
  ),
  takenBubble: cycles(0, [0, 16], span(0, 2), 'lost after each taken branch that the BTB predicts'),
  blocksPerCycle: perCycle(1, [1, 4], [], 'fetch blocks that the predictor supplies'),
  runAhead: entries(
    0,
    [0, 64],
    [0, 4, 16],
    'fetch blocks by which the predictor may lead the instruction cache',
  ),
  perfect: flag(false, 'predict every branch and jump rightly', FIXED),
});

export const LSU = group('lsu', {
  dependence: choice(
    ['store-set', 'wait-table', 'wait', 'speculate', 'perfect'],
    'when a load passes a store of unknown address: unless it once met that store, unless it once met any, never, always, or exactly when that is safe',
    { ...OUT_OF_ORDER, search: ['store-set', 'wait-table', 'wait'] },
  ),
  wakeDelay: cycles(
    0,
    [0, 32],
    span(0, 4),
    'from the issue of a store to that of a load that was held back for it',
    OUT_OF_ORDER,
  ),
  overlapBytes: bytes(
    1,
    [1, 4096],
    [],
    'a load and a store within one aligned block of this size count as overlapping',
    POWER_OF_TWO,
  ),
  splitStores: flag(
    true,
    'whether a store computes its address before its data is ready',
    OUT_OF_ORDER,
  ),
  forwarding: flag(true, 'whether a load can take its data from a store that covers it'),
  forwardDelay: cycles(
    0,
    [0, 32],
    span(0, 3),
    'that a forwarded load takes beyond an L1 hit',
    when('lsu.forwarding', true),
  ),
  storeBufferSize: entries(
    8,
    [0, 256],
    [0, 1, 2, 4, 8, 16],
    'committed stores that have left the store queue but not written the cache',
  ),
  storeMiss: choice(
    ['overlap', 'wait', 'stall'],
    'a store that misses lets later stores go on, holds them up, or (in order) stops the pipeline',
  ),
  storeMerging: flag(false, 'whether buffered stores to one line write the cache as one'),
  mergedStoresKeepPc: flag(
    true,
    'whether stores that pass a merging buffer still train prefetchers by PC',
    FIXED,
  ),
  sharedPort: flag(false, 'whether stores issue through the load units'),
});
