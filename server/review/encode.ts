import {
  Bool,
  Float64,
  makeData,
  makeVector,
  Table,
  tableToIPC,
  Utf8,
  type Vector,
  vectorFromArray,
} from 'apache-arrow';
import { type QueryName, TABLES } from '../../analysis/review/queries.ts';

type Row = Record<string, unknown>;

/** Arrow's builders are slow for numbers, which are most of every table. */
function numberColumn(values: unknown[]): Vector {
  const data = new Float64Array(values.length);
  const nullBitmap = new Uint8Array(Math.ceil(values.length / 8));
  for (const [row, value] of values.entries()) {
    if (typeof value !== 'number') continue;
    data[row] = value;
    nullBitmap[row >> 3] |= 1 << (row & 7);
  }
  return makeVector(makeData({ type: new Float64(), data, nullBitmap }));
}

function column(values: unknown[]): Vector {
  const sample = values.find((value) => value !== null);
  if (typeof sample === 'string') return vectorFromArray(values, new Utf8());
  return typeof sample === 'boolean' ? vectorFromArray(values, new Bool()) : numberColumn(values);
}

function arrowOf(rows: Row[]): Uint8Array {
  const names = new Set<string>();
  for (const row of rows) for (const name in row) names.add(name);
  const columns = [...names].map((name) => [name, column(rows.map((row) => row[name] ?? null))]);
  return tableToIPC(new Table(Object.fromEntries(columns)), 'stream');
}

/** An answer as it travels: a table as Arrow IPC, and anything else as JSON. */
export function encodeAnswer(name: QueryName, answer: unknown): { type: string; body: Buffer } {
  if (!TABLES.includes(name)) {
    return { type: 'application/json', body: Buffer.from(JSON.stringify(answer)) };
  }
  return {
    type: 'application/vnd.apache.arrow.stream',
    body: Buffer.from(arrowOf(answer as Row[])),
  };
}
