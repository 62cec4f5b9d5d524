import { resolve } from 'node:path';
import { literal, withConnection } from '../../store/database.ts';
import { asPattern } from '../../store/table-reader.ts';
import type { Format } from '../format.ts';
import { orDamaged } from '../log.ts';
import { readResults } from './results.ts';
import { cellOf, refuseLargeTable, rowNumber, type Table } from './table.ts';

function readParquet(path: string): Promise<Table> {
  const table = `read_parquet(${literal(asPattern(resolve(path)))}, hive_partitioning = false)`;
  return withConnection(async (connection) => {
    const counted = await connection.runAndReadAll(`SELECT count(*) FROM ${table}`);
    const empty = await connection.run(`FROM ${table} LIMIT 0`);
    refuseLargeTable(Number(counted.getRows()[0][0]), empty.columnCount);
    const result = await connection.runAndReadAll(`FROM ${table}`);
    const rows = result.getRowsJS().map((row) => row.map(cellOf));
    return { columns: result.columnNames(), rows, placeOf: rowNumber };
  });
}

export const parquet: Format = {
  name: 'parquet',
  magic: /^PAR1/,
  async read(reading) {
    const table = await orDamaged('its Parquet data', () => readParquet(reading.source.path));
    return readResults(table, reading);
  },
};
