import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { DuckDBAppender, DuckDBConnection, DuckDBDataChunk } from '@duckdb/node-api';
import { type Cells, CHUNK_ROWS, type Column, createColumn } from './columns.ts';
import { bindings, connect, duckdb, literal } from './database.ts';
import { type Part, TABLES, type TableName } from './schema.ts';

/** Memory holds one part at a time. */
const PART_ROWS = 128 * CHUNK_ROWS;
const PART_CHARACTERS = 16_000_000;
/** The least that a reader of one window of a trace has to decode. */
const ROW_GROUP_ROWS = 16 * CHUNK_ROWS;

export const checksumOf = (path: string): string =>
  createHash('sha256').update(readFileSync(path)).digest('hex');

export type Rows<Table extends TableName> = Record<keyof (typeof TABLES)[Table], Cells>;

interface Staging {
  connection: DuckDBConnection;
  appender: DuckDBAppender;
  chunk: DuckDBDataChunk;
}

/** Writes one table as Parquet parts, in bounded memory. Await each call before the next. */
export class TableWriter<Table extends TableName> {
  private readonly parts: Part[] = [];
  private readonly columns: Column[];
  private staging: Staging | null = null;
  private buffered = 0;
  private staged = 0;

  constructor(
    private readonly folder: string,
    private readonly table: Table,
  ) {
    this.columns = Object.entries(TABLES[table]).map(([name, type]) => createColumn(name, type));
  }

  async append(count: number, rows: Rows<Table>): Promise<void> {
    for (let done = 0; done < count; ) {
      const taken = Math.min(count - done, CHUNK_ROWS - this.buffered);
      for (const column of this.columns) {
        column.fill(rows[column.name as keyof typeof rows], done, this.buffered, taken);
      }
      done += taken;
      this.buffered += taken;
      if (this.buffered < CHUNK_ROWS) continue;
      const staging = await this.stage();
      const isFull = this.columns.some((column) => column.characters >= PART_CHARACTERS);
      if (isFull || this.staged >= PART_ROWS) await this.writePart(staging);
    }
  }

  /** A table without rows has no parts. */
  async finish(): Promise<Part[]> {
    if (this.buffered + this.staged > 0) await this.writePart(await this.stage());
    this.close();
    return this.parts;
  }

  /** Frees the rows that are not yet written. */
  close(): void {
    this.staging?.appender.closeSync();
    this.staging?.connection.closeSync();
    this.staging = null;
  }

  private async open(): Promise<Staging> {
    const connection = await connect();
    const columns = this.columns.map(({ name, stagedAs }) => `"${name}" ${stagedAs}`);
    await connection.run(`CREATE TEMP TABLE staged (${columns})`);
    const appender = await connection.createAppender('staged', 'main', 'temp');
    const types = this.columns.map(({ stagedAs }) => duckdb()[stagedAs]);
    return { connection, appender, chunk: duckdb().DuckDBDataChunk.create(types) };
  }

  private async stage(): Promise<Staging> {
    this.staging ??= await this.open();
    const { appender, chunk } = this.staging;
    chunk.reset();
    chunk.rowCount = this.buffered;
    for (const [index, column] of this.columns.entries()) {
      column.flushTo(bindings().data_chunk_get_vector(chunk.chunk, index), this.buffered);
    }
    appender.appendDataChunk(chunk);
    this.staged += this.buffered;
    this.buffered = 0;
    return this.staging;
  }

  private async writePart({ appender, connection }: Staging): Promise<void> {
    const { LIST, listValue, VARCHAR } = duckdb();
    const file = `${this.table}.${String(this.parts.length).padStart(5, '0')}.parquet`;
    const path = join(this.folder, file);
    const lists = this.columns.flatMap(({ name, dictionary }) =>
      dictionary ? [[name, listValue([...dictionary.keys()])] as const] : [],
    );
    appender.flushSync();
    await connection.run(
      `COPY (SELECT ${this.columns.map(({ name, decoded }) => `${decoded} AS "${name}"`)} FROM staged)
       TO ${literal(path)} (FORMAT parquet, PARQUET_VERSION v2, ROW_GROUP_SIZE ${ROW_GROUP_ROWS})`,
      Object.fromEntries(lists),
      Object.fromEntries(lists.map(([name]) => [name, LIST(VARCHAR)])),
    );
    const measures = { rows: this.staged, bytes: statSync(path).size, checksum: checksumOf(path) };
    this.parts.push({ table: this.table, file, ...measures });
    this.close();
    this.staged = 0;
    for (const column of this.columns) {
      column.dictionary?.clear();
      column.characters = 0;
    }
  }
}
