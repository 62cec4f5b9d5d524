import {
  bits,
  capacity,
  choice,
  cycles,
  type Entry,
  entries,
  FIXED,
  flag,
  group,
  POWER_OF_TWO,
  perCycle,
  powers,
  span,
  unless,
  when,
} from './entry.ts';

const DYNAMIC = unless('branch.predictor', 'static');
const LATE_GSHARE: Pick<Entry, 'applies'> = {
  applies: (p) => p['branch.predictor'] === 'gshare' && p['branch.training'] === 'execute',
};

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
    'when counters and the BTB learn: at once, or from the value that was read, as branches of either path resolve',
    when('branch.predictor', 'gshare', 'bimodal'),
  ),
  historyRepair: flag(
    true,
    'whether the flush repairs the history; if not, the branch does as it resolves, and later guesses stay',
    LATE_GSHARE,
  ),
  jumpsUseCounters: flag(
    false,
    'whether jumps too use the direction counters, and follow the BTB only when those say taken',
    LATE_GSHARE,
  ),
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
  freeSkips: flag(
    false,
    'whether a branch from the end of an aligned fetch block into the next one needs no prediction',
    unless('core.fetchAlignment', 0),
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
