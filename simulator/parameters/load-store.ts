import {
  bytes,
  choice,
  cycles,
  entries,
  FIXED,
  flag,
  group,
  OUT_OF_ORDER,
  POWER_OF_TWO,
  span,
  when,
} from './entry.ts';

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
  storeMissPenalty: cycles(
    0,
    [-256, 256],
    span(-4, 4),
    'for which a store miss holds up later stores beyond the time of a load miss',
    when('lsu.storeMiss', 'wait'),
  ),
  storeMerging: flag(false, 'whether buffered stores to one line write the cache as one'),
  mergedStoresKeepPc: flag(
    true,
    'whether stores that pass a merging buffer still train prefetchers by PC',
    FIXED,
  ),
  sharedPort: flag(false, 'whether stores issue through the load units'),
});
