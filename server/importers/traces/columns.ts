import type { Loads, Trace } from '../../../analysis/vocabulary/tables.ts';

type Row<Table> = {
  [Column in keyof Table]-?: NonNullable<Table[Column]> extends string[] ? string : number;
};
export type Instruction = Row<Trace>;
export type Load = Row<Loads>;

export function column<Item>(rows: Item[], cell: (row: Item) => number): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = cell(rows[i]);
  return values;
}

export function instructionTable(rows: Instruction[]): Trace {
  return {
    id: column(rows, (row) => row.id),
    sequence: column(rows, (row) => row.sequence),
    flushed: new Uint8Array(column(rows, (row) => row.flushed)),
    pc: column(rows, (row) => row.pc),
    address: column(rows, (row) => row.address),
    fetch: column(rows, (row) => row.fetch),
    decode: column(rows, (row) => row.decode),
    dispatch: column(rows, (row) => row.dispatch),
    issue: column(rows, (row) => row.issue),
    complete: column(rows, (row) => row.complete),
    end: column(rows, (row) => row.end),
    text: rows.map((row) => row.text),
    detail: rows.map((row) => row.detail),
  };
}

export function loadTable(rows: Load[]): Loads {
  return {
    sequence: column(rows, (row) => row.sequence),
    pc: column(rows, (row) => row.pc),
    issue: column(rows, (row) => row.issue),
    response: column(rows, (row) => row.response),
    level: new Uint8Array(column(rows, (row) => row.level)),
  };
}
