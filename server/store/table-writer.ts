import { statSync } from 'node:fs';
import { join } from 'node:path';
import { hashFile } from '../files/hash.ts';
import { withBufferedRows } from './buffered-rows.ts';
import { type Cells, CHUNK_ROWS, type Column, createColumn } from './columns.ts';
import { duckdb, literal } from './database.ts';
import { isTraceTable, type Part, TABLES, type TableName } from './schema.ts';

/** Memory holds one part at a time. */
const PART_ROWS = 128 * CHUNK_ROWS;
/** For loads and fills, which memory holds beside the instructions of their trace. */
const SIDE_PART_ROWS = 32 * CHUNK_ROWS;
const PART_CHARACTERS = 16_000_000;
/** The least that a reader of one window of a trace has to decode. */
const ROW_GROUP_ROWS = 16 * CHUNK_ROWS;
/** A trace's times rarely repeat. As differences they take a fifth of the room, and half the time. */
const TRACE_OPTIONS = ', DICTIONARY_SIZE_LIMIT 2048, WRITE_BLOOM_FILTER false';

export type Rows<Table extends TableName> = Record<keyof (typeof TABLES)[Table], Cells>;

/** Writes one table as Parquet parts, in bounded memory. Await each call before the next. */
export class TableWriter<Table extends TableName> {
  private readonly parts: Part[] = [];
  private readonly columns: Column[];
  private readonly partRows: number;
  private rows = 0;

  constructor(
    private readonly folder: string,
    private readonly table: Table,
  ) {
    this.partRows = table === 'loads' || table === 'fills' ? SIDE_PART_ROWS : PART_ROWS;
    this.columns = Object.entries(TABLES[table]).map(([name, type]) => createColumn(name, type));
  }

  async append(count: number, rows: Rows<Table>): Promise<void> {
    for (let done = 0; done < count; ) {
      const taken = Math.min(count - done, CHUNK_ROWS, this.partRows - this.rows);
      for (const column of this.columns) {
        column.fill(rows[column.name as keyof typeof rows], done, this.rows, taken);
      }
      done += taken;
      this.rows += taken;
      const isFull = this.columns.some((column) => column.characters >= PART_CHARACTERS);
      if (isFull || this.rows === this.partRows) await this.writePart();
    }
  }

  /** A table without rows has no parts. */
  async finish(): Promise<Part[]> {
    if (this.rows > 0) await this.writePart();
    this.close();
    return this.parts;
  }

  /** Frees the buffers, and any rows that are not yet written. */
  close(): void {
    this.columns.length = 0;
  }

  private async writePart(): Promise<void> {
    const { LIST, listValue, VARCHAR } = duckdb();
    const { columns, rows, table } = this;
    const file = `${table}.${String(this.parts.length).padStart(5, '0')}.parquet`;
    const path = join(this.folder, file);
    const lists = columns.flatMap(({ name, dictionary }) =>
      dictionary ? [[name, listValue([...dictionary.keys()])] as const] : [],
    );
    const selected = columns.map(({ name, decoded }) => `${decoded} AS "${name}"`);
    const options = isTraceTable(table) ? TRACE_OPTIONS : '';
    await withBufferedRows(columns, rows, (connection, source) =>
      connection.run(
        `COPY (SELECT ${selected} FROM ${source}) TO ${literal(path)}
         (FORMAT parquet, PARQUET_VERSION v2, ROW_GROUP_SIZE ${ROW_GROUP_ROWS}${options})`,
        Object.fromEntries(lists),
        Object.fromEntries(lists.map(([name]) => [name, LIST(VARCHAR)])),
      ),
    );
    this.parts.push({ table, file, rows, bytes: statSync(path).size, checksum: hashFile(path) });
    this.rows = 0;
    for (const column of columns) column.clear();
  }
}
