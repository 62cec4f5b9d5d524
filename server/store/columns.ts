import type { Vector } from '@duckdb/node-bindings';
import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { bindings } from './database.ts';
import type { ColumnType } from './schema.ts';

/** DuckDB's vector size. */
export const CHUNK_ROWS = 2048;
/** A vector of empty strings: DuckDB's takes 16 bytes, and all zeros is one of length 0. */
const EMPTY_STRINGS = new ArrayBuffer(16 * CHUNK_ROWS);
/** A vector of 64-bit integers on its way to DuckDB, and a bit for each that is not NULL. */
const halves = new Int32Array(2 * CHUNK_ROWS);
const validity = new Int32Array(CHUNK_ROWS / 32);

export type Cell = number | boolean | string | null | undefined;
/** The cells of some rows, or one cell that every row has. */
export type Cells = Cell | ArrayLike<Cell>;

/** The rows of one column that are waiting to be written. */
export interface Column {
  readonly name: string;
  readonly stagedAs: 'DOUBLE' | 'BIGINT' | 'UBIGINT' | 'VARCHAR';
  /** The SQL that gives the stored value from the staged one. */
  readonly decoded: string;
  /** The texts that `decoded` takes as the parameter of the column's name. */
  readonly dictionary?: Map<string, number>;
  /** Of text that memory holds until the part is written. */
  characters: number;
  /** Puts `count` cells, from `from` on, into the rows from `at` on. */
  fill(cells: Cells, from: number, at: number, count: number): void;
  copyTo(vector: Vector, from: number, count: number): void;
  clear(): void;
}

/** Whole columns cross to DuckDB by one copy, where a call for each cell would take far longer. */
class NumberColumn implements Column {
  stagedAs: Column['stagedAs'] = 'DOUBLE';
  decoded: string;
  characters = 0;
  protected buffer = new Float64Array(0);

  constructor(readonly name: string) {
    this.decoded = `nullif("${name}", 'NaN'::DOUBLE)`;
  }

  fill(cells: Cells, from: number, at: number, count: number): void {
    if (at + count > this.buffer.length) {
      const larger = new Float64Array(ceilPowerOfTwo(at + count));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    if (cells instanceof Float64Array || cells instanceof Uint8Array) {
      this.buffer.set(cells.subarray(from, from + count), at);
    } else if (typeof cells === 'object' && cells !== null) {
      for (let row = 0; row < count; row++) this.buffer[at + row] = this.encode(cells[from + row]);
    } else {
      this.buffer.fill(this.encode(cells), at, at + count);
    }
  }

  copyTo(vector: Vector, from: number, count: number): void {
    const { buffer, BYTES_PER_ELEMENT: size } = this.buffer;
    bindings().copy_data_to_vector(vector, 0, buffer, from * size, count * size);
  }

  clear(): void {
    this.characters = 0;
  }

  protected encode(cell: Cell): number {
    return Number(cell ?? Number.NaN);
  }
}

/** Converts its doubles itself, in a fraction of SQL's time. What does not fit becomes NULL. */
class IntegerColumn extends NumberColumn {
  constructor(name: string, type: ColumnType) {
    super(name);
    this.stagedAs = type === 'UBIGINT' ? type : 'BIGINT';
    this.decoded = `TRY_CAST("${name}" AS ${type})`;
  }

  override copyTo(vector: Vector, from: number, count: number): void {
    const { buffer } = this;
    const [least, limit] = this.stagedAs === 'UBIGINT' ? [0, 2 ** 64] : [-(2 ** 63), 2 ** 63];
    let hasNulls = false;
    validity.fill(-1);
    for (let row = 0; row < count; row++) {
      const value = Math.round(buffer[from + row]);
      if (value >= least && value < limit) {
        halves[2 * row] = value;
        halves[2 * row + 1] = Math.floor(value / 2 ** 32);
      } else {
        validity[row >> 5] ^= 1 << row;
        hasNulls = true;
      }
    }
    const api = bindings();
    api.copy_data_to_vector(vector, 0, halves.buffer, 0, 8 * count);
    if (!hasNulls) return;
    api.vector_ensure_validity_writable(vector);
    api.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.byteLength);
  }
}

/** Text that repeats travels as its place in a dictionary, from 1. */
class DictionaryColumn extends IntegerColumn {
  readonly dictionary = new Map<string, number>();

  constructor(name: string) {
    super(name, 'BIGINT');
    this.decoded = `($${name}::VARCHAR[])[${this.decoded}]`;
  }

  override clear(): void {
    super.clear();
    this.dictionary.clear();
  }

  protected override encode(cell: Cell): number {
    if (typeof cell !== 'string') return Number.NaN;
    let place = this.dictionary.get(cell);
    if (place === undefined) {
      place = this.dictionary.size + 1;
      this.dictionary.set(cell, place);
      this.characters += cell.length;
    }
    return place;
  }
}

/** Text that hardly ever repeats, and that most rows lack. */
class FreeTextColumn implements Column {
  readonly stagedAs = 'VARCHAR';
  readonly decoded: string;
  characters = 0;
  private readonly texts = new Map<number, string>();

  constructor(readonly name: string) {
    this.decoded = `nullif("${name}", '')`;
  }

  fill(cells: Cells, from: number, at: number, count: number): void {
    for (let row = 0; cells && row < count; row++) {
      const text = typeof cells === 'object' ? cells[from + row] : cells;
      if (typeof text !== 'string' || text === '') continue;
      this.texts.set(at + row, text);
      this.characters += text.length;
    }
  }

  copyTo(vector: Vector, from: number, count: number): void {
    const { copy_data_to_vector, vector_assign_string_element } = bindings();
    copy_data_to_vector(vector, 0, EMPTY_STRINGS, 0, EMPTY_STRINGS.byteLength);
    for (let row = 0; this.texts.size > 0 && row < count; row++) {
      const text = this.texts.get(from + row);
      if (text) vector_assign_string_element(vector, row, text);
    }
  }

  clear(): void {
    this.texts.clear();
    this.characters = 0;
  }
}

export function createColumn(name: string, type: ColumnType): Column {
  if (type === 'DOUBLE') return new NumberColumn(name);
  if (type !== 'VARCHAR') return new IntegerColumn(name, type);
  return name === 'detail' ? new FreeTextColumn(name) : new DictionaryColumn(name);
}
