import { writeFileSync } from 'node:fs';
import type { Vector } from 'apache-arrow';
import { literal, withConnection } from '../store/database.ts';
import { type ColumnType, type Shape, TABLES, type TableName } from '../store/schema.ts';
import { readColumns } from '../store/table-reader.ts';
import { guardedSql, type TableFormat } from './layout.ts';

/** Writes the rows of `source`, which is SQL that can follow FROM. */
type TableExporter = (table: TableName, source: string, path: string) => Promise<unknown>;

const copy = (query: string, path: string, options: string): Promise<unknown> =>
  withConnection((connection) =>
    connection.run(`COPY (${query}) TO ${literal(path)} (${options})`),
  );

function csvColumn([name, type]: [string, ColumnType]): string {
  if (type === 'VARCHAR') return guardedSql(name);
  // Counts are stored as doubles, and read better without their ".0".
  if (type === 'DOUBLE') return `regexp_replace("${name}"::VARCHAR, '\\.0$', '') AS "${name}"`;
  return `"${name}"`;
}

async function writeArrow(table: TableName, source: string, path: string): Promise<void> {
  const { Float64, Table, Utf8, tableToIPC, vectorFromArray } = await import('apache-arrow');
  const columns = await readColumns<Shape>(TABLES[table], source);
  const vectorOf = (cells: Float64Array | string[]): Vector =>
    cells instanceof Float64Array
      ? vectorFromArray(
          Array.from(cells, (cell) => (Number.isNaN(cell) ? null : cell)),
          new Float64(),
        )
      : vectorFromArray(cells, new Utf8());
  const vectors = Object.entries(columns).map(([name, cells]) => [name, vectorOf(cells)]);
  writeFileSync(path, tableToIPC(new Table(Object.fromEntries(vectors)), 'file'));
}

export const TABLE_EXPORTERS: Record<TableFormat, TableExporter> = {
  parquet: (_, source, path) => copy(`FROM ${source}`, path, 'FORMAT parquet'),
  csv: (table, source, path) =>
    copy(
      `SELECT ${Object.entries(TABLES[table]).map(csvColumn)} FROM ${source}`,
      path,
      'FORMAT csv',
    ),
  arrow: writeArrow,
};
