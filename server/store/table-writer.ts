import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { DuckDBAppender, DuckDBConnection, DuckDBDataChunk } from '@duckdb/node-api';
import { bindings, connect, duckdb, literal } from './database.ts';
import { type ColumnType, type Part, TABLES, type TableName } from './schema.ts';

/** DuckDB's vector size. */
const CHUNK_ROWS = 2048;
/** Memory holds one part at a time. */
const PART_ROWS = 128 * CHUNK_ROWS;
const PART_CHARACTERS = 16_000_000;
/** The least that a reader of one window of a trace has to decode. */
const ROW_GROUP_ROWS = 16 * CHUNK_ROWS;

export const checksumOf = (path: string): string =>
  createHash('sha256').update(readFileSync(path)).digest('hex');

type Cell = number | boolean | string | null | undefined;
/** For each column, its cells, or one cell that every row has. */
export type Rows<Table extends TableName> = Record<
  keyof (typeof TABLES)[Table],
  Cell | ArrayLike<Cell>
>;

/** A column's next chunk. Text is held as numbers too: its places in a dictionary, from 1. */
class Column {
  readonly buffer = new Float64Array(CHUNK_ROWS);
  readonly dictionary = new Map<string, number>();
  characters = 0;

  constructor(
    readonly name: string,
    readonly type: ColumnType,
  ) {}

  fill(cells: Cell | ArrayLike<Cell>, from: number, at: number, count: number): void {
    if (cells instanceof Float64Array || cells instanceof Uint8Array) {
      this.buffer.set(cells.subarray(from, from + count), at);
    } else if (typeof cells === 'object' && cells !== null) {
      for (let row = 0; row < count; row++) this.buffer[at + row] = this.encode(cells[from + row]);
    } else {
      this.buffer.fill(this.encode(cells), at, at + count);
    }
  }

  private encode(cell: Cell): number {
    if (typeof cell !== 'string') return Number(cell ?? Number.NaN);
    let place = this.dictionary.get(cell);
    if (place === undefined) {
      place = this.dictionary.size + 1;
      this.dictionary.set(cell, place);
      this.characters += cell.length;
    }
    return place;
  }

  /** The SQL that turns the numbers back into this column's type. */
  decoded(): string {
    const { name, type } = this;
    const value = `nullif("${name}", 'NaN'::DOUBLE)`;
    if (type !== 'VARCHAR') return `TRY_CAST(${value} AS ${type}) AS "${name}"`;
    return `($${name}::VARCHAR[])[${value}::BIGINT] AS "${name}"`;
  }
}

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
    this.columns = Object.entries(TABLES[table]).map(([name, type]) => new Column(name, type));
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
    const { DOUBLE, DuckDBDataChunk } = duckdb();
    const connection = await connect();
    const columns = this.columns.map(({ name }) => `"${name}" DOUBLE`);
    await connection.run(`CREATE TEMP TABLE staged (${columns})`);
    const appender = await connection.createAppender('staged', 'main', 'temp');
    return { connection, appender, chunk: DuckDBDataChunk.create(columns.map(() => DOUBLE)) };
  }

  private async stage(): Promise<Staging> {
    this.staging ??= await this.open();
    const { appender, chunk } = this.staging;
    const { copy_data_to_vector, data_chunk_get_vector } = bindings();
    chunk.rowCount = this.buffered;
    this.columns.forEach(({ buffer }, index) => {
      const vector = data_chunk_get_vector(chunk.chunk, index);
      copy_data_to_vector(vector, 0, buffer.buffer, 0, this.buffered * buffer.BYTES_PER_ELEMENT);
    });
    appender.appendDataChunk(chunk);
    this.staged += this.buffered;
    this.buffered = 0;
    return this.staging;
  }

  private async writePart({ appender, connection }: Staging): Promise<void> {
    const { LIST, listValue, VARCHAR } = duckdb();
    const file = `${this.table}.${String(this.parts.length).padStart(5, '0')}.parquet`;
    const path = join(this.folder, file);
    const texts = this.columns.filter(({ type }) => type === 'VARCHAR');
    appender.flushSync();
    await connection.run(
      `COPY (SELECT ${this.columns.map((column) => column.decoded())} FROM staged)
       TO ${literal(path)} (FORMAT parquet, PARQUET_VERSION v2, ROW_GROUP_SIZE ${ROW_GROUP_ROWS})`,
      Object.fromEntries(texts.map((text) => [text.name, listValue([...text.dictionary.keys()])])),
      Object.fromEntries(texts.map((text) => [text.name, LIST(VARCHAR)])),
    );
    const measures = { rows: this.staged, bytes: statSync(path).size, checksum: checksumOf(path) };
    this.parts.push({ table: this.table, file, ...measures });
    this.close();
    this.staged = 0;
    for (const text of texts) {
      text.dictionary.clear();
      text.characters = 0;
    }
  }
}
