import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { grouped } from '../../../analysis/vocabulary/wording.ts';
import { MAX_TABLE_CELLS } from '../limits.ts';

export type Cell = string | number | null;

/** Rows and columns as a file has them, whatever its format. */
export interface Table {
  columns: string[];
  rows: Cell[][];
  /** Where each row is, for messages: "line 7" or "row 6". */
  placeOf(row: number): string;
  /** The separator of a delimited file, which hints at its decimal mark. */
  delimiter?: string;
}

export const rowNumber = (row: number): string => `row ${row + 1}`;

/** A value of a typed column. Dates, flags and lists say nothing of a benchmark. */
export function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  return typeof value === 'string' ? value : null;
}

/** What the columns with a meaning of their own may be called. */
const KEY_COLUMNS = {
  benchmark:
    'benchmark bench benchmarkname workload program name test testname application app trace',
  cycles: 'cycles cycle numcycles totalcycles cpucycles clockcycles cyclecount simcycle mcycle',
  instructions:
    'instructions insts instrs instr inst insns instret minstret numinsts committedinsts ' +
    'siminsts instructioncount instcount totalinstructions',
  cpi: 'cpi',
  ipc: 'ipc',
  checksum: 'checksum',
  weight: 'weight',
  counter: 'counter metric stat statistic event variable key',
  value: 'value count',
  sequence: 'sequence seq seqnum sequencenumber',
  pc: 'pc',
  issue: 'issue issuecycle',
  response: 'response responsecycle',
  level: 'level',
};
export type KeyColumn = keyof typeof KEY_COLUMNS;

const KEYS_BY_SPELLING = new Map(
  Object.entries(KEY_COLUMNS).flatMap(([key, spellings]) =>
    spellings.split(' ').map((spelling) => [spelling, key as KeyColumn]),
  ),
);

/** A heading without its letter case, spaces and punctuation. */
export function bare(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export function keyOf(heading: Cell): KeyColumn | undefined {
  const isName = typeof heading === 'string' && !/^\d/.test(heading);
  return isName ? KEYS_BY_SPELLING.get(bare(heading)) : undefined;
}

/** Whether a heading is one of cycles, instructions and their ratios. */
export function isTime(heading: Cell): boolean {
  return ['cycles', 'instructions', 'cpi', 'ipc'].includes(keyOf(heading) ?? '');
}

export const textOf = (cell: Cell | undefined): string => String(cell ?? '');

export function refuseLargeTable(rows: number, columns: number): void {
  if (rows * columns <= MAX_TABLE_CELLS) return;
  throw new InputError(
    `its table has more than ${grouped(MAX_TABLE_CELLS)} cells, the limit. Split it.`,
  );
}

/** Refuses a table by its separators, before the time and memory that parsing it would take. */
export function refuseLargeText(text: string, separator: string): void {
  let cells = 0;
  for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, at + 1)) {
    refuseLargeTable(++cells, 1);
  }
}

/** The index of a key column, by the first of its spellings that the table has; -1 without it. */
export function columnOf({ columns }: Pick<Table, 'columns'>, key: KeyColumn): number {
  const headings = columns.map(bare);
  const indices = KEY_COLUMNS[key].split(' ').map((spelling) => headings.indexOf(spelling));
  return indices.find((index) => index >= 0) ?? -1;
}
