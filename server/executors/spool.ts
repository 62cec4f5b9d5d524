/*
 * An engine cannot wait for DuckDB, and a benchmark's region is known only when it has ended. So
 * a trace first goes to a file as it is, and is cut into each benchmark's tables afterwards.
 */
import { appendFileSync, existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { Fills, Loads, Trace, TraceChunk } from '../../analysis/vocabulary/tables.ts';
import { type TraceFiles, TraceWriter } from '../store/trace-writer.ts';

const LENGTH_BYTES = 4;

/** Each distinct line of disassembly is written once a chunk. */
interface Packed {
  instructions: Omit<Trace, 'text'>;
  loads: Loads;
  fills?: Fills;
  texts: string[];
  places: Uint32Array;
}

export function appendToSpool(file: string, chunk: TraceChunk): void {
  const { text, ...instructions } = chunk.instructions;
  const known = new Map<string, number>();
  const places = new Uint32Array(text.length);
  for (let row = 0; row < text.length; row++) {
    const place = known.get(text[row]) ?? known.size;
    if (place === known.size) known.set(text[row], place);
    places[row] = place;
  }
  const packed: Packed = {
    instructions,
    loads: chunk.loads,
    fills: chunk.fills,
    texts: [...known.keys()],
    places,
  };
  const [length, bytes] = [Buffer.alloc(LENGTH_BYTES), serialize(packed)];
  length.writeUInt32LE(bytes.length);
  appendFileSync(file, length);
  appendFileSync(file, bytes);
}

/** A chunk's arrays are valid until the next is read. */
async function* readSpool(path: string): AsyncGenerator<TraceChunk> {
  const file = await open(path);
  const length = Buffer.alloc(LENGTH_BYTES);
  let buffer = Buffer.alloc(0);
  try {
    while ((await file.read(length, 0, LENGTH_BYTES)).bytesRead > 0) {
      const size = length.readUInt32LE();
      if (size > buffer.length) buffer = Buffer.allocUnsafeSlow(2 * size);
      await file.read(buffer, 0, size);
      const { instructions, loads, fills, texts, places }: Packed = deserialize(
        buffer.subarray(0, size),
      );
      const text = new Array<string>(places.length);
      for (let row = 0; row < text.length; row++) text[row] = texts[places[row]];
      yield { instructions: { ...instructions, text }, loads, fills };
    }
  } finally {
    await file.close();
  }
}

function rowsWithin<Table extends Trace | Loads | Fills>(
  table: Table,
  first: number,
  last: number,
) {
  const { sequence } = table;
  if (sequence[0] >= first && sequence[sequence.length - 1] <= last) return table;
  if (sequence[0] > last || sequence[sequence.length - 1] < first) return undefined;
  const start = sequence.findIndex((number) => number >= first);
  const end = sequence.findLastIndex((number) => number <= last) + 1;
  if (start < 0 || start >= end) return undefined;
  const columns = Object.entries(table).map(([name, column]) => [name, column?.slice(start, end)]);
  return Object.fromEntries(columns) as Table;
}

/** Writes each benchmark's part of a spool under `folder`. One with no region takes it all. */
export async function splitSpool(
  path: string,
  benchmarks: BenchmarkResult[],
  folder: string,
  signal: AbortSignal,
): Promise<TraceFiles[]> {
  if (!existsSync(path)) return [];
  const writers = benchmarks.map((_, index) => new TraceWriter(join(folder, `trace-${index}`)));
  try {
    for await (const { instructions, loads, fills } of readSpool(path)) {
      signal.throwIfAborted();
      for (const [index, writer] of writers.entries()) {
        const { firstInstruction: first = 0, lastInstruction: last = Infinity } = benchmarks[index];
        await writer.append({
          instructions: rowsWithin(instructions, first, last),
          loads: rowsWithin(loads, first, last),
          fills: fills && rowsWithin(fills, first, last),
        });
        // Else a program with many benchmarks would hold the end of each in memory.
        if (instructions.sequence[0] > last) await writer.finish();
      }
    }
    const traces: TraceFiles[] = [];
    for (const writer of writers) traces.push(await writer.finish());
    return traces;
  } finally {
    for (const writer of writers) writer.close();
  }
}
