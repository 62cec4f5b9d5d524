import { TRACE_STAGES, type TraceStage } from '../../analysis/vocabulary/tables.ts';

/** A column's SQL type. Numbers of every type travel as doubles, with NaN for NULL. */
export type ColumnType = 'DOUBLE' | 'BIGINT' | 'UBIGINT' | 'INTEGER' | 'BOOLEAN' | 'VARCHAR';
export type Shape = Record<string, ColumnType>;

const counter = { benchmark: 'VARCHAR', counter: 'VARCHAR', value: 'DOUBLE' } as const;
const stages = Object.fromEntries(TRACE_STAGES.map((stage) => [stage, 'BIGINT']));

/** The Parquet tables of a run. */
export const TABLES = {
  benchmarks: {
    benchmark: 'VARCHAR',
    cycles: 'DOUBLE',
    instructions: 'DOUBLE',
    checksum: 'VARCHAR',
    stack_is_estimate: 'BOOLEAN',
    first_instruction: 'BIGINT',
    last_instruction: 'BIGINT',
    slice_of: 'VARCHAR',
    slice_weight: 'DOUBLE',
  },
  /** Those of the vocabulary. The others are many, and most analyses need not read them. */
  counters: counter,
  raw_counters: counter,
  histograms: { benchmark: 'VARCHAR', histogram: 'VARCHAR', bucket: 'INTEGER', count: 'DOUBLE' },
  segments: {
    benchmark: 'VARCHAR',
    segment: 'INTEGER',
    core: 'INTEGER',
    dump: 'INTEGER',
    cycles: 'DOUBLE',
    instructions: 'DOUBLE',
  },
  segment_counters: { ...counter, segment: 'INTEGER' },
  /** Each value is in the column of its type. */
  parameters: {
    benchmark: 'VARCHAR',
    parameter: 'VARCHAR',
    number: 'DOUBLE',
    text: 'VARCHAR',
    flag: 'BOOLEAN',
  },
  intervals: {
    benchmark: 'VARCHAR',
    interval: 'INTEGER',
    first_instruction: 'BIGINT',
    instructions: 'DOUBLE',
    cycles: 'DOUBLE',
  },
  interval_counters: { ...counter, interval: 'INTEGER' },
  profile: {
    benchmark: 'VARCHAR',
    pc: 'UBIGINT',
    text: 'VARCHAR',
    symbol: 'VARCHAR',
    executions: 'DOUBLE',
    cycles: 'DOUBLE',
    mispredicts: 'DOUBLE',
    misses: 'DOUBLE',
    latency: 'DOUBLE',
  },
  instructions: {
    id: 'BIGINT',
    sequence: 'BIGINT',
    flushed: 'BOOLEAN',
    pc: 'UBIGINT',
    address: 'UBIGINT',
    text: 'VARCHAR',
    detail: 'VARCHAR',
    ...(stages as Record<TraceStage, 'BIGINT'>),
  },
  loads: {
    sequence: 'BIGINT',
    pc: 'UBIGINT',
    issue: 'BIGINT',
    response: 'BIGINT',
    level: 'INTEGER',
  },
  fills: {
    sequence: 'BIGINT',
    cache: 'INTEGER',
    address: 'UBIGINT',
    evicts_dirty: 'BOOLEAN',
    access: 'INTEGER',
    access_address: 'UBIGINT',
    access_cycle: 'BIGINT',
  },
} as const satisfies Record<string, Shape>;

export type TableName = keyof typeof TABLES;
export const TABLE_NAMES = Object.keys(TABLES) as TableName[];

/** These have no `benchmark` column: each of their files belongs to one benchmark. */
export type TraceTable = 'instructions' | 'loads' | 'fills';
export const isTraceTable = (table: TableName): table is TraceTable =>
  table === 'instructions' || table === 'loads' || table === 'fills';

/** One Parquet file. A table is the rows of its parts, in order. */
export interface Part {
  table: TableName;
  /** Relative to the folder of the run or trace. */
  file: string;
  rows: number;
  bytes: number;
  /** The SHA-256 of the file. */
  checksum?: string;
  /** In a trace table, the benchmark that it belongs to. */
  benchmark?: string;
}
