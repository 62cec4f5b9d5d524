import { KiB, MiB } from '../../analysis/vocabulary/bits.ts';
import {
  bytes,
  capacity,
  choice,
  count,
  cycles,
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

export const PREFETCHERS = [
  'none',
  'next-line',
  'stride',
  'best-offset',
  'spatial',
  'stride+spatial',
  'best-offset+spatial',
  'next-line+stride',
] as const;
export type PrefetcherName = (typeof PREFETCHERS)[number];

interface Shape {
  size: number;
  sizes: number[];
  latency: number;
  latencies: number[];
  mshrs: number;
  prefetchers: PrefetcherName[];
}

function cache(name: string, shape: Shape) {
  const prefetching = unless(`${name}.prefetcher`, 'none');
  const isFirstLevel = name.startsWith('l1');
  return {
    size: bytes(shape.size, [0, 256 * MiB], shape.sizes, 'capacity; 0: no such cache'),
    ways: capacity(8, [1, 32], powers(isFirstLevel ? 1 : 4, isFirstLevel ? 8 : 16), 'ways'),
    lineSize: bytes(64, [4, 512], isFirstLevel ? powers(8, 64) : [64], 'line', POWER_OF_TWO),
    latency: cycles(
      shape.latency,
      [1, 1000],
      shape.latencies,
      isFirstLevel ? 'of a hit; for data, load to use' : 'that a hit here adds to the level above',
    ),
    mshrs: entries(
      shape.mshrs,
      [1, 1024],
      name === 'l1i' ? [1, 4] : [1, 2, 3, 4, 6, 8, 12, 16, 24, 32],
      name === 'l1i'
        ? 'fills in flight; with one, even a flushed miss blocks fetch'
        : 'fills in flight',
    ),
    replacement: choice(
      ['lru', 'plru', 'random', 'fifo', 'rotate'],
      'the victim; rotate is one counter for all sets',
      { stage: 'missRate' },
    ),
    fillBytes: bytes(
      0,
      [0, 512],
      [0, 4, 8, 16, 32],
      'of a line that arrive per cycle; 0: all at once',
      { stage: 'parallelism' },
    ),
    prefetcher: choice(PREFETCHERS, 'the prefetcher, or two side by side', {
      stage: 'missRate',
      search: shape.prefetchers,
    }),
    prefetchDegree: count(2, [1, 16], [1, 2, 4], 'lines asked for at a time', prefetching),
    prefetchDistance: count(
      4,
      [1, 64],
      [1, 2, 4, 8],
      'strides or lines ahead of the access',
      prefetching,
    ),
    prefetchEntries: capacity(64, [1, 4096], [], 'PCs or regions that the prefetcher follows', {
      ...prefetching,
      ...POWER_OF_TWO,
    }),
    perfect: flag(false, 'hit on every access', FIXED),
  };
}

function dataCache(name: string, shape: Shape) {
  return {
    ...cache(name, shape),
    ports: perCycle(0, [0, 16], [], 'accesses begun; 0: any number'),
    banks: count(
      1,
      [1, 32],
      [],
      'banks, each taking one access a cycle; 1: no conflicts',
      POWER_OF_TWO,
    ),
    blocking: flag(
      false,
      'whether hits too must wait while a miss is served',
      name === 'l1d' ? {} : FIXED,
    ),
    writePolicy: choice(
      ['write-back', 'write-through'],
      'write-through does not allocate on a store miss',
      name === 'l1d' ? {} : FIXED,
    ),
    writebackFirst: flag(
      false,
      'whether a fill waits until the dirty victim has been written',
      name === 'l1d' ? {} : FIXED,
    ),
    touchOnMerge: flag(
      false,
      'whether each miss that merges into an MSHR picks a victim again, and marks it as used',
      FIXED,
    ),
  };
}

function outerCache(name: string, shape: Shape) {
  return {
    ...dataCache(name, shape),
    inclusion: choice(
      ['non-inclusive', 'inclusive', 'exclusive'],
      'of the lines in the levels above',
      FIXED,
    ),
  };
}

const present = (name: string) => unless(`${name}.size`, 0).applies;

export const CACHE_PARAMETERS = {
  ...group(
    'l1i',
    {
      ...cache('l1i', {
        size: 32 * KiB,
        sizes: powers(2 * KiB, 64 * KiB),
        latency: 1,
        latencies: [],
        mshrs: 4,
        prefetchers: ['none', 'next-line'],
      }),
      ports: perCycle(1, [1, 4], [], 'fetch blocks read'),
      missPenalty: cycles(
        0,
        [-256, 256],
        span(-8, 8),
        'that a miss takes beyond the time of the next level, as a load sees that',
      ),
    },
    present('l1i'),
    'size',
  ),
  ...group('l1d', {
    ...dataCache('l1d', {
      size: 32 * KiB,
      sizes: powers(2 * KiB, 128 * KiB),
      latency: 4,
      latencies: span(1, 6),
      mshrs: 8,
      prefetchers: ['none', 'next-line', 'stride'],
    }),
    mshrHold: cycles(
      0,
      [0, 256],
      span(0, 6),
      'for which an MSHR stays taken after its data has arrived',
    ),
    locksSets: flag(
      false,
      'whether accesses to the other lines of a set wait while an MSHR is taken for it',
      when('l1d.blocking', false),
    ),
    writebackPenalty: cycles(0, [0, 256], span(0, 8), 'that evicting a dirty line adds to a miss'),
  }),
  ...group(
    'l2',
    outerCache('l2', {
      size: 512 * KiB,
      sizes: [0, ...powers(128 * KiB, MiB)],
      latency: 12,
      latencies: span(6, 24),
      mshrs: 16,
      prefetchers: ['none', 'next-line', 'stride', 'best-offset'],
    }),
    present('l2'),
    'size',
  ),
  ...group(
    'l3',
    outerCache('l3', {
      size: 0,
      sizes: [0, 2 * MiB, 4 * MiB],
      latency: 25,
      latencies: span(16, 48),
      mshrs: 32,
      prefetchers: [],
    }),
    present('l3'),
    'size',
  ),
};
