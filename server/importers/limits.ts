export const MIB = 2 ** 20;

export const MAX_LINE_BYTES = 16 * MIB;

/** For what is parsed in one piece: JSON, CSV, YAML and configuration files. */
export const MAX_WHOLE_FILE_BYTES = 128 * MIB;

/** Past its first `FREE_EXPANDED_BYTES`, a compressed file may grow `MAX_EXPANSION` times. */
export const FREE_EXPANDED_BYTES = 16 * MIB;
export const MAX_EXPANSION = 500;

/** For JSON, Parquet and Arrow tables, whose size on disk says little of their size in memory. */
export const MAX_TABLE_CELLS = 20_000_000;
