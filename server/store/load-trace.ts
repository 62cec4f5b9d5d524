import type { Fills, Loads, Trace } from '../../analysis/vocabulary/tables.ts';
import type { StoredRun } from './manifest.ts';
import type { TraceTable } from './schema.ts';
import { partsOf, readTable, type Selection } from './table-reader.ts';

/** The first and the last sequence number, both included. Either may be left out. */
export interface SequenceRange {
  first?: number;
  last?: number;
  /** At most this many rows. */
  limit?: number;
}

/** The benchmarks that have rows in a trace table, with how many. */
export function tracedBenchmarks(run: StoredRun, table: TraceTable): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { benchmark = '', rows } of partsOf(run, table)) {
    counts.set(benchmark, (counts.get(benchmark) ?? 0) + rows);
  }
  return counts;
}

function within({ first, last, limit }: SequenceRange): Selection {
  const bounds = ['true'];
  if (Number.isFinite(first)) bounds.push(`sequence >= ${first}`);
  if (Number.isFinite(last)) bounds.push(`sequence <= ${last}`);
  return { where: bounds.join(' AND '), limit };
}

async function readInstructions(run: StoredRun, selection: Selection): Promise<Trace> {
  const { flushed, detail, ...columns } = await readTable(run, 'instructions', selection);
  return { ...columns, flushed: new Uint8Array(flushed), ...(detail.some(Boolean) && { detail }) };
}

/** A window of a benchmark's trace, flushed instructions too. It is empty where there is none. */
export function loadTrace(
  run: StoredRun,
  benchmark: string,
  range: SequenceRange = {},
): Promise<Trace> {
  const parts = partsOf(run, 'instructions', benchmark);
  return readInstructions(run, { parts, ...within(range) });
}

/** A benchmark's whole trace, a bounded piece at a time. */
export async function* streamTrace(run: StoredRun, benchmark: string): AsyncGenerator<Trace> {
  for (const part of partsOf(run, 'instructions', benchmark)) {
    yield readInstructions(run, { parts: [part] });
  }
}

/** The lines that a benchmark's caches fetched. Only a built-in engine records them. */
export function loadFills(
  run: StoredRun,
  benchmark: string,
  range: SequenceRange = {},
): Promise<Fills> {
  return readTable(run, 'fills', { parts: partsOf(run, 'fills', benchmark), ...within(range) });
}

/** A benchmark's long-latency loads. The table is empty where there are none. */
export async function loadLoads(
  run: StoredRun,
  benchmark: string,
  range: SequenceRange = {},
): Promise<Loads> {
  const parts = partsOf(run, 'loads', benchmark);
  const { level, ...columns } = await readTable(run, 'loads', { parts, ...within(range) });
  return { ...columns, level: new Uint8Array(level) };
}
