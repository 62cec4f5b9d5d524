/**
 * What the probes and their readings agree on. A probe's name is its family followed by its
 * arguments, joined by dots: `window.rob.72`. These are the counts that the names leave out.
 */

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const PAGE = 4096;

/** Chains and independent runs are timed at this many instructions, and at twice as many. */
export const RUN_LENGTH = 96;

/** What a `pair` probe times: 8 turns of 48 instructions. */
export const PAIR_INSTRUCTIONS = 8 * 48;

/** Turns of the timed loop, by family. */
export const TURNS = {
  block: 128,
  branch: 2048,
  loop: 16,
  period: 2048,
  indirect: 256,
  calls: 16,
  window: 8,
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

/**
 * The `window` probes: which queue their fillers take, how many of its entries the slow parts take,
 * and whether the divisions come first and the misses last.
 */
export const WINDOWS = {
  rob: { queue: 'rob', reserved: 2, dividesFirst: false },
  'rob-divided': { queue: 'rob', reserved: 2, dividesFirst: true },
  issue: { queue: 'issue', reserved: 1, dividesFirst: false },
  load: { queue: 'load', reserved: 1, dividesFirst: true },
  store: { queue: 'store', reserved: 0, dividesFirst: false },
  'store-divided': { queue: 'store', reserved: 0, dividesFirst: true },
  registers: { queue: 'registers', reserved: 2, dividesFirst: false },
} as const;
export type WindowKind = keyof typeof WINDOWS;
export type Queue = (typeof WINDOWS)[WindowKind]['queue'];

/** The divisions of a `window` probe: enough to outlast the fillers' commit, and whole pairs. */
export const windowDivisions = (entries: number): number => 2 + 2 * Math.ceil(entries / 16);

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
