import { groupBy } from '../../../analysis/vocabulary/collections.ts';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { listOf, quoted } from '../../../analysis/vocabulary/wording.ts';
import type { Found, Reading } from '../format.ts';
import { isMissing, type NumberAt, numbersOf } from './cells.ts';
import { type Layout, layoutOf, rowsWhere, upright } from './layout.ts';
import { listsLoads, readLoads } from './loads.ts';
import { NamedValues } from './mapping.ts';
import { bare, type Cell, isTime, keyOf, type Table, textOf } from './table.ts';

const SUMMARY_ROW = /^(total|average|avg|mean|(geo|g|h|a)mean|geometricmean)$/;

/** What the row or rows of one benchmark hold. */
interface Group {
  name: string;
  labels: string[];
  checksum: string | null;
  values: [string, number][];
}

function checksumOf(cell: Cell | undefined): string | null {
  return isMissing(cell) ? null : textOf(cell).toLowerCase().replace(/^0x/, '');
}

function groupsOf(table: Table, layout: Layout, numberAt: NumberAt): Group[] {
  const isLong = layout.counter >= 0;
  const labelsOf = (row: number): string[] =>
    [layout.name, ...layout.labels].map((column) => textOf(table.rows[row][column]));
  const rowsByGroup = groupBy([...table.rows.keys()], (row) =>
    isLong ? labelsOf(row).join('\n') : row,
  );
  return [...rowsByGroup.values()].map((rows) => {
    const [name, ...labels] = labelsOf(rows[0]);
    const group: Group = {
      name,
      labels,
      checksum: checksumOf(table.rows[rows[0]][layout.checksum]),
      values: [],
    };
    for (const row of rows) {
      for (const column of layout.numbers) {
        const heading = isLong ? textOf(table.rows[row][layout.counter]) : table.columns[column];
        const isChecksum = isLong && /^checksum$/i.test(heading);
        if (isChecksum) group.checksum = checksumOf(table.rows[row][column]);
        const number = isChecksum ? null : numberAt(row, column);
        if (number === null) continue;
        if (number < 0 && isTime(heading)) {
          throw new InputError(
            `${table.placeOf(row)}: ${heading} is negative. Correct or empty it.`,
          );
        }
        group.values.push([heading, number]);
      }
    }
    return group;
  });
}

/** A benchmark may be called "mean", so only the last rows are taken to summarise the others. */
function withoutSummaries(groups: Group[], { warn }: Reading): Group[] {
  const end = 1 + groups.findLastIndex(({ name }, i) => i < 2 || !SUMMARY_ROW.test(bare(name)));
  for (const { name } of groups.slice(end)) {
    warn(`The row ${quoted(name)} was taken for a summary, and left out.`);
  }
  return groups.slice(0, end);
}

/** Rows that share a name get the labels in which they differ: `sieve/timed`. */
function distinctNames(groups: Group[], { note }: Reading): string[] {
  const first = new Map(groups.toReversed().map((group) => [group.name, group]));
  const differing = [...groups[0].labels.keys()].filter((i) =>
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

/** With a column `weight`, rows that share a name are that benchmark's slices. */
function markSlices(results: Found[], groups: Group[], weightHeading: string): void {
  for (const [of, rows] of groupBy([...groups.keys()], (row) => groups[row].name)) {
    if (rows.length < 2 || !of) continue;
    rows.forEach((row, i) => {
      const result = results[row];
      result.slice = { of, weight: result.counters[weightHeading] ?? 0 };
      if (result.benchmark === of) result.benchmark = `${of}/${i}`;
      delete result.counters[weightHeading];
    });
  }
}

/** The benchmarks of a table: wide, long, a column for each, or a list of loads. */
export async function readResults(whole: Table, reading: Reading): Promise<Found[]> {
  const table = upright(rowsWhere(whole, reading.where));
  const numberAt = numbersOf(table, reading.decimal);
  if (listsLoads(table)) {
    return readLoads(table, numberAt, reading);
  }
  const layout = layoutOf(table, reading.benchmarkColumn);
  const groups = withoutSummaries(groupsOf(table, layout, numberAt), reading);
  const names = distinctNames(groups, reading);
  const namedValues = new NamedValues(reading.rawNames);
  const results = groups.map(({ checksum, values }, i) => ({
    ...namedValues.benchmarkOf(values),
    checksum,
    benchmark: names[i] || undefined,
  }));
  const weight = table.columns.find((heading) => keyOf(heading) === 'weight');
  if (weight) markSlices(results, groups, weight);
  return results;
}
