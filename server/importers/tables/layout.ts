import { InputError, suggestion } from '../../../analysis/vocabulary/errors.ts';
import { quoted } from '../../../analysis/vocabulary/wording.ts';
import { isMissing, isNumber } from './cells.ts';
import { bare, type Cell, columnOf, isTime, keyOf, type Table, textOf } from './table.ts';

const SAMPLE_ROWS = 200;
/** These describe a counter, not the benchmark that it belongs to. */
const REMARKS = /^(units?|desc|description|comment|notes?)$/;

/** What each column of a table is for, by its index; -1 where the table has no such column. */
export interface Layout {
  name: number;
  checksum: number;
  /** In a long table, the column that names each row's counter. */
  counter: number;
  /** In a long table, its one column of values. */
  numbers: number[];
  /** The other columns of text, which may be all that tells two benchmarks apart. */
  labels: number[];
}

function namedColumn(table: Table, name: string): number {
  const column = table.columns.map(bare).indexOf(bare(name));
  if (column >= 0) return column;
  throw new InputError(`it has no column ${quoted(name)}.${suggestion(name, table.columns)}`);
}

export function rowsWhere(table: Table, where: Record<string, string> = {}): Table {
  const tests = Object.entries(where).map(([name, value]) => {
    const column = namedColumn(table, name);
    return (cells: Cell[]) => textOf(cells[column]).toLowerCase() === value.toLowerCase();
  });
  const kept = [...table.rows.keys()].filter((row) => tests.every((test) => test(table.rows[row])));
  if (kept.length === 0) {
    throw new InputError(tests.length > 0 ? 'no row matches --where.' : 'its table has no rows.');
  }
  const rows = kept.map((row) => table.rows[row]);
  return { ...table, rows, placeOf: (row) => table.placeOf(kept[row]) };
}

/** A table with a column for each benchmark, turned so that it has a row for each. */
export function upright(table: Table): Table {
  const isTurned =
    !table.columns.some((heading) => isTime(heading) || keyOf(heading) === 'value') &&
    table.rows.some(([label]) => isTime(label));
  if (!isTurned) return table;
  const names = table.columns.slice(1);
  return {
    ...table,
    columns: ['benchmark', ...table.rows.map(([label]) => textOf(label))],
    rows: names.map((name, i) => [name, ...table.rows.map((row) => row[i + 1] ?? null)]),
    placeOf: (row) => `benchmark ${quoted(names[row])}`,
  };
}

function refuseRepeatedHeading({ columns }: Table): void {
  const seen = new Set<string>();
  for (const heading of columns.filter(Boolean).map((name) => name.toLowerCase())) {
    if (seen.has(heading)) throw new InputError(`two columns are ${quoted(heading)}. Rename one.`);
    seen.add(heading);
  }
}

/** A column holds numbers if most of its cells do, or if it must. */
function isNumeric({ columns, rows }: Table, column: number): boolean {
  const sample = rows.slice(0, SAMPLE_ROWS).map((row) => row[column]);
  const cells = sample.filter((cell) => !isMissing(cell));
  return isTime(columns[column]) || 2 * cells.filter(isNumber).length >= cells.length;
}

/** A wide table has a row for each benchmark; a long one has a row for each of its counters. */
export function layoutOf(table: Table, benchmarkColumn?: string): Layout {
  refuseRepeatedHeading(table);
  const unclaimed = new Set(table.columns.keys());
  const texts = new Set([...unclaimed].filter((column) => !isNumeric(table, column)));
  const freeTexts = (): number[] =>
    [...texts].filter(
      (column) => unclaimed.has(column) && !REMARKS.test(bare(table.columns[column])),
    );
  const claim = (...choices: (number | undefined)[]): number =>
    choices.find((column) => unclaimed.delete(column ?? -1)) ?? -1;

  const checksum = claim(columnOf(table, 'checksum'));
  const value = table.columns.some(isTime) ? -1 : columnOf(table, 'value');
  const counter = value < 0 ? -1 : claim(columnOf(table, 'counter'), freeTexts().at(-1));
  const named = benchmarkColumn
    ? namedColumn(table, benchmarkColumn)
    : columnOf(table, 'benchmark');
  const name = claim(named, freeTexts()[0]);
  const numbers = [...unclaimed].filter((column) => table.columns[column] && !texts.has(column));
  return { name, checksum, counter, numbers: counter < 0 ? numbers : [value], labels: freeTexts() };
}
