import { MIB } from '../files/read.ts';

export const MAX_LINE_BYTES = 16 * MIB;

/** Past its first `FREE_EXPANDED_BYTES`, a compressed file may grow `MAX_EXPANSION` times. */
export const FREE_EXPANDED_BYTES = 16 * MIB;
export const MAX_EXPANSION = 500;

/** A table's size on disk says little of its size in memory. */
export const MAX_TABLE_CELLS = 20_000_000;

export const MAX_JSON_DEPTH = 64;

/** What `zstd` itself accepts without `--long`. */
export const MAX_ZSTD_WINDOW_BYTES = 128 * MIB;
