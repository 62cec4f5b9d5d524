import { InputError, suggestion } from '../../../analysis/vocabulary/errors.ts';
import type { Found, Reading } from '../format.ts';
import { listOf, quoted } from '../wording.ts';
import { isMissing, isNumber, type NumberAt, numbersOf } from './cells.ts';
import { readLoads } from './loads.ts';
import { fromNamedValues } from './mapping.ts';
import { bare, type Cell, columnOf, keyOf, type Table } from './table.ts';

const SUMMARY_ROW = /^(total|sum|average|avg|mean|(geo|g|h|a)mean|geometricmean)$/;

/** The rows of one benchmark. */
interface Group {
  name: string;
  /** Its cells in the other columns of text, which may be all that tells two groups apart. */
  labels: string[];
  checksum: string | null;
  values: [string, number][];
}

const textOf = (cell: Cell | undefined): string => String(cell ?? '');

function namedColumn(table: Table, name: string): number {
  const column = table.columns.map(bare).indexOf(bare(name));
  if (column >= 0) return column;
  throw new InputError(`it has no column ${quoted(name)}.${suggestion(name, table.columns)}`);
}

function filtered(table: Table, where: Record<string, string> = {}): Table {
  const tests = Object.entries(where).map(
    ([name, value]) => [namedColumn(table, name), value.toLowerCase()] as const,
  );
  const kept = [...table.rows.keys()].filter((row) =>
    tests.every(([column, value]) => textOf(table.rows[row][column]).toLowerCase() === value),
  );
  if (kept.length === 0) {
    throw new InputError(tests.length > 0 ? 'no row matches --where.' : 'its table has no rows.');
  }
  const rows = kept.map((row) => table.rows[row]);
  return { ...table, rows, placeOf: (row) => table.placeOf(kept[row]) };
}

/** A table with a column for each benchmark, turned so that it has a row for each. */
function upright(table: Table): Table {
  const isTime = (cell: Cell): boolean => ['cycles', 'cpi', 'ipc'].includes(keyOf(cell) ?? '');
  const isTurned =
    table.rows.some(([label]) => isTime(label)) &&
    !table.columns.some((heading) => isTime(heading) || keyOf(heading) === 'value');
  if (!isTurned) return table;
  const names = table.columns.slice(1);
  return {
    ...table,
    columns: ['benchmark', ...table.rows.map(([label]) => textOf(label))],
    rows: names.map((name, i) => [name, ...table.rows.map((row) => row[i + 1] ?? null)]),
    placeOf: (row) => `benchmark ${quoted(names[row])}`,
  };
}

/** A column holds numbers if most of its cells do, or if it must. */
function isNumeric({ columns, rows }: Table, column: number): boolean {
  if (['cycles', 'instructions', 'cpi', 'ipc'].includes(keyOf(columns[column]) ?? '')) return true;
  const cells = rows.map((row) => row[column]).filter((cell) => !isMissing(cell));
  return 2 * cells.filter(isNumber).length >= cells.length;
}

function checksumOf(cell: Cell | undefined): string | null {
  return isMissing(cell) ? null : textOf(cell).toLowerCase().replace(/^0x/, '');
}

function refuseRepeatedHeading(table: Table): void {
  const seen = new Set<string>();
  for (const heading of table.columns.filter(Boolean).map((name) => name.toLowerCase())) {
    if (seen.has(heading)) throw new InputError(`two columns are ${quoted(heading)}. Rename one.`);
    seen.add(heading);
  }
}

/** A wide table has a row for each benchmark; a long one has a row for each of its counters. */
function groupsOf(table: Table, numberAt: NumberAt, { benchmarkColumn }: Reading): Group[] {
  const value = columnOf(table, 'cycles') < 0 ? columnOf(table, 'value') : -1;
  const checksum = columnOf(table, 'checksum');
  const others = [...table.columns.keys()].filter(
    (column) => column !== checksum && column !== value,
  );
  const texts = others.filter((column) => !isNumeric(table, column));
  const orElse = (column: number, fallback = -1): number => (column >= 0 ? column : fallback);
  const counter = value < 0 ? -1 : orElse(columnOf(table, 'counter'), texts.at(-1));
  const named = benchmarkColumn
    ? namedColumn(table, benchmarkColumn)
    : columnOf(table, 'benchmark');
  const name = orElse(
    named === counter ? -1 : named,
    texts.find((column) => column !== counter),
  );
  const labels = texts.filter((column) => column !== name && column !== counter);
  const numeric = others.filter(
    (column) => column !== name && table.columns[column] && !texts.includes(column),
  );

  const groups = new Map<string | number, Group>();
  table.rows.forEach((cells, row) => {
    const own = {
      name: textOf(cells[name]),
      labels: labels.map((column) => textOf(cells[column])),
    };
    const key = counter < 0 ? row : JSON.stringify([own.name, keyLabels(own.labels)]);
    const group = groups.get(key) ?? { ...own, checksum: checksumOf(cells[checksum]), values: [] };
    groups.set(key, group);
    if (keyOf(cells[counter]) === 'checksum') {
      group.checksum = checksumOf(cells[value]);
      return;
    }
    for (const column of counter < 0 ? numeric : [value]) {
      const heading = counter < 0 ? table.columns[column] : textOf(cells[counter]);
      const number = numberAt(row, column);
      if (number === null) continue;
      if (number < 0 && /^(cycles|instructions)$/.test(keyOf(heading) ?? '')) {
        throw new InputError(`${table.placeOf(row)}: ${heading} is negative. Correct or empty it.`);
      }
      group.values.push([heading, number]);
    }
  });
  return [...groups.values()];

  /** A unit or a description belongs to a counter, not to the benchmark. */
  function keyLabels(cells: string[]): string[] {
    return cells.filter(
      (_, i) => !/^(units?|desc\w*|comment|note)$/i.test(table.columns[labels[i]]),
    );
  }
}

/** Rows that share a name get the labels in which they differ: `sieve/timed`. */
function distinctNames(groups: Group[], { note }: Reading): string[] {
  const first = new Map(groups.toReversed().map((group) => [group.name, group]));
  const differing = [...(groups[0]?.labels.keys() ?? [])].filter((i) =>
    groups.some((group) => group.labels[i] !== first.get(group.name)?.labels[i]),
  );
  const names = groups.map(({ name, labels }) =>
    [name, ...differing.map((i) => labels[i])].join('/'),
  );
  if (differing.length > 0) {
    note(
      `Rows share a name, so they are called ${listOf(names, 3)}; --where COLUMN=VALUE chooses.`,
    );
  }
  return names;
}

/** The benchmarks of a table: wide, long, a column for each, or a list of loads. */
export async function readResults(whole: Table, reading: Reading): Promise<Found[]> {
  const table = upright(filtered(whole, reading.where));
  refuseRepeatedHeading(table);
  const numberAt = numbersOf(table, reading.decimal);
  if (columnOf(table, 'response') >= 0 && columnOf(table, 'cycles') < 0) {
    return readLoads(table, numberAt, reading);
  }
  const all = groupsOf(table, numberAt, reading);
  const isSummary = ({ name }: Group): boolean => all.length > 2 && SUMMARY_ROW.test(bare(name));
  // A benchmark may be called "sum", but only the last rows summarise the others.
  const groups = all.slice(0, all.findLastIndex((group) => !isSummary(group)) + 1);
  for (const { name } of all.slice(groups.length)) {
    reading.warn(`The row ${quoted(name)} was taken for a summary, and left out.`);
  }
  const names = distinctNames(groups, reading);
  return groups.map(({ checksum, values }, i) => ({
    ...fromNamedValues(values, reading.rawNames),
    checksum,
    benchmark: names[i] || undefined,
  }));
}
