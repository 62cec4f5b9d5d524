import {
  bytes,
  capacity,
  count,
  cycles,
  FIXED,
  flag,
  group,
  POWER_OF_TWO,
  span,
  unless,
} from './entry.ts';

export const MEMORY = {
  ...group('memory', {
    latency: cycles(
      120,
      [0, 5000],
      [...span(1, 60), ...span(62, 250, 2)],
      'that memory adds to the last cache; with jitter, the least',
    ),
    jitter: cycles(
      0,
      [0, 1000],
      [0, 2, 4, 6, 9, 12, 16],
      'each access takes up to this much longer, uniformly at random',
    ),
    writeLatency: cycles(
      0,
      [0, 5000],
      span(1, 64),
      'until a write is acknowledged; 0: as for a read',
    ),
    interval: cycles(
      0,
      [0, 1000],
      [0, 1, 2, 3, 4, 6, 8, 12, 16],
      'between the starts of two accesses: the bandwidth',
      { stage: 'parallelism' },
    ),
    banks: count(
      0,
      [0, 256],
      [0, 4, 16],
      'banks, each serving one access at a time; 0: any number',
    ),
    inOrder: flag(
      false,
      'whether the jitter of one access holds up those behind it',
      unless('memory.jitter', 0),
    ),
  }),
  ...group(
    'scratchpad',
    {
      size: bytes(0, [0, 2 ** 31], [], 'of memory that fetches and data reach without a cache'),
      base: bytes(0, [0, 2 ** 32 - 1], [], 'its address'),
      latency: cycles(1, [1, 1000], [], 'load to use'),
    },
    unless('scratchpad.size', 0).applies,
    'size',
  ),
};

function tlb(value: number, search: number[], ways: number) {
  return {
    entries: capacity(
      value,
      [0, 2 ** 16],
      search,
      'translations held; 0: in a first level, it never misses, and a second level is absent',
    ),
    ways: capacity(ways, [0, 64], [], 'ways; 0: fully associative'),
  };
}

export const TRANSLATION = {
  ...group('itlb', tlb(32, [16, 32, 64], 0)),
  ...group('dtlb', tlb(64, [16, 32, 48, 64, 128], 0)),
  ...group('l2tlb', {
    ...tlb(1024, [0, 512, 1024, 2048], 4),
    latency: cycles(5, [1, 1000], span(2, 10), 'of a lookup', unless('l2tlb.entries', 0)),
  }),
  ...group('walk', {
    walkers: count(2, [1, 64], [1, 2, 4], 'page walks in flight'),
    cacheSize: bytes(
      1024,
      [0, 2 ** 20],
      [],
      'of the page-walk cache, which holds lines of page tables',
      POWER_OF_TWO,
    ),
    dropsCleanLines: flag(
      false,
      'whether the page-walk cache discards its victims, which an exclusive L2 then never gets back',
      FIXED,
    ),
  }),
};
