/*
 * An engine cannot wait for DuckDB, and a benchmark's region is known only when it has ended. So
 * a trace first goes to a file as it is, and is cut into each benchmark's tables afterwards.
 */
import { appendFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { TraceChunk } from '../../analysis/vocabulary/tables.ts';

/** A chunk starts with its length and that of its header. Its columns follow, each aligned. */
const PREFIX_BYTES = 8;
const ALIGNMENT = 8;

type Column = Float64Array | Uint8Array | string[];
/** Text goes as each row's place among the distinct texts, which the header holds. */
type ColumnHeader = [
  table: string,
  column: string,
  rows: number,
  kind: 'doubles' | 'bytes' | string[],
];

const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

function pack(column: Column): [ColumnHeader[3], NodeJS.TypedArray] {
  if (!Array.isArray(column)) return [column instanceof Uint8Array ? 'bytes' : 'doubles', column];
  const known = new Map<string, number>();
  const places = new Uint32Array(column.length);
  for (let row = 0; row < column.length; row++) {
    const place = known.get(column[row]) ?? known.size;
    if (place === known.size) known.set(column[row], place);
    places[row] = place;
  }
  return [[...known.keys()], places];
}

/** A chunk is put together here, since each call to the system costs more than copying it. */
let packed = new Uint8Array(0);

export function appendToSpool(file: string, chunk: TraceChunk): void {
  const headers: ColumnHeader[] = [];
  const arrays: NodeJS.TypedArray[] = [];
  for (const [table, columns] of Object.entries(chunk)) {
    for (const [name, column] of Object.entries<Column | undefined>(columns ?? {})) {
      if (!column) continue;
      const [kind, array] = pack(column);
      headers.push([table, name, column.length, kind]);
      arrays.push(array);
    }
  }
  const header = Buffer.from(JSON.stringify(headers));
  const pieces = [header, ...arrays];
  const size = pieces.reduce((sum, piece) => sum + aligned(piece.byteLength), 0);
  if (packed.length < PREFIX_BYTES + size) packed = new Uint8Array(2 * (PREFIX_BYTES + size));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of [
    Uint32Array.of(size, header.length),
    ...pieces,
  ]) {
    packed.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += aligned(byteLength);
  }
  appendFileSync(file, packed.subarray(0, at));
}

/** `texts` has the array of each text column, to be filled again. */
function unpack(
  buffer: ArrayBuffer,
  headerBytes: number,
  texts: Record<string, string[]>,
): TraceChunk {
  const headers: ColumnHeader[] = JSON.parse(Buffer.from(buffer, 0, headerBytes).toString());
  const chunk: Record<string, Record<string, Column>> = {};
  let at = aligned(headerBytes);
  for (const [table, name, rows, kind] of headers) {
    const Type = kind === 'doubles' ? Float64Array : kind === 'bytes' ? Uint8Array : Uint32Array;
    const array = new Type(buffer, at, rows);
    at += aligned(array.byteLength);
    chunk[table] ??= {};
    if (array instanceof Uint32Array) {
      texts[name] ??= [];
      chunk[table][name] = fillTexts(texts[name], array, kind as string[]);
    } else chunk[table][name] = array;
  }
  return chunk as unknown as TraceChunk;
}

function fillTexts(texts: string[], places: Uint32Array, distinct: string[]): string[] {
  texts.length = places.length;
  for (let row = 0; row < texts.length; row++) texts[row] = distinct[places[row]];
  return texts;
}

/** A chunk's arrays are valid until the next is read. */
export async function* readSpool(path: string): AsyncGenerator<TraceChunk> {
  const file = await open(path);
  const prefix = new Uint32Array(2);
  const texts = {};
  let bytes = new Uint8Array(0);
  try {
    while ((await file.read(prefix, 0, PREFIX_BYTES)).bytesRead > 0) {
      const [size, headerBytes] = prefix;
      if (size > bytes.length) bytes = new Uint8Array(2 * size);
      await file.read(bytes, 0, size);
      yield unpack(bytes.buffer, headerBytes, texts);
    }
  } finally {
    await file.close();
  }
}
