import { resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import type { Table as ArrowTable } from 'apache-arrow';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { MIB, refuseLargeFile } from '../../files/read.ts';
import { literal, withConnection } from '../../store/database.ts';
import { asPattern } from '../../store/table-reader.ts';
import type { Format } from '../format.ts';
import type { Source } from '../source.ts';
import { readResults } from './results.ts';
import { type Cell, refuseLargeTable, type Table } from './table.ts';

/** To decode an Arrow file, with one more for each MiB: far more than a sound one takes. */
const ARROW_SECONDS = 1;

const placeOf = (row: number): string => `row ${row + 1}`;

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  return typeof value === 'string' ? value : null;
}

/** Says of any failure in a library that the file is at fault. */
export async function orDamaged<Result>(
  kind: string,
  read: () => Promise<Result>,
): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const [cause] = (error as Error).message.split('\n');
    throw new InputError(`${kind} cannot be read (${cause}). Write or copy it again.`);
  }
}

function readParquet(path: string): Promise<Table> {
  const table = `read_parquet(${literal(asPattern(resolve(path)))}, hive_partitioning = false)`;
  return withConnection(async (connection) => {
    const counted = await connection.runAndReadAll(`SELECT count(*) FROM ${table}`);
    const empty = await connection.run(`FROM ${table} LIMIT 0`);
    refuseLargeTable(Number(counted.getRows()[0][0]), empty.columnCount);
    const result = await connection.runAndReadAll(`FROM ${table}`);
    const rows = result.getRowsJS().map((row) => row.map(cellOf));
    return { columns: result.columnNames(), rows, placeOf };
  });
}

export async function readArrow(source: Source): Promise<ArrowTable> {
  const { tableFromIPC } = await import('apache-arrow');
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of source.bytes()) {
    bytes += chunk.length;
    refuseLargeFile(bytes);
    chunks.push(chunk);
  }
  // The library trusts the counts in a file's metadata, and a corrupt one keeps it busy for minutes.
  const decode = (): ArrowTable => tableFromIPC(Buffer.concat(chunks));
  const timeout = Math.ceil(1000 * (ARROW_SECONDS + bytes / MIB));
  const table: ArrowTable = runInNewContext('decode()', { decode }, { timeout });
  refuseLargeTable(table.numRows, table.numCols);
  return table;
}

export function arrowColumn(table: ArrowTable, name: string): Cell[] {
  return Array.from(table.getChild(name) ?? [], cellOf);
}

function rowsOfArrow(table: ArrowTable): Table {
  const columns = table.schema.fields.map(({ name }) => name);
  const cells = columns.map((name) => arrowColumn(table, name));
  const rows = Array.from({ length: table.numRows }, (_, row) =>
    cells.map((column) => column[row]),
  );
  return { columns, rows, placeOf };
}

export const parquet: Format = {
  name: 'parquet',
  magic: /^PAR1/,
  read: async (reading) =>
    readResults(
      await orDamaged('its Parquet data', () => readParquet(reading.source.path)),
      reading,
    ),
};

/** Arrow IPC, as a file (Feather 2) or as a stream. */
export const arrow: Format = {
  name: 'arrow',
  magic: /^(ARROW1|\xff{4}[\s\S]{2}\0\0)/,
  async read(reading) {
    const table = await orDamaged('its Arrow data', async () =>
      rowsOfArrow(await readArrow(reading.source)),
    );
    return readResults(table, reading);
  },
};
