/*
 * Lets SQL read columns that lie in JavaScript's memory, through a table function. Appending them
 * to a table first would take as long as writing the Parquet file does, and twice the memory.
 */
import type { DuckDBConnection } from '@duckdb/node-api';
import { CHUNK_ROWS, type Column } from './columns.ts';
import { bindings, duckdb, withSerialConnection } from './database.ts';

interface Source {
  columns: Column[];
  rows: number;
  next: number;
}

const sources = new Map<number, Source>();
let lastId = 0;
let isRegistered = false;

function register(connection: DuckDBConnection): void {
  const { DuckDBTableFunction, INTEGER } = duckdb();
  const tableFunction = DuckDBTableFunction.create({
    name: 'buffered_rows',
    parameterTypes: [INTEGER],
    bindFunction(info) {
      const source = sources.get(Number(info.getParameter(0))) as Source;
      for (const { name, stagedAs } of source.columns)
        info.addResultColumn(name, duckdb()[stagedAs]);
      info.setBindData(source);
    },
    initFunction: (info) => info.setMaxThreads(1),
    mainFunction(info, output) {
      const source = info.getBindData() as Source;
      const count = Math.min(CHUNK_ROWS, source.rows - source.next);
      for (const [index, column] of source.columns.entries()) {
        column.copyTo(bindings().data_chunk_get_vector(output.chunk, index), source.next, count);
      }
      output.rowCount = count;
      source.next += count;
    },
  });
  connection.registerTableFunction(tableFunction);
  isRegistered = true;
}

/** `work` gets SQL that can follow FROM, once, for the first rows of the columns. */
export function withBufferedRows<Result>(
  columns: Column[],
  rows: number,
  work: (connection: DuckDBConnection, source: string) => Promise<Result>,
): Promise<Result> {
  return withSerialConnection(async (connection) => {
    if (!isRegistered) register(connection);
    const id = ++lastId;
    const source = { columns, rows, next: 0 };
    sources.set(id, source);
    try {
      return await work(connection, `buffered_rows(${id})`);
    } finally {
      sources.delete(id);
      source.columns = [];
    }
  });
}
