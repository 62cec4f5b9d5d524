import { join } from 'node:path';
import type { DuckDBDataChunk } from '@duckdb/node-api';
import { bindings, literal, withConnection } from './database.ts';
import { damaged, type StoredRun } from './manifest.ts';
import { type Part, type Shape, TABLES, type TableName } from './schema.ts';

/** NULL reads as NaN or as empty text. */
export type Columns<Of extends Shape> = {
  -readonly [Name in keyof Of]: Of[Name] extends 'VARCHAR' ? string[] : Float64Array;
};

/** DuckDB takes every path for a pattern. */
export const asPattern = (path: string): string => path.replace(/[*?[]/g, '[$&]');

export function partsOf(run: StoredRun, table: TableName, benchmark?: string): Part[] {
  return run.manifest.parts.filter(
    (part) => part.table === table && (benchmark === undefined || part.benchmark === benchmark),
  );
}

/** SQL that can follow FROM: a table of a run, or some parts of it. It may have no rows. */
export function tableSql(run: StoredRun, table: TableName, parts = partsOf(run, table)): string {
  if (parts.length === 0) return emptyTableSql(table);
  const paths = parts.map((part) => literal(asPattern(join(run.folder, part.file))));
  return `read_parquet([${paths}], hive_partitioning = false)`;
}

export function emptyTableSql(table: TableName): string {
  const columns = Object.entries(TABLES[table]).map(([name, type]) => `NULL::${type} AS "${name}"`);
  return `(SELECT ${columns} WHERE false)`;
}

function numbersOf(chunk: DuckDBDataChunk, index: number): Float64Array {
  const { data_chunk_get_vector, vector_get_data } = bindings();
  const bytes = vector_get_data(data_chunk_get_vector(chunk.chunk, index), chunk.rowCount * 8);
  return new Float64Array(bytes.buffer, bytes.byteOffset, chunk.rowCount);
}

function numberColumn(chunks: DuckDBDataChunk[], rows: number, index: number): Float64Array {
  const column = new Float64Array(rows);
  let at = 0;
  for (const chunk of chunks) {
    column.set(numbersOf(chunk, index), at);
    at += chunk.rowCount;
  }
  return column;
}

/**
 * Decoding a string is slow and most repeat, so each is decoded once and then known by its hash.
 * They also repeat in the same order, which spares most rows the search for their hash.
 */
function textColumn(chunks: DuckDBDataChunk[], hashes: Float64Array, index: number): string[] {
  const firstRows = new Map<number, number>();
  const column = new Array<string>(hashes.length);
  let [at, like] = [0, 0];
  for (const chunk of chunks) {
    for (let row = 0, rows = chunk.rowCount; row < rows; row++, at++) {
      if (hashes[like] !== hashes[at]) like++;
      if (like === at || hashes[like] !== hashes[at]) like = firstRows.get(hashes[at]) ?? at;
      if (like === at) firstRows.set(hashes[at], at);
      column[at] = column[like] ?? String(chunk.getColumnVector(index).getItem(row) ?? '');
    }
  }
  return column;
}

/** Reads the columns that `shape` names from `source`, which is SQL that can follow FROM. */
export function readColumns<Of extends Shape>(shape: Of, source: string): Promise<Columns<Of>> {
  const names = Object.keys(shape);
  const texts = names.filter((name) => shape[name] === 'VARCHAR');
  const numbers = names.map((name) =>
    texts.includes(name) ? `(hash("${name}") >> 11)::DOUBLE` : `coalesce("${name}"::DOUBLE, 'NaN')`,
  );
  const selected = [...numbers, ...texts.map((name) => `"${name}"`)];
  return withConnection(async (connection) => {
    const result = await connection.run(`SELECT ${selected} FROM ${source}`);
    const chunks = await result.fetchAllChunks();
    const columns = names.map((name, index) => {
      const column = numberColumn(chunks, result.rowCount, index);
      const text = texts.indexOf(name);
      return [name, text < 0 ? column : textColumn(chunks, column, names.length + text)];
    });
    return Object.fromEntries(columns);
  });
}

export interface Selection {
  /** An SQL condition. */
  where?: string;
  limit?: number;
  parts?: Part[];
}

/** A table's rows, in the order in which they were written. */
export async function readTable<Table extends TableName>(
  run: StoredRun,
  table: Table,
  { where = 'true', limit, parts }: Selection = {},
): Promise<Columns<(typeof TABLES)[Table]>> {
  const clauses = `WHERE ${where} ${limit === undefined ? '' : `LIMIT ${Math.floor(limit)}`}`;
  try {
    return await readColumns(TABLES[table], `${tableSql(run, table, parts)} ${clauses}`);
  } catch (error) {
    throw damaged(run, (error as Error).message.split('\n')[0]);
  }
}
