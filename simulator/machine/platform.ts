import { MiB } from '../../analysis/vocabulary/bits.ts';

/** Where programs live on a target, and how they print, stop and read the time. */
export interface Platform {
  kind: 'addresses' | 'htif' | 'xiangshan' | 'linux';
  /** The layout of generated programs. A user's ELF file brings its own. */
  text: number;
  textSize: number;
  data: number;
  dataSize: number;
  /** A byte stored here is printed. */
  console: number | null;
  /** Any store here ends the program. */
  exit: number | null;
  cycle: 'mcycle' | 'cycle';
  instret: 'minstret' | 'instret' | 'none';
  /** Custom CSRs by number, with the values that generated programs write at start-up. */
  csrs: Record<number, number>;
  mmu: 'none' | 'sv39';
}

const bareMetal: Platform = {
  kind: 'htif',
  text: 0x8000_0000,
  textSize: 4 * MiB,
  data: 0x8040_0000,
  dataSize: 64 * MiB,
  console: null,
  exit: null,
  cycle: 'mcycle',
  instret: 'minstret',
  csrs: {},
  mmu: 'none',
};

export const NAMED_PLATFORMS: Record<'htif' | 'xiangshan' | 'linux', Platform> = {
  htif: bareMetal,
  xiangshan: { ...bareMetal, kind: 'xiangshan', console: 0x4060_0004 },
  linux: {
    ...bareMetal,
    kind: 'linux',
    text: 0x1_0000,
    data: 0x80_0000,
    cycle: 'cycle',
    instret: 'instret',
  },
};
