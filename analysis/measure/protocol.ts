/**
 * What the probes and their readings agree on. A probe's name is its family followed by its
 * arguments, joined by dots: `jumps.96`. These are the counts that the names leave out.
 */

import { KiB } from '../vocabulary/bits.ts';

export const PAGE = 4096;

/** Chains and independent runs are timed at this many instructions, and at twice as many. */
export const RUN_LENGTH = 96;

/** What a `pair` probe times: 8 turns of 48 instructions. */
export const PAIR_INSTRUCTIONS = 8 * 48;

/** Turns of the timed loop, by family. */
export const TURNS = {
  collision: 16,
  block: 128,
  branch: 2048,
  loop: 16,
  period: 2048,
  indirect: 256,
  calls: 16,
  race: 8,
  order: 32,
  memory: 512,
  shadow: 256,
  storeBurst: 15,
  stream: 1024,
  forward: 256,
  overlap: 512,
  recovery: 256,
} as const;

/** The turns of a loop that does `steps` of something each turn, for about `total` in all. */
export const turnsFor = (total: number, steps: number): number => Math.ceil(total / steps);

/** What `turnsFor` aims at, by family. */
export const TOTALS = { jumps: 1536, branches: 2048, fetch: 16 * KiB, stores: 768 } as const;

/** What the two slow parts of a `window` probe are chains of, but for the single miss. */
export type Link = 'div' | 'fdiv' | 'mul' | 'fmul' | 'load' | 'miss';
export type Pair = `${Link}-${Link}`;
export const linksOf = (pair: Pair) => pair.split('-') as [stall: Link, follower: Link];

/**
 * The `window` probes are named `window.QUEUE.STALL-FOLLOWER.ENTRIES`. For each queue, the pairs
 * that its fillers stand between, and how many of its entries each pair takes itself.
 */
export const WINDOWS = {
  rob: { 'div-fdiv': 2, 'fdiv-div': 2, 'miss-div': 2, 'div-mul': 2, 'fdiv-fmul': 2, 'miss-mul': 2 },
  load: { 'div-mul': 0, 'fdiv-fmul': 0, 'miss-div': 1, 'div-fdiv': 0 },
  store: { 'div-mul': 0, 'fdiv-fmul': 0, 'miss-div': 0, 'div-fdiv': 0 },
  issue: { 'div-mul': 1, 'mul-fmul': 1, 'fmul-mul': 1, 'mul-load': 1 },
  registers: { 'div-mul': 2 },
} satisfies Record<string, Partial<Record<Pair, number>>>;
export type Queue = keyof typeof WINDOWS;

export const pairsOf = (queue: Queue) => Object.entries(WINDOWS[queue]) as [Pair, number][];

/**
 * The `mshr` probes are named `mshr.BURST-LAYOUT.SOURCE.COUNT`. A burst is of loads, of stores, or
 * of loads on a wrong path. Its lines are spread over the sets, or each at the edge of a page, or
 * each below lines that were read beforehand, or packed below one edge, for each size that the lines of an L1D may have.
 */
export const BURSTS = ['loads', 'stores', 'flushed'] as const;
export const PACKED = { packed8: 8, packed16: 16, packed32: 32, packed64: 64 } as const;
/** Where the load after the burst finds its line: ever more was done to evict it. */
export const SOURCES = ['hit', 'near', 'middle', 'far', 'memory'] as const;
export type Burst = (typeof BURSTS)[number];
export type Layout = 'spread' | 'edge' | 'shielded' | keyof typeof PACKED;
export type Source = (typeof SOURCES)[number];

/** The line of an outer cache. */
export const LINE = 64;
/** In the packed layouts, the pages of the bursts lie so far below those that evictions read. */
export const PACKED_GAP = 18;

/** A byte in a page, and how many pages that lies below the page of the load after a burst. */
export type Place = [page: number, offset: number];

/**
 * The misses of a burst of `count`, and the load after them. Misses go downwards. Unless they are
 * packed, page and line add up to an even number, and for the last load to an odd one, which in most
 * interleavings leaves it a bank of its own. No prefetcher goes on past a page's edge. Above a packed
 * line it finds only lines that are on their way, and above a shielded one only lines in the L2.
 */
export function burstPlaces(layout: Layout, count: number): { misses: Place[]; last: Place } {
  const each = (place: (index: number) => Place) =>
    Array.from({ length: count - 1 }, (_, i) => place(i));
  const last: Place = [0, 15 * LINE];
  if (layout === 'edge') return { misses: each((i) => [2 * i + 1, PAGE - 1]), last };
  if (layout === 'shielded') {
    return { misses: each((i) => [i + 1, PAGE - 1 - (i % 16) * LINE]), last };
  }
  if (layout === 'spread') {
    const misses = each((i) => {
      const page = Math.floor(i / 5);
      return [page, (63 - 6 * (i % 5) - (page % 6)) * LINE - 1];
    });
    return { misses, last };
  }
  const line = PACKED[layout];
  return { misses: each((i) => [PACKED_GAP, PAGE - 1 - i * line]), last: [0, PAGE - count * line] };
}

/** The additions under the miss of `shadow.alu`, and after the stores of `store-burst`. */
export const SHADOW_ADDITIONS = 16;
export const STORE_PAUSE = 64;

/** An `evict` probe with a filler stride also reads this many odd multiples of it. */
export const EVICTION_FILLERS = 24;

/** The lines that an `evict` probe reads after its target, as distances from it. */
export function evictionOffsets(others: number, stride: number, fillerStride: number): number[] {
  const fillers = fillerStride > 0 ? EVICTION_FILLERS : 0;
  return [
    ...Array.from({ length: others }, (_, i) => (i + 1) * stride),
    ...Array.from({ length: fillers }, (_, i) => (2 * i + 1) * fillerStride),
  ];
}

/** The instruction classes that the `mixed` runs cycle through. */
export const MIXES = {
  integer: ['alu', 'load', 'alu', 'branch', 'alu', 'load', 'alu', 'store'],
  memory: ['load', 'store'],
  floats: ['fadd', 'fmul'],
  simple: ['alu', 'alu', 'load'],
  spread: ['alu', 'load', 'mul', 'branch', 'alu', 'store'],
  float: [
    'alu',
    'load',
    'fadd',
    'alu',
    'fmul',
    'alu',
    'load',
    'branch',
    'fadd',
    'alu',
    'mul',
    'store',
  ],
} as const;
