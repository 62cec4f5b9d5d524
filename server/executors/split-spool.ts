import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { Fills, Loads, Trace } from '../../analysis/vocabulary/tables.ts';
import { type TraceFiles, TraceWriter } from '../store/trace-writer.ts';
import { readSpool } from './spool.ts';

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
